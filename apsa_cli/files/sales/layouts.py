"""Reads today's layout, or a plan, under the sales model: as facings from left to right, or as lengths by segment."""

from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeVar

from apsa_cli.domain.errors import InputError, some_names, warn
from apsa_cli.domain.plan import Placement, Plan
from apsa_cli.domain.planogram import Bay, Planogram
from apsa_cli.domain.sales.places import cut
from apsa_cli.domain.store import Shelf, Store
from apsa_cli.files.plan_cells import is_on_shelf, knows_a_product, product_in, starts_in
from apsa_cli.files.reading.grid import Grid
from apsa_cli.files.reading.headers import Schema
from apsa_cli.files.reading.lengths import settle_units
from apsa_cli.files.reading.names import Names, loosely_folded
from apsa_cli.files.reading.row import Row
from apsa_cli.files.reading.table import Table
from apsa_cli.files.sales.shelves import ADDRESS

LAYOUT = Schema(
    "plan",
    required=("shelf", "product"),
    optional=("facings", "segment", "space", "start", "position"),
    numeric=("facings", "segment", "space"),
    lengths=("space",),
)
TODAY = replace(LAYOUT, name="today", other_sheet="plan")
# In a store with planograms a row may give its shelf's address in place of its name.
_BY_ADDRESS = replace(LAYOUT, required=("product",), optional=(*LAYOUT.optional, "shelf", *ADDRESS))
# A start may be off by this share of the product's length, as when it was measured by hand.
_STRAY = 0.05
_Place = TypeVar("_Place", Planogram, Bay)


class _Entry(NamedTuple):
    product: str
    length: float
    segment: int | None
    start: float | None
    facings: float | None
    is_in_segment: bool  # Its row gives a space within one segment.


def has_only_facings(grid: Grid) -> bool:
    columns = set(map(LAYOUT.column_for, grid.rows[grid.header_position(LAYOUT.header_score)][1] if grid.rows else ()))
    return "facings" in columns and "space" not in columns


def read_layout(grid: Grid, store: Store, keep_delisted: bool, verbatim: bool = False) -> Plan:
    """Read a layout for the store. A plan may hold the products that today's layout holds, listed or not."""
    products = Names([*store.listed, *(placed.product for placed in (store.today or Plan()).placements)])
    table = Table(grid, _BY_ADDRESS if store.planograms else LAYOUT, [], products, verbatim)
    if store.planograms and "level" not in table.columns:
        table.need("shelf", "; give each product's shelf, or its planogram, bay and level")
    if "space" not in table.columns:
        table.need("facings", "; give each product's facings, or its segment and space")
    if settle_units([table], store.length_unit) and not store.length_unit:
        warn(f'{table.source}: "{table.header("space")}" states a unit, but the store names none; it is taken as is')
    entries = _entries(table, store, products, keep_delisted and knows_a_product(table, products))
    if table.problems:
        raise InputError(*table.problems)
    _warn_of_overruled_facings(table, store, entries)
    return Plan(
        tuple(
            piece
            for name, row in entries.items()
            for piece in _laid_out(table.source, store.shelves_by_name[name], row, store.listed)
        )
    )


def _entries(table: Table, store: Store, products: Names, keep_delisted: bool) -> dict[str, list[_Entry]]:
    shelves = Names(store.shelves_by_name)
    entries: dict[str, list[_Entry]] = defaultdict(list)
    for row, start in _by_position(table):
        shelf, product = _shelf_in(row, store, shelves), product_in(row, products, keep_delisted)
        segment = None if row.cell("segment") == "" else row.ordinal("segment")
        space, facings = row.optional_amount("space"), row.optional_amount("facings")
        if not shelf or not product or not is_on_shelf(row, segment or 1, store.shelves_by_name[shelf]):
            continue
        if row.cell("space") == "" == row.cell("facings"):
            # A written plan leaves the facings blank where a product goes on in the next segment.
            if segment is None or not any(entry.product == product for entry in entries[shelf]):
                row.fault("facings" if "facings" in table.columns else "space", "is empty")
        elif length := (facings or 0) * store.width_of(product) if space is None else space:
            is_in_segment = space is not None and segment is not None
            entries[shelf].append(_Entry(product, length, segment, start, facings, is_in_segment))
    return entries


def _shelf_in(row: Row, store: Store, shelves: Names) -> str:
    """Return the shelf that the row names, or else the only one that has all the parts of an address that it gives."""
    if row.cell("shelf") != "" or "level" not in row.table.columns:
        if name := row.known_name("shelf", shelves, "shelf"):
            _check_address(row, store.shelves_by_name[name])
        return name
    if (level := row.ordinal("level")) is None:
        return ""
    within = _called(row.text("planogram"), list(store.planograms.values()))
    bays = _called(row.text("bay"), [bay for planogram in within for bay in planogram.bays])
    found = [shelf.name for one in bays for shelf in one.shelves if shelf.level == level]
    if len(found) > 1:
        row.fault("level", f"may be any of the shelves {some_names(found, 3)}; give the planogram and the bay too")
    elif not found:
        column, of = ("level", "that bay") if bays else ("bay" if within else "planogram", "the store")
        row.fault(column, f"is not a {column} of {of}")
    return found[0] if len(found) == 1 else ""


def _called(name: str, places: list[_Place]) -> list[_Place]:
    """Return the places of this name, or else those of a like spelling. Without a name, return all."""
    exact = [place for place in places if place.name == name or not name]
    return exact or [place for place in places if loosely_folded(place.name) == loosely_folded(name)]


def _check_address(row: Row, shelf: Shelf) -> None:
    """Fault each part of an address that contradicts the shelf's name, as when only one of the two was edited."""
    for column in (column for column in ADDRESS if row.cell(column) != ""):
        own = getattr(shelf, column)
        stated = row.ordinal(column) if column == "level" else row.text(column)
        if own and stated and loosely_folded(str(stated)) != loosely_folded(str(own)):
            row.fault(column, f'is not the {column} of shelf "{shelf.name}"; correct it, or leave the shelf blank')


def _by_position(table: Table) -> list[tuple[Row, float | None]]:
    """Return each row with its start, ordered by the column `position`, since a listing may be sorted by anything."""
    rows = list(zip(table.rows, starts_in(table), strict=True))
    positions = {row.number: table.number_in("position", row.cell("position")) for row in table.rows}
    unread = [row for row in table.rows if positions[row.number] is None]
    if len(unread) < len(rows) or any(row.cell("position") != "" for row in unread):
        for row in unread:
            row.fault("position", "is no number; count each shelf's places from the left, or delete the column")
    return sorted(rows, key=lambda pair: positions[pair[0].number] or 0)


def _laid_out(source: str, shelf: Shelf, row: list[_Entry], listed: Container[str]) -> Iterator[Placement]:
    """Place a shelf's products side by side from the left.

    A stated start or segment is kept as far as the others leave room.
    """
    if all(entry.is_in_segment for entry in row):
        yield from (Placement(shelf.name, e.segment or 1, e.product, e.length, e.start, e.facings) for e in row)
        return
    if all(entry.start is not None for entry in row):
        wishes = [entry.start or 0.0 for entry in row]
    elif all(entry.segment for entry in row):
        wishes = [sum(part.capacity for part in shelf.segments[: (entry.segment or 1) - 1]) for entry in row]
    else:
        wishes = [0.0] * len(row)
    end, to_come = 0.0, sum(entry.length for entry in row)
    is_measured = all(entry.product in listed for entry in row)  # The width of any other is a guess.
    for wish, entry in sorted(zip(wishes, row, strict=True), key=lambda pair: pair[0]):
        start = max(end, min(wish, shelf.capacity - to_come))
        if is_measured and entry.start == wish and abs(start - wish) > _STRAY * entry.length:
            warn(f'{source}: the starts on shelf "{shelf.name}" leave too little room, so its products were shifted')
        yield from cut(shelf, entry.product, start, entry.length, entry.facings)
        end, to_come = start + entry.length, to_come - entry.length


def _warn_of_overruled_facings(table: Table, store: Store, entries: dict[str, list[_Entry]]) -> None:
    """Warn where facings and space differ, as when someone edits the facings of a written plan and leaves the space."""
    stated: dict[str, float] = defaultdict(float)
    lengths: dict[str, float] = defaultdict(float)
    for entry in (entry for row in entries.values() for entry in row):
        lengths[entry.product] += entry.length
        if entry.facings is not None and entry.product in store.listed:
            stated[entry.product] += entry.facings
    if odd := [name for name, count in stated.items() if abs(lengths[name] / store.width_of(name) - count) >= 0.5]:
        warn(
            f"{table.source}: the facings of {some_names(odd)} do not match their space, and space decides; "
            "to go by the facings, delete the columns space and start"
        )
