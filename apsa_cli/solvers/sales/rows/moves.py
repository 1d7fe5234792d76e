"""The move operators that change one row. Each starts from a stocked item."""

from apsa_cli.solvers.annealing.random_stream import below, uniform
from apsa_cli.solvers.runtime.compiling import inlined
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.rows.edits import exchange_slots, most_facings, position_of, reverse_slots, slot_of, touch
from apsa_cli.solvers.sales.rows.facings import add_facings
from apsa_cli.solvers.sales.rows.pinned import TO_GROW, TO_SHRINK, allow_reordering, unpin, unpin_neighbour
from apsa_cli.solvers.sales.rows.state import RowState


@inlined
def resize(state: RowState, index: int) -> None:
    """Give a product more facings or fewer. A random neighbour makes up for it, or else refitting the shelf does."""
    random, s = state.random, state.current.shelf_of[index]
    j = unpin(state, index)
    if j == NONE:
        return
    touch(state, s)
    state.journal.move.locked_product = j
    item, slot, shelf = state.data.items[j], slot_of(state, j), state.data.shelves[s]
    size = 1 + int(uniform(random) ** 3 * (1.3 + 0.5 * slot.facings))  # Mostly 1, and up to about half the facings.
    grows = slot.facings == item.min_facings or (slot.facings < item.max_facings and below(random, 2) > 0)
    most = most_facings(item, shelf) - slot.facings if grows else slot.facings - item.min_facings
    more = min(size, most) * (1 if grows else -1)
    add_facings(state, s, slot, more)
    if state.data.has_pinned:
        for _ in range(1 + below(random, 5) // 2):  # One or two, and now and then three.
            unpin_neighbour(state, s, TO_SHRINK if grows else TO_GROW)
    elif below(random, 2):
        other = state.current.slots[s, below(random, state.current.rows[s].count)]
        partner = state.data.items[other.item]
        facings = -more * item.width / partner.width + uniform(random) + other.facings  # It is rounded at random.
        if other.item != j:
            facings = max(partner.min_facings, min(facings, most_facings(partner, shelf)))
            add_facings(state, s, other, int(facings) - other.facings)


@inlined
def reorder(state: RowState, index: int) -> None:
    """Take a product to a random position of its row.

    Within its block it goes alone, or trades places. To a position outside, its whole block goes, perhaps reversed.
    """
    random, move, s = state.random, state.journal.move, state.current.shelf_of[index]
    if state.data.items[index].may_reorder and below(random, 2):
        allow_reordering(state, s, position_of(state, index))
    else:
        index = unpin(state, index)
        if index == NONE:
            return
    slots, at = state.current.slots, position_of(state, index)
    target = below(random, state.current.rows[s].count)
    if state.data.has_order and not state.data.has_pinned and _are_sorted(state, s, min(at, target), max(at, target)):
        first, last = _end_of_block(state, s, at, -1), _end_of_block(state, s, at, 1)
        target = first + below(random, last - first + 1)
    first = last = at
    is_within_block = slots[s, target].block == slots[s, at].block
    if not is_within_block:
        first, last = _end_of_block(state, s, at, -1), _end_of_block(state, s, at, 1)
        target = _end_of_block(state, s, target, 1 if target > at else -1)
    if first <= target <= last:
        return
    touch(state, s)
    # A new order can only change the violations if there are pinned places, neighbours, ranks or violations to repair.
    order_matters = state.data.has_pinned or state.data.has_neighbour_rules
    order_matters |= state.data.has_order and not is_within_block
    move.has_moved_items |= order_matters or state.current.totals.violations > 0
    if is_within_block and below(random, 2):
        exchange_slots(state, s, at, target)
        return
    # Reversing the whole range takes the block to its other end. Reversing each part again restores its order.
    size, is_to_right = last - first + 1, target > at
    left, right = (first, target) if is_to_right else (target, last)
    reverse_slots(state, s, left, right)
    reverse_slots(state, s, left if is_to_right else left + size, right - size if is_to_right else right)
    if below(random, 2):
        new_first = right - size + 1 if is_to_right else left
        reverse_slots(state, s, new_first, new_first + size - 1)


@inlined
def _are_sorted(state: RowState, s: int, left: int, right: int) -> bool:
    """Return whether both slots have a rank, and the left one's is lower. Their blocks may then not trade places."""
    items, slots = state.data.items, state.current.slots
    return NONE < items[slots[s, left].item].block_rank < items[slots[s, right].item].block_rank


@inlined
def _end_of_block(state: RowState, s: int, at: int, direction: int) -> int:
    """Return the last position in this direction that is in the same piece of a block as the given one."""
    slots, count, block = state.current.slots, state.current.rows[s].count, state.current.slots[s, at].block
    while block != NONE and 0 <= at + direction < count and slots[s, at + direction].block == block:
        at += direction
    return at
