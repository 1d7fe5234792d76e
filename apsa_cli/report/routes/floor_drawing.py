"""The geometry of a floor's drawing in SVG: its shelves, its cells by their traffic, and a shopper's path."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

from apsa_cli.domain.routes.floor import Cell, SegmentKey
from apsa_cli.domain.store import Shelf, Store
from apsa_cli.report.sales.planogram.lettering import Line, ems, one_line

# The side of a cell, in the drawing's units, as are the lengths below.
CELL = 40
_OUTER_WALL = 6
_NAME_SIZES = (14, 12, 10)
# At their usual size, a shelf's name lies this far behind its middle line, and a mark this far before it.
_NAME_OFFSET, _MARK_OFFSET = 10, 9
# Names and marks grow on a floor with more cells across than this, up to the size at which they fill a cell.
_MOST_CELLS_ACROSS, _LARGEST_SCALE = 44, 1.8
# A mark that grows moves into the aisle at this rate, which keeps it clear of the name.
_MARK_SHIFT = 25
# A path keeps this far to the right of the cells' centres, so that the way there and the way back both show.
_KEEP_RIGHT, _ARROW = 6, 5

# A point or a direction is the complex number x + yj, where y points down. Times 1j, a direction turns right.
Point = complex


class DrawnShelf(NamedTuple):
    name: str
    outline: str
    segments: str  # The outlines of its segments, along its front.
    label: Line | None
    label_size: float
    label_at: Point
    is_upright: bool


class Mark(NamedTuple):
    """The fast-movers of one shelf that have the same stop."""

    shelf: str
    at: Point
    pointer: str
    products: list[str]


class FloorDrawing:
    def __init__(self, store: Store) -> None:
        self.floor = floor = store.floor_plan
        rows, columns = zip(*floor.open_cells, *(c for own in floor.shelf_cells.values() for c in own), strict=True)
        self.rows, self.columns = max(rows) - min(rows) + 1, max(columns) - min(columns) + 1
        self.corner = CELL * complex(min(columns), min(rows)) - _OUTER_WALL * (1 + 1j)
        self.size = CELL * complex(self.columns, self.rows) + 2 * _OUTER_WALL * (1 + 1j)
        shelves_at = Counter(cell for cell, _ in {(cell, shelf) for (shelf, _), cell in floor.stops.items()})
        has_room = max(shelves_at.values()) == 1  # Large marks stand in the aisle, where two would cover each other.
        self.scale = min(_LARGEST_SCALE, max(1, max(self.rows, self.columns) / _MOST_CELLS_ACROSS)) if has_room else 1
        self.shelves = [self._drawn(shelf) for shelf in store.shelves]
        self.open_area = area(floor.open_cells)

    def marks(self, stop_segments: Mapping[str, SegmentKey]) -> list[Mark]:
        products = defaultdict(list)
        for name, key in stop_segments.items():
            products[key[0], self.floor.stops[key]].append(name)
        marks = []
        for (shelf, stop), names in products.items():
            front = self._facing(shelf)
            at = centre(stop) + front * (_MARK_OFFSET + _MARK_SHIFT * (self.scale - 1) - CELL)
            pointer = _line(at + self.scale * front * corner for corner in (8 + 6j, 17, 8 - 6j))
            marks.append(Mark(shelf, at, pointer, names))
        return marks

    def _facing(self, shelf: str) -> Point:
        """Return the direction from a shelf to its front."""
        return (centre(self.floor.fronts[shelf, 1][0]) - centre(self.floor.shelf_cells[shelf][0])) / CELL

    def _drawn(self, shelf: Shelf) -> DrawnShelf:
        cells, front = self.floor.shelf_cells[shelf.name], self._facing(shelf.name)
        along, length = 1j if front.real else 1, CELL * len(cells)
        start, each = centre(cells[0]) - along * CELL / 2, length / len(shelf.segments)

        def box(first: float, last: float, back: float) -> str:
            corners = (first, back), (last, back), (last, CELL / 2), (first, CELL / 2)
            return _line(start + along * distance + front * depth for distance, depth in corners) + "z"

        name_offset = _NAME_OFFSET * (2 - self.scale)
        segments = "".join(box(k * each, (k + 1) * each, 8 - name_offset) for k in range(len(shelf.segments)))
        room, sizes = length - 4, [self.scale * size for size in _NAME_SIZES]
        size = next((size for size in sizes if size * ems(shelf.name) <= room), sizes[-1])
        label = one_line(_shortened(shelf.name, room / size), size, room)
        label_at = start + along * length / 2 - front * (name_offset + 1)
        return DrawnShelf(shelf.name, box(0, length, -CELL / 2), segments, label, size, label_at, bool(front.real))


def centre(cell: Cell) -> Point:
    return CELL * complex(cell.column + 0.5, cell.row + 0.5)


def area(cells: Iterable[Cell]) -> str:
    """Return the path data that fill these cells, which are in reading order, with one box for each run in a row."""
    boxes = []
    for _, run in groupby(enumerate(cells), lambda own: (own[1].row, own[1].column - own[0])):
        (_, first), *others = run
        width = CELL * (1 + len(others))
        boxes.append(f"M{CELL * first.column} {CELL * first.row}h{width}v{CELL}h-{width}z")
    return "".join(boxes)


def cells_by_percent(shares: Mapping[Cell, float]) -> dict[int, list[Cell]]:
    cells = defaultdict(list)
    for cell, share in shares.items():
        cells[round(100 * share)].append(cell)
    return dict(sorted(cells.items()))


def arrowed_line(path: list[Cell], scale: float) -> str:
    """Return the path data of a line along these cells, with an arrowhead on each straight stretch."""
    points, arrowheads, at = [], [], centre(path[0])
    for direction, steps in groupby((centre(end) - centre(start)) / CELL for start, end in pairwise(path)):
        length = CELL * len(list(steps))
        first, last = (at + direction * complex(way, _KEEP_RIGHT) for way in (_KEEP_RIGHT, length - _KEEP_RIGHT))
        points += [first, last]
        arrowheads.append(
            _line((first + last) / 2 + direction * scale * _ARROW * to for to in (-0.5 + 1j, 0.7, -0.5 - 1j))
        )
        at += direction * length
    return _line(points) + "".join(arrowheads) if points else ""


def _shortened(name: str, room: float) -> str:
    """Return the name within so many ems. It loses its middle, since its end often tells it from its neighbours."""
    text, kept = name, min(len(name), int(room / ems("i")))
    while kept > 0 and ems(text) > room:
        kept -= 1
        text = f"{name[: kept - kept // 3]}…{name[len(name) - kept // 3 :]}"
    return text


def _line(points: Iterable[Point]) -> str:
    return "M" + "L".join(f"{round(point.real, 1):g} {round(point.imag, 1):g}" for point in points)
