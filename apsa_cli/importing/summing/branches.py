"""Keeps the sales of several branches from being added up unless the user asks for that."""

from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from apsa_cli.domain.errors import option, some_names, warn
from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.columns import Column, Frame
from apsa_cli.importing.codes import code_key
from apsa_cli.importing.export import Export
from apsa_cli.importing.recipe import Recipe, flag
from apsa_cli.importing.recognising.values import MOST_BRANCHES, holds_numbers, is_blank
from apsa_cli.importing.roles import TIMES
from apsa_cli.importing.summing.filters import MOST_VALUES_SHOWN


def mixed_branches(exports: Sequence[Export], frames: Sequence[Frame], recipe: Recipe) -> Iterator[str]:
    """Yield a fault for each column with several branches or currencies.

    Naming several in `--where` asks for their sum.
    """
    seen: dict[str, dict[str, str]] = {}
    for export, frame in zip(exports, frames, strict=True):
        fields, product = export.all("branch"), export.one("product")
        is_explicit = recipe.add_up or any(len(export.wanted_values(field)) > 1 for field in fields)
        for field in fields:
            column = frame.columns[field.index]
            is_money = field.meaning == "currency"
            if recipe.each and not is_money:
                continue
            if field.meaning == "place" and product and not _varies(frame.columns[product.index], column):
                continue
            texts = column.texts + [""] * (not is_money and bool(column.texts) and not column.filled.all())
            values = seen.setdefault(field.header.casefold(), {})
            values |= {code_key(text): text for text in texts}
            if len(values) > 1 and (is_money or not (is_explicit and export.has_sales and not export.has_layout)):
                names = sorted(values.values(), key=lambda name: (not name, len(name) * name.isdigit(), name))
                advice = f"add {flag('where', f'{field.header}={names[0]}')} for one of them"
                advice += f", or {flag('each', field.header)} for a store for each" * (not is_money)
                if export.has_sales and not is_money and not export.has_layout:
                    advice += f", or {option('add_up')} for their sum"
                kind = "currencies" if is_money else "branches"
                yield (
                    f'{export.source}: the column "{field.header}" holds several {kind} '
                    f"({some_names(names, MOST_VALUES_SHOWN)}); {advice}"
                )
                return


def other_branches(exports: Sequence[Export], frames: Sequence[Frame], recipe: Recipe) -> Iterator[str]:
    """Yield a fault where two files each have one branch, and those differ."""
    named = [
        (export, fields, {code_key(text) for field in fields for text in frame.columns[field.index].texts}, frame)
        for export, frame in zip(exports, frames, strict=True)
        if export.has_sales
        and len(frame)
        and (fields := [p for p in export.all("branch") if p.meaning not in ("place", "currency")])
    ]
    for (one, _, ours, _), (other, fields, theirs, frame) in permutations(
        named * (not (recipe.add_up or recipe.each)), 2
    ):
        if (
            ours
            and theirs
            and ours.isdisjoint(theirs)
            and other.filters.keys().isdisjoint(field.index for field in fields)
        ):
            header, value = fields[0].header, cell_text(frame.columns[fields[0].index].cell(0))
            yield (
                f'{other.source}: is for "{value}", which is not the branch of {one.source}; leave it out, or add '
                f"{flag('where', f'{header}={value}')} if they are one, or {option('add_up')} for their sum"
            )
            return


def warn_of_unknown_branches(export: Export) -> None:
    """Warn of an ignored column that may be a branch, since it tells apart a product's rows for one period."""
    head, product = export.table.head, export.one("product")
    if not product or not export.has_sales or export.one("branch") or export.filters or export.has_layout:
        return
    combinations, keys = head.distinct([field.index for field in export.all("product", *TIMES)])
    for at in export.unused if 3 * len(combinations) < 2 * len(head) else ():
        column = head.columns[at]
        is_figure = holds_numbers(column) and not all(text.isdigit() for text in column.texts)
        is_few = 1 < len(column.distinct) <= min(MOST_BRANCHES, len(head) / 3)
        if is_few and not is_figure and len(np.unique(keys * len(column.cells) + column.codes)) == len(head):
            header, first = export.table.headers[at], cell_text(column.distinct[0])
            warn(
                f'{export.source}: rows that differ in "{header}" ({some_names(column.texts, 3)}) are added up; '
                f"if those are branches, add {flag('where', f'{header}={first}')}"
            )
            return


def _varies(products: Column, column: Column) -> bool:
    """Return whether some product has several values in the column."""
    filled = ~column.where(is_blank)
    last = np.zeros(len(products.cells), column.codes.dtype)
    last[products.codes[filled]] = column.codes[filled]
    return bool((last[products.codes] != column.codes)[filled].any())
