"""Today's places under a limit on changes. A place must be unpinned, which is one change, before a move can alter it.

Without a limit nothing is pinned, and these functions leave the layout as it is.
"""

from apsa_cli.solvers.annealing.random_stream import below
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.profit import marginal_profit
from apsa_cli.solvers.sales.rows.edits import insert_at, position_of, remove_at, slot_of, stocked_item, touch
from apsa_cli.solvers.sales.rows.state import RowState
from apsa_cli.solvers.sales.rows.substitution import weight_of

# Why a neighbour is unpinned.
TO_GROW, TO_SHRINK = 1, -1


@outlined
def unpin(state: RowState, index: int) -> int:
    """Put the product itself in the slot of this stocked item, and return it. Return NONE if it cannot stand there."""
    item, shelf_of = state.data.items[index], state.current.shelf_of
    if not item.is_pinned:
        return index
    s, product = shelf_of[index], state.data.items[item.product]
    for other in range(product.first_place, product.end_place):
        if other != index:
            remove_at(state, shelf_of[other], position_of(state, other))
    at = position_of(state, index)
    remove_at(state, s, at)
    insert_at(state, s, at, item.product, item.home_facings, item.home_block)
    return NONE if state.journal.move.is_void else item.product


@outlined
def unpin_neighbour(state: RowState, s: int, purpose: int) -> None:
    """Unpin an item on the shelf, so that refitting can resize it. Of two random ones it takes the better suited."""
    count, chosen, best = state.current.rows[s].count, NONE, 0.0
    for _ in range(2 if count else 0):
        slot = state.current.slots[s, below(state.random, count)]
        item = state.data.items[slot.item]
        merit = purpose * weight_of(state, item) * marginal_profit(item.curve, slot.profit, slot.facings * item.width)
        if slot.item != state.journal.move.locked_product and (chosen == NONE or merit > best):
            chosen, best = slot.item, merit
    if chosen != NONE:
        unpin(state, chosen)


@inlined
def maybe_unpin_neighbour(state: RowState, s: int, purpose: int) -> None:
    """Unpin a neighbour three times in four, on a shelf where a product comes or goes."""
    if state.data.has_pinned and s != NONE and below(state.random, 4) > 0:
        unpin_neighbour(state, s, purpose)


@inlined
def allow_reordering(state: RowState, s: int, at: int) -> None:
    """Let the pinned place in this slot leave its order, which is one change."""
    touch(state, s)
    slot = state.current.slots[s, at]
    state.current.totals.changes += not slot.is_reordered
    slot.is_reordered = state.journal.move.has_moved_items = True


@inlined
def is_changed(state: RowState, j: int) -> bool:
    """Return whether the product counts as a change. Without a limit that is one on another shelf than today."""
    product = state.data.items[j]
    if product.end_place == product.first_place:
        return state.current.shelf_of[j] not in (NONE, product.free_shelf)
    if stocked_item(state, j) != product.first_place:
        return True
    return state.data.items[product.first_place].may_reorder and slot_of(state, product.first_place).is_reordered


@inlined
def order_violations(state: RowState, s: int) -> int:
    """Return how many pinned places on the shelf follow one that they precede today."""
    violations, last_rank = 0, NONE
    for at in range(state.current.rows[s].count if state.data.has_pinned else 0):
        slot = state.current.slots[s, at]
        item = state.data.items[slot.item]
        if item.is_pinned and not slot.is_reordered:
            violations += item.rank < last_rank
            last_rank = item.rank
    return violations
