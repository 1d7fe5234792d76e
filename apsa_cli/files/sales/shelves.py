"""The sales model's shelves: their columns, and how rows become shelves and back."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from apsa_cli.domain.errors import some_names, warn
from apsa_cli.domain.planogram import planogram_faults
from apsa_cli.domain.store import Shelf, Store
from apsa_cli.files.reading.headers import Schema
from apsa_cli.files.reading.lengths import UNIT_COLUMN
from apsa_cli.files.reading.row import Row
from apsa_cli.files.reading.table import Table
from apsa_cli.files.store_tables import Rows, read_shelves

_LIMITS = ("height", "depth", "max_weight")
_TRAITS = ("segment", "traffic", "fixture", *_LIMITS)
# The columns that say where a shelf is. Together they may stand in for its name.
ADDRESS = ("planogram", "bay", "level")
SALES_SHELVES = Schema(
    "shelves",
    required=("shelf", "capacity"),
    optional=(*_TRAITS, UNIT_COLUMN),
    numeric=("segment", "capacity", "traffic", *_LIMITS),
    lengths=("capacity", "height", "depth"),
)
PLANOGRAM_SHELVES = Schema(
    "shelves",
    required=("planogram", "level", "capacity"),
    optional=("shelf", "bay", "elevation", *SALES_SHELVES.optional),
    numeric=(*SALES_SHELVES.numeric, "elevation"),
    lengths=(*SALES_SHELVES.lengths, "elevation"),
)


def shelf_name(planogram: str, bay: str, level: int) -> str:
    """Return the name of a shelf that is given none, as `Cereals bay 2 level 3`."""
    is_called_a_bay = bay.casefold().startswith("bay")
    return " ".join(filter(None, [planogram, bay if is_called_a_bay or not bay else f"bay {bay}", f"level {level}"]))


def read_sales_shelves(table: Table) -> list[Shelf]:
    """Return the shelves with their limits and their addresses, which may stand in any of a shelf's rows."""
    faults_before, names = len(table.problems), {row.number: _name_in(row) for row in table.rows}
    fields: dict[str, dict[str, Any]] = defaultdict(dict)
    for row in table.rows:
        for column, value in _fields_in(row).items() if (name := names[row.number]) else ():
            if (first := fields[name].setdefault(column, value)) != value:
                shown = f'"{first}"' if isinstance(first, str) else f"{first:.10g}"
                advice = "; give each shelf its own name, or leave the column shelf out" * (column in ADDRESS)
                row.fault(column, f'differs from {shown} above; shelf "{name}" has one {column}{advice}')
    shelves = [replace(shelf, **fields[shelf.name]) for shelf in read_shelves(table, names)]
    _check_addresses(table, names, fields)
    if len(table.problems) == faults_before:
        table.problems += (f"{table.source}: {fault}" for fault in planogram_faults(shelves))
    blank = [names[row.number] for row in table.rows if row.cell("traffic") == ""]
    if 0 < len(blank) < len(table.rows):
        warn(f"{table.source}: {some_names(blank)} has no traffic, which counts as 1, the busiest; fill it in")
    return shelves


def _name_in(row: Row) -> str:
    if "shelf" in row.table.schema.required or row.cell("shelf") != "":
        return row.text("shelf", needed=True)
    planogram, level = row.text("planogram", needed=True), row.ordinal("level")
    return shelf_name(planogram, row.text("bay"), level) if planogram and level else ""


def _fields_in(row: Row) -> dict[str, Any]:
    fields: dict[str, Any] = {column: row.optional_amount(column) for column in (*_LIMITS, "elevation")}
    fields |= {column: row.text(column) or None for column in ("planogram", "bay")}
    fields["level"] = None if row.cell("level") == "" else row.ordinal("level")
    return {column: value for column, value in fields.items() if value is not None}


def _check_addresses(table: Table, names: dict[int, str], fields: dict[str, dict[str, Any]]) -> None:
    """Fault each empty cell of an address. Only a planogram of one bay can do without the bay's name."""
    with_bays = {own.get("planogram") for own in fields.values() if "bay" in own}
    for row in table.rows:
        own = fields[name] if (name := names[row.number]) else dict.fromkeys(ADDRESS)
        for column in ADDRESS:
            if column not in own and row.cell(column) == "" and (column != "bay" or own.get("planogram") in with_bays):
                row.fault(column, "is empty")


def sales_shelf_rows(store: Store) -> Rows:
    more = (*ADDRESS, "elevation") * bool(store.planograms)
    rows = (
        (shelf.name, part.capacity, number, part.traffic, *(getattr(shelf, own) for own in (*_TRAITS[2:], *more)))
        for shelf in store.shelves
        for number, part in enumerate(shelf.segments, 1)
    )
    return [SALES_SHELVES.required + _TRAITS + more, *rows]
