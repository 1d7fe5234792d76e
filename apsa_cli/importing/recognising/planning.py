"""The columns of brands, stacking, case packs and refills, and those of the planner's own rules."""

import re

import numpy as np

from apsa_cli.files.reading.cells import cell_text
from apsa_cli.importing.export import Field
from apsa_cli.importing.recognising.guesses import Guesses
from apsa_cli.importing.recognising.products import words_first
from apsa_cli.importing.recognising.values import MOST, holds_days, holds_numbers, is_flag, is_percent, is_yes_or_no
from apsa_cli.importing.roles import TIMES

_LOCAL_PICTURE = re.compile(r"(?!.*://).+\.(png|jpe?g|gif|webp|bmp)", re.IGNORECASE)


def take_planning_columns(guesses: Guesses) -> None:
    guesses.take_first("brand", words_first(guesses, guesses.filled("brand")))
    for role in ("max_stack", "case_size", "refill_days"):
        guesses.take_first(role, guesses.checked(guesses.filled(role), holds_numbers, "no numbers"))
    if guesses.export.one(*TIMES):  # A till's lines hold no rules.
        return
    for role in ("planogram", "substitutes"):
        guesses.take_first(role, words_first(guesses, guesses.filled(role)))
    for role in ("locked", "on_shelf", "min_level", "max_level", "transfer", "block_order", "image"):
        fields = guesses.filled(role)
        guesses.take_first(role, [field for field in fields if _may_hold(guesses, field, role)])


def _may_hold(guesses: Guesses, field: Field, role: str) -> bool:
    """Return whether the values fit the role. In a stock list, "On shelf", "Min level" and "Transfer" count units."""
    column, is_as_in_a_store = guesses.column(field), field.header.casefold() == role and "_" in role
    if role == "locked":
        return column.share(is_flag) == 1
    if role == "image":
        return column.share(lambda cell: _LOCAL_PICTURE.fullmatch(cell_text(cell))) >= MOST
    if role == "on_shelf":
        is_no_name = column.share(is_yes_or_no) == 1 or holds_days(column)
        return not is_no_name and (is_as_in_a_store or not holds_numbers(column))
    if role == "block_order":
        return True  # Its name leaves no doubt, so other cells are faults to be told.
    if role == "transfer":
        shares = np.nan_to_num(guesses.numbers(field))
        return is_percent(field.qualifiers, column) or (0 <= shares.min() <= shares.max() < 1 and bool(shares.any()))
    return holds_numbers(column) and (is_as_in_a_store or field.rank > 0)
