"""Turns a planogram's fixtures into shelves that each lie in one bay, with the facings that stand on them."""

from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import ceil
from pathlib import Path

from apsa_cli.domain.errors import some_names
from apsa_cli.importing.psa.bays import OVERHANG, bays_and_fixtures, crosses
from apsa_cli.importing.psa.packs import whole_packs
from apsa_cli.importing.psa.records import Fixture, Planogram, Position
from apsa_cli.importing.psa.rows import warn_of_row_numbers


@dataclass(eq=False)
class Shelf:
    """The boards of one bay at one elevation. A height or a depth of 0 is unknown."""

    row: int
    bay: int
    elevation: float
    left: float
    right: float = 0
    level: int = 0
    capacity: float = 0
    height: float = 0
    depth: float = 0
    used: float = 0
    positions: list[Position] = field(default_factory=list)


def shelves_of(path: Path, planogram: Planogram) -> list[Shelf]:
    """Return the shelves bay by bay, from the floor up."""
    uprights, fixtures = bays_and_fixtures(planogram)
    _warn_of_other_fixtures(path, fixtures)
    boards = _without_overlaps(path, [fixture for fixture in fixtures if fixture.kind == "shelf"])
    floor = min([0, *(board.top for board in boards)])
    shelves: dict[tuple[int, float], Shelf] = {}
    spanned: list[list[Shelf]] = []
    for board in boards:
        spanned.append([])
        for left, right in pairwise([board.x, *(x for x in uprights if crosses(board, x)), board.x + board.width]):
            bay = 1 + bisect(uprights, (left + right) / 2)
            shelf = shelves.setdefault((bay, board.top), Shelf(board.row, bay, board.top - floor, left))
            shelf.right, shelf.capacity = right, shelf.capacity + right - left
            room = _room(board._replace(x=left, width=right - left), fixtures, planogram.height)
            shelf.height, shelf.depth = _least_known(shelf.height, room), _least_known(shelf.depth, board.depth)
            spanned[-1].append(shelf)
    for board, own in zip(boards, spanned, strict=True):
        reach = own + _following(own[-1], board, shelves) * board.can_combine
        for position in _front_row(board.positions):
            _place(position, reach)
    ordered, levels = [shelves[key] for key in sorted(shelves)], Counter[int]()
    for shelf in ordered:
        levels[shelf.bay] += 1
        shelf.level = levels[shelf.bay]
    return ordered


def _following(shelf: Shelf, board: Fixture, shelves: Mapping[tuple[int, float], Shelf]) -> list[Shelf]:
    """Return the shelves that continue the board's last shelf to the right, without a gap."""
    run = [shelf]
    while (right := shelves.get((run[-1].bay + 1, board.top))) and right.left - run[-1].right <= OVERHANG * board.width:
        run.append(right)
    return run[1:]


def _warn_of_other_fixtures(path: Path, fixtures: Sequence[Fixture]) -> None:
    by_kind: dict[str, list[Fixture]] = defaultdict(list)
    for fixture in fixtures:
        if fixture.kind != "shelf" and fixture.positions:
            by_kind[fixture.kind].append(fixture)
    for kind, own in by_kind.items():
        _warn_of_leaving_out(path, own, f"no shelf ({kind})")


def _warn_of_leaving_out(path: Path, fixtures: Sequence[Fixture], reason: str) -> None:
    products = (position.product for fixture in fixtures for position in fixture.positions)
    names = list(dict.fromkeys(product.name or " ".join(product.codes).strip() for product in products))
    what = f"{reason}, and is left out" + f" with what it holds ({some_names(names, 3)})" * bool(names)
    warn_of_row_numbers(path, sorted(fixture.row for fixture in fixtures), what)


def _without_overlaps(path: Path, boards: Sequence[Fixture]) -> list[Fixture]:
    """Return the boards from left to right. Of two in one place as seen from the front, the fuller one stays."""
    kept: list[Fixture] = []
    hidden: list[Fixture] = []
    for board in sorted(boards, key=lambda board: -len(board.positions)):
        is_hidden = any(other.top == board.top and _overlap(board, other) for other in kept)
        (hidden if is_hidden else kept).append(board)
    _warn_of_leaving_out(path, hidden, "a shelf in the same place as another, as seen from the front")
    return sorted(kept, key=lambda board: board.x)


def _overlap(one: Fixture, other: Fixture) -> bool:
    shared = min(one.x + one.width, other.x + other.width) - max(one.x, other.x)
    return shared > OVERHANG * min(one.width, other.width)


def _room(board: Fixture, fixtures: Sequence[Fixture], ceiling: float) -> float:
    """Return the usable height: the stated one, as far as the fixtures above leave room for it.

    A height that is only worked out never rules out a pack that stands there today.
    """
    gaps = [other.y - board.top for other in fixtures if other.y > board.top and _covers(other, board)]
    room = min(gaps, default=0 if board.usable_height else max(ceiling - board.top, 0))
    tallest = max((position.pack.size.height for position in board.positions), default=0)
    return _least_known(board.usable_height, room and max(room, tallest))


def _covers(upper: Fixture, board: Fixture) -> bool:
    is_stepped = upper.depth and board.depth and not -upper.depth < upper.z - board.z < board.depth
    return upper.kind != "sign" and _overlap(upper, board) and not is_stepped


def _least_known(*lengths: float) -> float:
    return min(filter(None, lengths), default=0)


def _front_row(positions: Sequence[Position]) -> list[Position]:
    """Return the positions from left to right. One on top of or behind its own product takes no length."""
    row: list[Position] = []
    for position in sorted(positions, key=lambda position: (position.x, -position.wide)):
        is_in_line = row and (row[-1].product, row[-1].x) == (position.product, position.x)
        if not (is_in_line and (row[-1].y, row[-1].z) != (position.y, position.z)):
            row.append(position)
    return row


def _place(position: Position, shelves: Sequence[Shelf]) -> None:
    """Put each facing on the shelf that its middle is over, or on the next of these shelves if that one is full."""
    width, x, remaining = position.pack.size.width, position.x, position.wide
    for shelf in shelves:
        count = remaining
        if shelf is not shelves[-1] and width:
            count = min(count, ceil((shelf.right - x) / width - 0.5), whole_packs(shelf.capacity - shelf.used, width))
        elif shelf is not shelves[-1] and x >= shelf.right:
            count = 0
        if count > 0:
            shelf.positions.append(position._replace(wide=count))
            shelf.used, x, remaining = shelf.used + count * width, x + count * width, remaining - count
