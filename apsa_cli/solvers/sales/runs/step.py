"""The two halves of a step of the annealing: proposing a move, and accepting or undoing it."""

from apsa_cli.solvers.annealing.operators import operator_at
from apsa_cli.solvers.annealing.random_stream import below, uniform
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.rows.edits import begin_move, stocked_item, undo_move
from apsa_cli.solvers.sales.rows.moves import reorder, resize
from apsa_cli.solvers.sales.rows.neighbours import join_neighbours
from apsa_cli.solvers.sales.rows.scoring import commit_move, score_move
from apsa_cli.solvers.sales.rows.state import AnnealingParameters
from apsa_cli.solvers.sales.runs.group_moves import move_group
from apsa_cli.solvers.sales.runs.placing import follow_rules
from apsa_cli.solvers.sales.runs.product_moves import (
    drop,
    exchange_shelves,
    relocate,
    restore_product,
    restore_shelf,
    swap,
)
from apsa_cli.solvers.sales.runs.state import Operator, Search
from apsa_cli.solvers.sales.runs.violations import recount_violations

# Each move counts as this much work, besides its looks at slots.
_MOVE_WORK = 20


@outlined
def propose_move(search: Search, annealing: AnnealingParameters, j: int, moves_group: bool) -> int:
    """Make a move that starts at product j, and repair the rules that it breaks. Return its operator."""
    rows, parameters = search.rows, search.parameters
    rows.counters.moves_tried += 1
    rows.counters.work += _MOVE_WORK
    begin_move(rows)
    no_refill_share = parameters.fine_no_refill_share if annealing.is_fine else parameters.no_refill_share
    rows.journal.move.refills = uniform(rows.random) > no_refill_share
    if moves_group:
        operator = Operator.MOVE_GROUP.value
        move_group(search, j, annealing.change_ceiling - rows.current.totals.changes)
    else:
        operator, j = _draw_operator(search, j)
        _apply(search, operator, j)
    if rows.journal.move.moved_count:
        follow_rules(search, True)
    for k in range(rows.journal.move.touched_count if rows.data.has_neighbour_rules else 0):
        join_neighbours(rows, rows.journal.touched[k])
    return operator


@inlined
def _draw_operator(search: Search, j: int) -> tuple[int, int]:
    """Draw an operator for product j, or for a changed product in its place. Return the operator and the product."""
    rows, random, parameters, candidates = search.rows, search.rows.random, search.parameters, search.candidates
    if search.compound.progress.is_running:
        # The group's move has unpinned all on its shelves, and many of those products can go back as they were.
        is_unpinned = rows.data.has_pinned and stocked_item(rows, j) in (j, NONE)
        if is_unpinned and uniform(random) < parameters.restore_product_share:
            return Operator.RESTORE_PRODUCT.value, j
    elif candidates.counts.changed and uniform(random) < parameters.changed_share:
        j, draw = candidates.changed[below(random, candidates.counts.changed)], uniform(random)
        if draw < parameters.restore_product_share:
            return Operator.RESTORE_PRODUCT.value, j
        if draw < parameters.restore_product_share + parameters.restore_shelf_share:
            return Operator.RESTORE_SHELF.value, j
    draw = uniform(random)
    if stocked_item(rows, j) == NONE:
        return Operator.SWAP.value if draw < 0.5 else Operator.ADD.value, j
    return operator_at(search.operators, draw), j


@inlined
def _apply(search: Search, operator: int, j: int) -> None:
    if operator == Operator.RESTORE_PRODUCT:
        return restore_product(search, j)
    if operator == Operator.RESTORE_SHELF:
        return restore_shelf(search, j)
    rows, index = search.rows, stocked_item(search.rows, j)
    if index not in (j, NONE):  # The product is pinned, and the move is for any one of its places.
        index += below(rows.random, rows.data.items[j].end_place - index)
    s = NONE if index == NONE else rows.current.shelf_of[index]
    if operator == Operator.RESIZE:
        return resize(rows, index)
    if operator == Operator.REORDER:
        return reorder(rows, index)
    if operator == Operator.SWAP:
        return swap(search, j, s)
    if operator == Operator.EXCHANGE_SHELVES:
        return exchange_shelves(search, j, s)
    if operator == Operator.DROP:
        return drop(search, j, s)
    return relocate(search, j, s)


@outlined
def accept_or_undo(search: Search, annealing: AnnealingParameters, threshold: float) -> bool:
    """Keep the move if it changes the score by at least `threshold`, and else undo it. Return whether it was kept."""
    rows, move = search.rows, search.rows.journal.move
    is_accepted, score = False, 0.0
    if move.touched_count and not move.is_void:
        score = score_move(rows, annealing)
        # Most moves fall short even if they repair every violation, and need no count.
        is_accepted = score + annealing.penalty * rows.current.totals.violations >= threshold
        if is_accepted and move.has_moved_items:
            is_accepted = score - annealing.penalty * recount_violations(search, False) >= threshold
    if not is_accepted:
        undo_move(rows)
        return False
    more_violations = recount_violations(search, True) if move.has_moved_items else 0
    if search.compound.progress.is_running:
        _add_to_compound_move(search, score - annealing.penalty * more_violations)
    commit_move(rows, annealing, more_violations)
    return True


@inlined
def _add_to_compound_move(search: Search, score: float) -> None:
    """Add an accepted move's score to the compound move's, and save the rows that it is the first to change."""
    journal, compound, progress = search.rows.journal, search.compound, search.compound.progress
    progress.score += score
    for k in range(journal.move.touched_count):
        s = journal.touched[k]
        if compound.counts_before[s] == NONE:
            compound.counts_before[s], compound.shelves[progress.shelf_count] = journal.rows_before[s].count, s
            progress.shelf_count += 1
            for at in range(journal.rows_before[s].count):
                compound.slots_before[s, at] = journal.slots_before[s, at]
