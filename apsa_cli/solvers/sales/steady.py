"""Keeps today's order wherever the order earns nothing."""

from itertools import accumulate, groupby
from statistics import median

from apsa_cli.solvers.sales.problem import Layout, Problem, Stretch


def in_todays_order(problem: Problem, layout: Layout) -> Layout:
    """On a shelf with one level of traffic, products stand as today, and newcomers as they are listed."""
    if problem.has_limit:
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

    def block_rank(block: list[Stretch]) -> float:
        return median([rank(stretch) for stretch in block if stretch.product in today] or map(rank, block))

    blocks = sorted((sorted(block, key=rank) for _, block in groupby(row, group)), key=block_rank)
    ordered = [stretch for block in blocks for stretch in block]
    starts = accumulate((stretch.length for stretch in ordered), initial=0.0)
    return [stretch._replace(start=start) for stretch, start in zip(ordered, starts, strict=False)]
