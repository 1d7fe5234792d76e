"""Sorts the products within each block's piece of a shelf, where their order earns nothing."""

from collections.abc import Iterator
from itertools import groupby

from apsa_cli.solvers.sales.blocks.data import BlockData
from apsa_cli.solvers.sales.problem import Layout, Problem, Stretch, packed


def in_todays_order(problem: Problem, data: BlockData, layout: Layout) -> Layout:
    """Put the products that stay on their shelf in today's order, and the others as they are listed.

    No block's box grows by that, and no further product has to be lifted past its neighbours.
    """
    has_even_traffic = data.shelves["first_segment"] == data.shelves["end_segment"]
    return [list(_sorted(problem, data, s, row)) if has_even_traffic[s] else row for s, row in enumerate(layout)]


def _sorted(problem: Problem, data: BlockData, s: int, row: list[Stretch]) -> Iterator[Stretch]:
    places = problem.today.rows[problem.shelves[s].name]
    today = {problem.product_index[place.product]: at for at, place in enumerate(places)}
    is_pinned = data.items["has_neighbour_rule"] | data.items["is_scattered"]
    for _, run in groupby(row, lambda own: (*data.blocks_of[own.product], is_pinned[own.product])):
        piece = list(run)
        staying = iter(sorted((own for own in piece if own.product in today), key=lambda own: today[own.product]))
        arriving = iter(sorted(own for own in piece if own.product not in today))
        tidy = [next(staying if own.product in today else arriving) for own in piece]
        if tidy == piece or is_pinned[piece[0].product]:
            yield from piece
        else:
            yield from packed(tidy, piece[0].start)
