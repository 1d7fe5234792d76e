"""Fills the shelves by Φ, as a starting point for the annealer."""

from apsa_cli.solvers.bounds.sorting import fixture_markets
from apsa_cli.solvers.problem import Layout, Problem, products_in
from apsa_cli.solvers.start.packing import pack

# A shelf looks no further than this past products that it cannot take, which keeps the time linear.
_MOST_SKIPPED = 50


def fill_shelves(problem: Problem, start: Layout) -> Layout:
    """Add the best products to the best shelves. Those that a rule ties to others are left to the search."""
    layout = list(start)
    placed = {piece.product for pieces in start for piece in pieces}
    for products, shelves in fixture_markets(problem):
        free = (j for j in reversed(products) if j not in placed and not problem.is_tied(j))
        waiting = [j for j in free if problem.products[j].potential > 0]
        for shelf in sorted(shelves, key=lambda shelf: -max(problem.weights[shelf][1])):
            present = products_in(start[shelf])
            added = _take_best(problem, shelf, present, waiting)
            while added and (packed := pack(problem, shelf, present + added)) is None:
                waiting.append(added.pop())
            if added and packed is not None:
                layout[shelf] = packed
    return layout


def _take_best(problem: Problem, shelf: int, present: list[int], waiting: list[int]) -> list[int]:
    capacity = problem.shelves[shelf].capacity
    uncovered = capacity - sum(problem.products[j].max_space for j in present)
    room = capacity - sum(problem.products[j].least_space for j in present)
    added: list[int] = []
    skipped: list[int] = []
    while waiting and uncovered > 0 and len(skipped) < _MOST_SKIPPED:
        j = waiting.pop()
        item, rivals = problem.products[j], problem.apart.get(j)
        if (
            problem.fits(shelf, j)
            and item.least_space <= room
            and not (rivals and rivals.intersection(present + added))
        ):
            added.append(j)
            uncovered, room = uncovered - item.max_space, room - item.least_space
        else:
            skipped.append(j)
    waiting += reversed(skipped)
    return added
