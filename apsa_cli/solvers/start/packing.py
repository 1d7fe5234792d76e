"""Packs a shelf's products at their shortest, with no solver. It may miss a layout that exists."""

from collections.abc import Sequence

from apsa_cli.solvers.problem import ROUNDING, Piece, Problem, ShelfLayout
from apsa_cli.solvers.start.causes import least_length
from apsa_cli.solvers.validity import is_physical


def pack(problem: Problem, shelf: int, products: Sequence[int]) -> ShelfLayout | None:
    if least_length(problem, list(products)) > problem.shelves[shelf].capacity * (1 + ROUNDING):
        return None
    longest_first = sorted(products, key=lambda product: -problem.products[product].least_space)
    for order in (longest_first, longest_first[::-1]):
        layout = _left_to_right(problem, shelf, list(order))
        if layout is not None and is_physical(problem, shelf, layout):
            return layout
    return None


def _left_to_right(problem: Problem, shelf: int, waiting: list[int]) -> ShelfLayout | None:
    """Take the first waiting product that can start here. If none can, give up the rest of the segment."""
    capacities = problem.capacities[shelf]
    pieces: list[Piece] = []
    segment, room = 0, capacities[0]
    while waiting:
        stretch = next(filter(None, (_stretch(problem, shelf, product, segment, room) for product in waiting)), None)
        if stretch:
            waiting.remove(stretch[0].product)
            pieces += stretch
            segment = stretch[-1].segment
            room = (room if len(stretch) == 1 else capacities[segment]) - stretch[-1].space
        elif (segment := segment + 1) < len(capacities):
            room = capacities[segment]
        else:
            return None
    return tuple(pieces)


def _stretch(problem: Problem, shelf: int, product: int, segment: int, room: float) -> list[Piece] | None:
    item, capacities = problem.products[product], problem.capacities[shelf]
    slack = ROUNDING * problem.shelves[shelf].capacity
    pieces = []
    left = item.least_space
    while left > room + slack:
        if room < item.min_facing - slack or segment + 1 == len(capacities):
            return None
        pieces.append(Piece(product, segment, room))
        left, segment, room = left - room, segment + 1, capacities[segment + 1]
    if left < item.min_facing:  # The last piece grows to a whole facing, and the first gives back what it can.
        growth, left = item.min_facing - left, item.min_facing
        given_back = min(growth, pieces[0].space - item.min_facing)
        pieces[0] = pieces[0]._replace(space=pieces[0].space - given_back)
        if left > room + slack or item.least_space + growth - given_back > item.max_space + slack:
            return None
    return [*pieces, Piece(product, segment, left)]
