"""Keeps what stands today wherever a change would earn nothing."""

from apsa_cli.solvers.apsa.problem import Layout, Problem, products_in
from apsa_cli.solvers.apsa.validity import is_physical

_EQUAL = 1e-9


def like_today(problem: Problem, layout: Layout) -> Layout:
    """A shelf that gains nothing stays as it is. On the others, products keep their order within each segment."""
    if problem.current is None:
        return layout
    steady = []
    for shelf, (old, new) in enumerate(zip(problem.to_layout(problem.current), layout, strict=True)):
        rank = {product: index for index, product in enumerate(products_in(old))}
        value = problem.shelf_value(shelf, new)
        is_as_good = problem.shelf_value(shelf, old) >= value - _EQUAL * abs(value)
        if rank.keys() == set(products_in(new)) and is_as_good and is_physical(problem, shelf, old):
            steady.append(old)
        else:
            steady.append(tuple(sorted(new, key=lambda piece: rank.get(piece.product, len(rank)))))
    return steady
