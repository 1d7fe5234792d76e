"""Makes a finished layout more like today's, where that spares the shop work and costs next to nothing."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import groupby, pairwise
from statistics import median

import numpy as np

from apsa_cli.domain.sales.blocks import blocks_of
from apsa_cli.domain.sales.places import cut, exposure_of
from apsa_cli.solvers.runtime.records import Array
from apsa_cli.solvers.sales.problem import NONE, Layout, Problem, Stretch, packed
from apsa_cli.solvers.sales.profit import profits
from apsa_cli.solvers.sales.rows.scoring import PROFIT_ROUNDING


def in_todays_order(problem: Problem, layout: Layout) -> Layout:
    """Sort each shelf whose traffic is even: today's products stand as today, and new ones as they are listed."""
    if problem.has_change_limit:
        return layout
    return [
        _sorted(problem, shelf.name, row) if len({segment.traffic for segment in shelf.segments}) == 1 else row
        for shelf, row in zip(problem.shelves, layout, strict=True)
    ]


def _sorted(problem: Problem, shelf: str, row: list[Stretch]) -> list[Stretch]:
    today = {problem.product_index[place.product]: at for at, place in enumerate(problem.today.rows[shelf])}

    def rank(stretch: Stretch) -> int:
        return today.get(stretch.product, len(today) + stretch.product)

    def group(stretch: Stretch) -> str | int:
        return (problem.settings.groups == "together" and problem.articles[stretch.product].group) or stretch.product

    def piece_rank(piece: list[Stretch]) -> float:
        return median([rank(stretch) for stretch in piece if stretch.product in today] or map(rank, piece))

    def in_order(pieces: Iterable[list[Stretch]]) -> list[Stretch]:
        return [stretch for piece in sorted(pieces, key=piece_rank) for stretch in piece]

    def are_linked(left: Stretch, right: Stretch) -> bool:
        return any(edge.needs_neighbours and edge.partner == right.product for edge in problem.edges[left.product])

    def turned(piece: list[Stretch]) -> list[Stretch]:
        return piece if rank(piece[0]) < rank(piece[-1]) else piece[::-1]

    def is_one_group(piece: list[Stretch]) -> bool:
        return len(set(map(group, piece))) == 1

    def with_chains_whole(piece: list[Stretch]) -> list[Stretch]:
        return in_order(map(turned, _pieces(piece, are_linked) if is_one_group(piece) else [piece]))

    pieces = _pieces(row, lambda a, b: group(a) == group(b) or are_linked(a, b))
    tidy = in_order(sorted(piece, key=rank) for _, piece in groupby(row, group))
    if len(_pieces(tidy, are_linked)) > len(_pieces(row, are_linked)):  # It has parted two that must be neighbours.
        tidy = in_order(map(with_chains_whole, pieces))
    if _ranks(problem, tidy) != _ranks(problem, row):  # It has broken the groups' order.
        tidy = [own for piece in pieces for own in (with_chains_whole(piece) if is_one_group(piece) else piece)]
    return packed(tidy)


def _ranks(problem: Problem, row: list[Stretch]) -> list[int]:
    blocks = (blocks_of(problem.articles[stretch.product])[0] for stretch in row)
    return [problem.part.shop.ranks[block] for block in blocks if block in problem.part.shop.ranks]


def _pieces(row: list[Stretch], belong_together: Callable[[Stretch, Stretch], bool]) -> list[list[Stretch]]:
    """Cut the row wherever two neighbours do not belong together."""
    cuts = [at for at in range(len(row)) if at == 0 or not belong_together(row[at - 1], row[at])]
    return [row[begin:end] for begin, end in pairwise([*cuts, len(row)])]


def without_needless_slides(problem: Problem, layout: Layout, allowance: float) -> Layout:
    """Put shelves back at today's positions, or close their gaps, for as long as that costs less than `allowance`."""
    exposures, stocks = np.zeros((2, len(problem.articles)))
    for s, row in enumerate(layout):
        for stretch in row:
            j = stretch.product
            exposures[j] += _exposure(problem, s, stretch)
            stocks[j] += stretch.length / problem.width[j] * problem.packs[j, problem.kind_of[s]]
    own_profits = profits(problem.curves, exposures, np.where(stocks > 0, stocks, np.inf)) * (stocks > 0)
    is_member = problem.set_of != NONE
    set_sums = np.bincount(problem.set_of[is_member], own_profits[is_member], len(problem.sets))

    def loss(s: int, plain: list[Stretch]) -> float:
        by_set: dict[int, float] = defaultdict(float)
        for old, new in zip(layout[s], plain, strict=True):
            if old != new:
                j, more = old.product, _exposure(problem, s, new) - _exposure(problem, s, old)
                after = profits(problem.curves[[j]], max(0.0, exposures[j] + more), stocks[j])[0]
                by_set[problem.set_of[j]] += own_profits[j] - after
        return float(sum(lost if k == NONE else _set_loss(problem, set_sums, k, lost) for k, lost in by_set.items()))

    plain_rows = [_as_today(problem, s, row) or packed(row) for s, row in enumerate(layout)]
    tidy, allowance = list(layout), allowance + PROFIT_ROUNDING * problem.typical_profit
    for cost, s in sorted((loss(s, plain), s) for s, plain in enumerate(plain_rows)):
        if (allowance := allowance - max(cost, 0.0)) < 0:
            break
        tidy[s] = plain_rows[s]
    return tidy


def _set_loss(problem: Problem, set_sums: Array, number: int, lost: float) -> float:
    """Return what a set of substitutes loses if its products' own profits fall by this much."""
    substitutes = problem.part.sets[number]
    return substitutes.earned(set_sums[number]) - substitutes.earned(max(0.0, set_sums[number] - lost))


def _as_today(problem: Problem, s: int, row: list[Stretch]) -> list[Stretch] | None:
    """Return the row at today's positions, or None unless the shelf holds just what it holds today."""
    places = problem.today.rows[problem.shelves[s].name]
    if [problem.product_index[place.product] for place in places] != [stretch.product for stretch in row]:
        return None
    pairs = list(zip(places, row, strict=True))
    if any(abs(place.length - stretch.length) > 1e-9 * stretch.length for place, stretch in pairs):
        return None
    return [stretch._replace(start=place.start) for place, stretch in pairs]


def _exposure(problem: Problem, s: int, stretch: Stretch) -> float:
    return exposure_of(problem.shelves[s], cut(problem.shelves[s], "", stretch.start, stretch.length))
