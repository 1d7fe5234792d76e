"""Counts the broken rules and the missing required products, for the products that a move has moved."""

from apsa_cli.domain.rules import ELSEWHERE, HERE, OUT
from apsa_cli.solvers.runtime.compiling import inlined
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.rows.edits import stocked_item
from apsa_cli.solvers.sales.rows.state import Edge, RowState


@inlined
def recount_rules(state: RowState, saves_counts: bool) -> int:
    """Return how many more violations the moved products and their partners have than before the move."""
    journal, move, counts = state.journal, state.journal.move, state.current.product_violations
    move.recounts += 1
    more = 0
    for k in range(move.moved_count):
        moved = state.data.items[journal.moved[k]]
        for edge in range(moved.first_edge, moved.end_edge + 1):
            j = state.data.edges[edge].partner if edge < moved.end_edge else moved.product
            if journal.marks[j].recounted_in != move.recounts:
                journal.marks[j].recounted_in = move.recounts
                violations = _violations_of(state, j)
                more += violations - counts[j]
                if saves_counts:
                    counts[j] = violations
    return more


@inlined
def whereabouts(state: RowState, j: int, s: int) -> int:
    """Return whether the product is HERE on this shelf, ELSEWHERE, or OUT of the store."""
    if is_on_shelf(state, j, s):
        return HERE
    return OUT if stocked_item(state, j) == NONE else ELSEWHERE


@inlined
def is_on_shelf(state: RowState, j: int, s: int) -> bool:
    product, shelf_of = state.data.items[j], state.current.shelf_of
    for place in range(product.first_place, product.end_place):
        if shelf_of[place] == s:
            return True
    return bool(shelf_of[j] == s)


@inlined
def is_satisfied(state: RowState, edge: Edge, s: int) -> bool:
    """Return whether the partner is where the rule allows it to be, for a product on this shelf."""
    state.counters.work += 1
    return edge.allowed & whereabouts(state, edge.partner, s) != 0


@inlined
def _violations_of(state: RowState, j: int) -> int:
    product, first = state.data.items[j], stocked_item(state, j)
    if first == NONE:
        return int(product.is_required)
    violations = 0
    for index in range(first, j + 1 if first == j else product.end_place):
        for edge in range(product.first_edge, product.end_edge):
            violations += not is_satisfied(state, state.data.edges[edge], state.current.shelf_of[index])
    return violations
