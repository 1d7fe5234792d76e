"""A floor's drawing, read as a floor plan: where shoppers can walk, and where they stand before each segment."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from apsa_cli.domain.errors import MOST_SUGGESTIONS, InputError, did_you_mean, some_names
from apsa_cli.domain.routes.limits import MAX_DOORS, MAX_FLOOR_SIDE, MAX_FRONT_CELLS, MAX_OPEN_CELLS, MAX_STOP_CELLS
from apsa_cli.domain.shelf import Shelf

OPEN, ENTRANCE, CHECKOUT, WALL = ".", "entrance", "checkout", "#"
# What a cell may hold besides a shelf's name. An empty cell is a wall too.
MARKS = (OPEN, ENTRANCE, CHECKOUT, WALL, "")
Drawing = tuple[tuple[str, ...], ...]
# A shelf's name, and the number of one of its segments, from 1.
SegmentKey = tuple[str, int]


class Cell(NamedTuple):
    """A cell of the drawing, counted from 0. Cells sort in reading order."""

    row: int
    column: int

    def __str__(self) -> str:
        """Return the cell's name in a spreadsheet, such as C4."""
        letters, rest = "", self.column + 1
        while rest > 0:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.row + 1}"

    def neighbours(self) -> list["Cell"]:
        row, column = self
        return [Cell(row - 1, column), Cell(row, column - 1), Cell(row, column + 1), Cell(row + 1, column)]


@dataclass(frozen=True, eq=False)
class FloorPlan:
    """A checked floor. All its lists of cells are in reading order."""

    open_cells: tuple[Cell, ...]  # Those that a shopper can reach, the entrances and checkouts among them.
    entrances: tuple[Cell, ...]
    checkouts: tuple[Cell, ...]
    shelf_cells: Mapping[str, tuple[Cell, ...]]
    fronts: Mapping[SegmentKey, tuple[Cell, ...]]  # In the order of the store's shelves and segments.

    @cached_property
    def stops(self) -> dict[SegmentKey, Cell]:
        """Where a shopper stops for each segment: at the middle cell of its front, or the first of the middle two."""
        return {segment: front[(len(front) - 1) // 2] for segment, front in self.fronts.items()}

    @cached_property
    def front_cells(self) -> list[Cell]:
        """The cells before any shelf. Two shelves that face each other across a narrow aisle share theirs."""
        return sorted({cell for front in self.fronts.values() for cell in front})


def without_empty_ends(drawing: Drawing) -> Drawing:
    """Return the drawing without the empty cells that end its rows, or the empty rows at its end, as files keep it."""

    def end_of(items: Sequence[object]) -> int:
        return next((end for end in range(len(items), 0, -1) if items[end - 1]), 0)

    rows = tuple(row[: end_of(row)] for row in drawing)
    return rows[: end_of(rows)]


def check_floor_size(height: int, width: int, source: str) -> None:
    if max(height, width) > MAX_FLOOR_SIDE:
        raise InputError(
            f"{source}: its {height:,} rows and {width:,} columns are past the limit of {MAX_FLOOR_SIDE} of each; "
            "draw it from cell A1, or with larger cells"
        )


def floor_plan(drawing: Drawing, shelves: Sequence[Shelf], source: str = "floor") -> FloorPlan:
    """Return the floor plan of a drawing. Raise InputError with each fault, after `source` and the cell."""
    check_floor_size(len(drawing), max(map(len, drawing), default=0), source)
    cells: dict[str, list[Cell]] = defaultdict(list)
    for row, texts in enumerate(drawing):
        for column, text in enumerate(texts):
            cells[text].append(Cell(row, column))
    open_cells = {*cells[OPEN], *cells[ENTRANCE], *cells[CHECKOUT]}
    faults = [
        *_name_faults(cells, [shelf.name for shelf in shelves], source),
        *_limit_faults(source, "floor cells", open_cells, MAX_OPEN_CELLS),
        *_limit_faults(source, "entrances", cells[ENTRANCE], MAX_DOORS),
        *_limit_faults(source, "checkouts", cells[CHECKOUT], MAX_DOORS),
    ]
    reached = _reachable_from(cells[ENTRANCE][0], open_cells) if cells[ENTRANCE] else open_cells
    out_of_reach = f"is out of reach from the entrance at {cells[ENTRANCE][0]}" if cells[ENTRANCE] else ""
    for door in (ENTRANCE, CHECKOUT):
        faults += (f"{source}, cell {cell}: this {door} {out_of_reach}" for cell in cells[door] if cell not in reached)

    fronts: dict[SegmentKey, tuple[Cell, ...]] = {}
    for shelf in (shelf for shelf in shelves if shelf.name not in MARKS and cells[shelf.name]):
        try:
            front = _front_of(cells[shelf.name], open_cells)
            if front[0] not in reached:
                raise _ShelfError(cells[shelf.name][0], out_of_reach)
        except _ShelfError as error:
            faults.append(f'{source}, cell {error.args[0]}: shelf "{shelf.name}" {error.args[1]}')
            continue
        count = len(shelf.segments)
        for index in range(count):  # A cell that two segments share belongs to both.
            first, end = index * len(front) // count, -(-(index + 1) * len(front) // count)
            fronts[shelf.name, index + 1] = front[first:end]

    shelf_cells = {shelf.name: tuple(cells[shelf.name]) for shelf in shelves}
    plan = FloorPlan(tuple(sorted(reached)), tuple(cells[ENTRANCE]), tuple(cells[CHECKOUT]), shelf_cells, fronts)
    faults += _limit_faults(source, "cells before shelves", plan.front_cells, MAX_FRONT_CELLS)
    faults += _limit_faults(source, "places to stop at a segment", set(plan.stops.values()), MAX_STOP_CELLS)
    if faults:
        raise InputError(*faults)
    return plan


class _ShelfError(Exception):
    """Its arguments are a cell, and what is wrong with the shelf there."""


def _name_faults(cells: Mapping[str, list[Cell]], shelves: list[str], source: str) -> Iterator[str]:
    known = {*shelves, *MARKS}
    missing = [shelf for shelf in shelves if shelf not in cells and shelf not in MARKS]
    for count, text in enumerate(text for text in cells if text not in known):
        is_hinted = count < MOST_SUGGESTIONS
        hint = (did_you_mean(text, [*missing, ENTRANCE, CHECKOUT]) or did_you_mean(text, shelves)) if is_hinted else ""
        yield f'{source}, cell {cells[text][0]}: "{text}" is not a shelf, ".", "#", "entrance" or "checkout"{hint}'
    for shelf in shelves:
        if shelf in MARKS:
            yield f'{source}: shelf "{shelf}" cannot be drawn, since its name means something else here; rename it'
    if missing:
        subject = f"shelves {some_names(missing)} are" if missing[1:] else f"shelf {some_names(missing)} is"
        yield f"{source}: {subject} missing; write each shelf's name in its cells"
    for door in (ENTRANCE, CHECKOUT):
        if not cells.get(door):
            taken = "".join(f', since "{shelf}" is a shelf' for shelf in shelves if shelf.lower() == door != shelf)
            yield f'{source}: has no {door}; write "{door}" in a cell{" in lower case" * bool(taken)}{taken}'


def _limit_faults(source: str, what: str, cells: Collection[Cell], limit: int) -> Iterator[str]:
    if len(cells) > limit:
        yield f"{source}: its {len(cells):,} {what} are past the limit of {limit:,}"


def _reachable_from(start: Cell, open_cells: set[Cell]) -> set[Cell]:
    reached, pending = {start}, [start]
    while pending:
        found = [cell for cell in pending.pop().neighbours() if cell in open_cells and cell not in reached]
        reached.update(found)
        pending += found
    return reached


def _front_of(cells: list[Cell], open_cells: set[Cell]) -> tuple[Cell, ...]:
    """Return the floor along the one long side of a shelf that is open from end to end."""
    first = cells[0]
    is_across = len(cells) > 1 and cells[1].row == first.row
    for index, cell in enumerate(cells):
        if (cell.row != first.row) if is_across else (cell.column != first.column):
            raise _ShelfError(cell, f"is bent, or is drawn twice; its cells must form one straight line from {first}")
        if cell.row - first.row + cell.column - first.column != index:
            raise _ShelfError(cell, f"has a gap after {cells[index - 1]}; its cells must form one straight line")
    above, left, right, below = zip(*(cell.neighbours() for cell in cells), strict=True)
    sides = [above, left, right, below] if len(cells) == 1 else [above, below] if is_across else [left, right]
    open_sides = [side for side in sides if open_cells.issuperset(side)]
    if len(open_sides) == 1:
        return open_sides[0]
    if open_sides:
        which = "both sides" if cells[1:] else "several sides"
        advice = "put a wall (#) or another shelf behind it" + ("" if cells[1:] else ", or draw it longer")
        raise _ShelfError(first, f"is open on {which}, at {open_sides[0][0]} and {open_sides[1][0]}; {advice}")
    nearly_open = max(sides, key=lambda side: len(open_cells.intersection(side)))
    if open_cells.isdisjoint(nearly_open):
        raise _ShelfError(first, "is out of reach: it has no floor (.) along a long side")
    blocked = next(cell for cell in nearly_open if cell not in open_cells)
    raise _ShelfError(blocked, "is blocked here; it needs floor (.) all along one long side")
