"""How many facings each product of a row gets: a greedy fill by marginal profit for each unit of length."""

from apsa_cli.solvers.annealing.random_stream import uniform
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.profit import best_length, profit_change
from apsa_cli.solvers.sales.rows.edits import most_facings, remove_at
from apsa_cli.solvers.sales.rows.lost_sales import item_profit, relative_change
from apsa_cli.solvers.sales.rows.state import RowState, Slot
from apsa_cli.solvers.sales.rows.substitution import loss_without, weight_of


@inlined
def facings_at_dual_price(state: RowState, j: int, s: int) -> int:
    """Return the facings that the product would choose if it paid the shelf's dual price for its length."""
    item, shelf = state.data.items[j], state.data.shelves[s]
    if item.max_facings == item.min_facings:
        return item.min_facings
    length = min(best_length(item.curve, shelf.log_traffic, shelf.log_price - item.log_dual_weight), shelf.room)
    facings = max(item.min_facings, min(int(length / item.width + 0.5), item.max_facings))
    return _with_enough_stock(state, j, s, facings) if item.can_run_out else facings


@outlined
def _with_enough_stock(state: RowState, j: int, s: int, facings: int) -> int:
    """Bisect for the count past which a facing is no longer worth the dual price, from a first guess."""
    item, shelf = state.data.items[j], state.data.shelves[s]
    low, high, exposure = item.min_facings, most_facings(item, shelf), shelf.traffic * item.width
    while low < high:
        facings = min(max(facings, low), high - 1)
        gain = item_profit(state, j, facings + 1, exposure * (facings + 1))
        gain -= item_profit(state, j, facings, exposure * facings)
        if item.dual_weight * gain > shelf.price * item.width:
            low = facings + 1
        else:
            high = facings
        facings = min((low + high) // 2, 2 * facings)
        state.counters.work += 2
    return low


@inlined
def draw_facings(state: RowState, j: int, s: int) -> int:
    """Draw facings for a product that comes to a shelf: mostly those at the dual price, or else up to twice that."""
    item = state.data.items[j]
    facings = facings_at_dual_price(state, j, s)
    if uniform(state.random) < state.parameters.random_facings_share:
        return int(item.min_facings + uniform(state.random) * (2 * facings + 2 - item.min_facings))
    return facings


@inlined
def add_facings(state: RowState, s: int, slot: Slot, more: int) -> None:
    """Give a slot more facings, or fewer. Its profit is an estimate until the row's positions are set."""
    slot.profit += _profit_change(state, s, slot, more)
    slot.facings += more


@inlined
def _profit_change(state: RowState, s: int, slot: Slot, more: int) -> float:
    """Return about what more facings, or fewer, add to the slot's own profit."""
    item = state.data.items[slot.item]
    if item.can_run_out:
        return slot.profit * relative_change(state, slot.item, state.data.shelves[s].traffic, slot.facings, more)
    return profit_change(item.curve, slot.profit, slot.facings, more)


@inlined
def spare_length(state: RowState, s: int) -> float:
    slots, spare = state.current.slots, state.data.shelves[s].room
    for at in range(state.current.rows[s].count):
        spare -= slots[s, at].facings * state.data.items[slots[s, at].item].width
    return spare


@inlined
def refit(state: RowState, s: int) -> float:
    """Take facings away until the row fits, and then add some until it is full.

    Return the spare length, which is below 0 if nothing more can be taken away.
    """
    spare, per_step = spare_length(state, s), state.parameters.facings_for_each_step
    while spare < 0:
        at = _cheapest_to_shrink(state, s)
        if at == NONE:
            break
        slot = state.current.slots[s, at]
        item = state.data.items[slot.item]
        if slot.facings == item.min_facings:
            spare += slot.facings * item.width
            remove_at(state, s, at)
        else:
            step = max(1, int(min(-spare / item.width, min(slot.facings // per_step, slot.facings - item.min_facings))))
            spare += step * item.width
            add_facings(state, s, slot, -step)
    while state.journal.move.refills and spare > 0:
        at = _best_to_grow(state, s, spare)
        if at == NONE:
            break
        slot = state.current.slots[s, at]
        item = state.data.items[slot.item]
        step = max(1, int(min(spare / item.width, min(slot.facings // per_step, item.max_facings - slot.facings))))
        step -= step * item.width > spare  # The division may have rounded up.
        spare -= step * item.width
        add_facings(state, s, slot, step)
    return spare


@inlined
def _cheapest_to_shrink(state: RowState, s: int) -> int:
    """Return the slot that loses least for the length that it frees, or NONE.

    At its fewest facings a product can only leave, and that only if it is neither required nor under a rule.
    """
    count, chosen, least = state.current.rows[s].count, NONE, 0.0
    state.counters.work += count
    for at in range(count):
        slot = state.current.slots[s, at]
        item = state.data.items[slot.item]
        if slot.item == state.journal.move.locked_product or item.is_pinned:
            continue
        if slot.facings > item.min_facings:
            loss = -weight_of(state, item) * _profit_change(state, s, slot, -1) / item.width
        elif item.is_required or item.end_edge > item.first_edge:
            continue
        else:
            loss = loss_without(state, item, slot.profit) / (slot.facings * item.width)
        if chosen == NONE or loss < least:
            chosen, least = at, loss
    return chosen


@inlined
def _best_to_grow(state: RowState, s: int, spare: float) -> int:
    """Return the slot whose next facing fits and earns most for its length, or NONE."""
    count, chosen, most = state.current.rows[s].count, NONE, 0.0
    state.counters.work += count
    for at in range(count):
        slot = state.current.slots[s, at]
        item = state.data.items[slot.item]
        if item.width <= spare and slot.facings < item.max_facings and slot.item != state.journal.move.locked_product:
            gain = weight_of(state, item) * _profit_change(state, s, slot, 1) / item.width
            # A product that gains nothing from facings still gets today's back, which are its most.
            if gain > most or (chosen == NONE and item.curve.elasticity == 0):
                chosen, most = at, gain
    return chosen
