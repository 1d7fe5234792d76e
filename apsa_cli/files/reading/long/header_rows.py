"""A header that takes two rows."""

from collections import Counter
from itertools import zip_longest

from apsa_cli.files.reading.cells import Cell, cell_readings, cell_text
from apsa_cli.files.reading.dates import without_time
from apsa_cli.files.reading.units import unit_in


def with_units(header: list[Cell], below: list[Cell]) -> list[Cell] | None:
    units = [cell_text(cell).strip("()[]") for cell in below]
    if not all(len(unit.split()) < 3 and unit_in(unit) for unit in units if unit.strip("-€$£") and unit != "EUR"):
        return None
    pairs = zip_longest(header, units[: len(header)], fillvalue="")
    return [f"{cell_text(name)} ({unit})" if str(unit).strip("-") else name for name, unit in pairs]


def in_two_rows(upper: list[Cell], lower: list[Cell]) -> list[Cell] | None:
    """As "Week 10" over "Qty" and "Value", and then "Week 11" over the same."""
    recurring = {cell for cell, times in Counter(lower).items() if times > 1 and cell != ""}
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    has_numbers = any(cell_readings(cell) != (None, None) for cell in lower)
    spans = [top != "" for top, cell in pairs if cell in recurring]
    if has_numbers or sum(spans) < 2 or all(spans):
        return None
    tops = [cell_text(without_time(top)) for top, _ in pairs]
    spread = [next(filter(None, reversed(tops[: at + 1])), "") for at in range(len(tops))]
    return [
        f"{over} {cell}" if cell in recurring else cell or top for over, (top, cell) in zip(spread, pairs, strict=True)
    ]
