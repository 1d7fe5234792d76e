"""The rule `next_to` within one row. Bringing its two products onto one shelf is left to the rules in general.

A **chain** is a stretch of slots in which that rule links each product to the next.
"""

from apsa_cli.solvers.annealing.random_stream import below
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.rows.edits import reverse_slots
from apsa_cli.solvers.sales.rows.pinned import allow_reordering, unpin
from apsa_cli.solvers.sales.rows.rules import is_on_shelf
from apsa_cli.solvers.sales.rows.state import RowState


@outlined
def neighbour_violations(state: RowState, s: int) -> int:
    """Return how many of the row's slots have a partner on the shelf that is not their product's neighbour."""
    violations = 0
    for at in range(state.current.rows[s].count):
        violations += _distant_partner(state, s, at) != NONE
    return violations


@outlined
def join_neighbours(state: RowState, s: int) -> None:
    """Bring together the products on a touched shelf that must be neighbours. It may fail, which is a violation."""
    for _ in range(state.parameters.most_joins):
        count, at, partner = state.current.rows[s].count, NONE, NONE
        while partner == NONE and at + 1 < count:
            at += 1
            partner = _distant_partner(state, s, at)
        state.counters.work += at
        if partner == NONE or state.journal.move.is_void:
            return
        j = _product_at(state, s, at)
        mover, target = (j, partner) if below(state.random, 2) else (partner, j)
        _join(state, s, mover, target)


@inlined
def _distant_partner(state: RowState, s: int, at: int) -> int:
    """Return a product on the shelf that should be a neighbour of this slot's and is not, or NONE."""
    index = state.current.slots[s, at].item
    if state.data.items[index].needs_neighbours:
        j = state.data.items[index].product
        for k in range(state.data.items[j].first_edge, state.data.items[j].end_edge):
            edge = state.data.edges[k]
            if edge.needs_neighbours and is_on_shelf(state, edge.partner, s) and not _adjoin(state, s, j, edge.partner):
                return edge.partner
    return NONE


@inlined
def _adjoin(state: RowState, s: int, j: int, k: int) -> bool:
    """Return whether the two products are neighbours. One with several places may be so with any of them."""
    for at in range(state.current.rows[s].count - 1):
        left, right = _product_at(state, s, at), _product_at(state, s, at + 1)
        if (left == j and right == k) or (left == k and right == j):
            return True
    return False


@inlined
def _join(state: RowState, s: int, mover: int, target: int) -> None:
    """Take the mover's chain to the target's side. Of two blocks, each goes to its block's end, and the blocks meet."""
    slots, at, there = state.current.slots, _position(state, s, mover), _position(state, s, target)
    side = 1 if below(state.random, 2) else -1
    if slots[s, at].block == slots[s, there].block:
        side = -side if _end(state, s, there, side, False) != there else side
        _move_beside(state, s, at, there, side, False)
        return
    side = side if below(state.random, 4) == 0 else 1 if at > there else -1
    _move_to_end_of_block(state, s, there, side)
    _move_to_end_of_block(state, s, _position(state, s, mover), -side)
    at, there = _position(state, s, mover), _position(state, s, target)
    if abs(at - there) > 1:
        _move_beside(state, s, at, there, side, True)


@inlined
def _move_to_end_of_block(state: RowState, s: int, at: int, side: int) -> None:
    """Take this slot's chain to one end of its block, with the slot outermost."""
    end = _end(state, s, at, side, True)
    if end != at:
        first, last = _end(state, s, at, -side, False), _end(state, s, at, side, False)
        _move_range(state, s, min(first, last), max(first, last), end + (side > 0), at != last)


@inlined
def _move_beside(state: RowState, s: int, at: int, there: int, side: int, takes_block: bool) -> None:
    """Take a slot's chain or block to this side of another slot, and turn it so that the two slots meet."""
    first, last = _end(state, s, at, -1, takes_block), _end(state, s, at, 1, takes_block)
    _move_range(state, s, first, last, there + (side > 0), at != (first if side > 0 else last))


@outlined
def _move_range(state: RowState, s: int, first: int, last: int, gap: int, is_turned: bool) -> None:
    """Move these slots to the gap before a position. Pinned places among them leave their order."""
    count = state.current.rows[s].count
    for at in range(first, last + 1):
        index = state.current.slots[s, at].item
        if state.data.items[index].may_reorder and below(state.random, 4):
            allow_reordering(state, s, at)
        elif unpin(state, index) == NONE or state.current.rows[s].count != count:
            state.journal.move.is_void = True  # The positions no longer hold.
            return
    if not is_turned:
        reverse_slots(state, s, first, last)
    # Reversing the whole range takes the slots to its other end. Reversing the others again restores their order.
    left, right, size = min(first, gap), max(last, gap - 1), last - first + 1
    reverse_slots(state, s, left, right)
    reverse_slots(state, s, left + size * (gap < first), right - size * (gap >= first))
    state.journal.move.has_moved_items = True


@outlined
def _end(state: RowState, s: int, at: int, side: int, takes_block: bool) -> int:
    """Return the last position on this side that is in the slot's chain, or also in a block with it."""
    slots = state.current.slots
    while 0 <= at + side < state.current.rows[s].count:
        goes_on = takes_block and slots[s, at].block == slots[s, at + side].block != NONE
        product, other = state.data.items[_product_at(state, s, at)], _product_at(state, s, at + side)
        for k in range(product.first_edge, product.end_edge):
            goes_on |= state.data.edges[k].needs_neighbours and state.data.edges[k].partner == other
        if not goes_on:
            break
        at += side
    return at


@inlined
def _product_at(state: RowState, s: int, at: int) -> int:
    return state.data.items[state.current.slots[s, at].item].product


@inlined
def _position(state: RowState, s: int, j: int) -> int:
    """Return the first position of a product in the row. After a void edit it may be missing, and any will do."""
    at = 0
    while at < state.current.rows[s].count - 1 and _product_at(state, s, at) != j:
        at += 1
    return at
