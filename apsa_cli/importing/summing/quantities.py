"""The units that each row sold, or took back."""

from typing import NamedTuple

import numpy as np

from apsa_cli.domain.errors import some_names, warn
from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.columns import Array, Frame
from apsa_cli.files.reading.dates import day_readings
from apsa_cli.importing.export import Export
from apsa_cli.importing.recipe import flag
from apsa_cli.importing.recognising.headings import heading_of
from apsa_cli.importing.recognising.values import RETURN, VOID, is_blank, is_number, is_yes, kind_of, rough_numbers
from apsa_cli.importing.summing.lines import Lines
from apsa_cli.importing.summing.rows import warn_of_rows

_MOST_KINDS = 6


class Quantities(NamedTuple):
    """By row, and NaN where it is blank. Returns are negative."""

    net: Array
    gross: Array  # Before a column of returns is taken off.


def without_voids(export: Export, frame: Frame) -> Frame:
    """A void with a negative quantity undoes another row, and so stays."""
    voids = np.zeros(len(frame), bool)
    for pick in export.all("void"):
        voids |= frame.columns[pick.index].where(lambda c: is_yes(c) or day_readings(c) or kind_of(c) == VOID)
    for pick in export.all("kind"):
        voids |= frame.columns[pick.index].where(lambda cell: kind_of(cell) == VOID)
    if voids.any() and (demand := export.one("demand")):
        voids &= ~(rough_numbers(frame.columns[demand.index]) < 0)
    warn_of_rows(export, frame, voids, "marked as void, cancelled or refunded, and left out")
    return frame.keep(~voids)


def quantities(lines: Lines, per_row: float | None) -> Quantities:
    export, picks = lines.export, lines.export.all("demand")
    for pick in export.all("returns"):
        if any(is_yes(cell) and not is_number(cell) for cell in lines.column(pick).distinct):
            pick.role = "kind"
    gross = lines.numbers(picks[0]) if picks else np.full(len(lines), per_row if export.has_unit_rows else 0.0)
    if len(picks) > 1 or export.one("returns"):  # A blank among a product's weeks is a week without sales.
        gross = sum((np.nan_to_num(lines.numbers(pick)) for pick in picks[1:]), np.nan_to_num(gross))
    if picks and "case" in picks[0].marks:
        gross *= case_sizes(lines)
    for pick in export.all("kind"):
        marked = lines.column(pick).where(lambda cell: is_yes(cell) or kind_of(cell) == RETURN)
        gross[marked] = -np.abs(gross[marked])
    if export.one("date"):
        warn_of_rows(export, lines.frame, np.isnan(gross), "without a quantity, and counts for nothing")
    if returns := export.one("returns"):
        return Quantities(gross - np.abs(np.nan_to_num(lines.numbers(returns))), gross)
    if not (gross < 0).any():
        _warn_of_unread_kinds(export)
    return Quantities(gross, gross)


def case_sizes(lines: Lines) -> Array:
    (pick,) = lines.export.all("case_size")
    return lines.numbers(pick)


def _warn_of_unread_kinds(export: Export) -> None:
    """Returns may be marked in words or letters that are not known."""
    for at in export.unused if export.one("date", "week", "month") else ():
        header, column = export.table.headers[at], export.table.head.columns[at]
        heading = heading_of(header)
        if heading and heading.meaning in ("kind", "type", "returns") and 1 < len(column.distinct) <= _MOST_KINDS:
            usual = cell_text(column.cells[int(np.argmax(column.counts))])
            if not is_blank(usual):
                warn(
                    f'{export.source}: every row counts as a sale, whatever its "{header}" '
                    f"({some_names(column.texts)}); to count one kind alone, add {flag('where', f'{header}={usual}')}"
                )
