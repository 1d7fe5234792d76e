"""What the sets of substitutes earn. Each keeps the sum P of its products' own profits, which a move updates.

A move is scored with the exact term P₀^t · P^(1 − t). Choosing a row's facings and positions needs a sum over its
slots, so there a product's profit is weighted by that term's slope at the current layout. Only the positions of a
product that is alone of its set in its row go by the term itself.
"""

from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.profit import set_loss, set_profit, set_slope
from apsa_cli.solvers.sales.rows.state import Item, RowState, SetState, Slot


@inlined
def weight_of(state: RowState, item: Item) -> float:
    """Return what a little more of the item's own profit adds to the store's."""
    return 1.0 if item.set == NONE else state.substitution.sets[item.set].slope


@inlined
def loss_without(state: RowState, item: Item, own_profit: float) -> float:
    """Return about what the store loses if an item with this profit leaves."""
    if item.set == NONE:
        return own_profit
    own = state.substitution.sets[item.set]
    return set_loss(own.substitutes, own.own_profits, own.slope, own_profit)


@outlined
def rest_of_set(state: RowState, s: int, at: int) -> float:
    """Return the own profits of the others in this slot's set after `score_sets`, or NONE if one is in the row."""
    slots, items = state.current.slots, state.data.items
    number = items[slots[s, at].item].set
    for other in range(state.current.rows[s].count):
        if other != at and items[slots[s, other].item].set == number:
            return NONE
    own = state.substitution.sets[number]
    return max(0.0, own.own_profits + own.more_own_profits - slots[s, at].profit)


@inlined
def value_of(state: RowState, item: Item, own_profit: float, rest: float) -> float:
    """Return what the item's own profit is worth to the store, but for a constant. `rest` is from `rest_of_set`."""
    if rest == NONE:
        return weight_of(state, item) * own_profit
    return set_profit(state.substitution.sets[item.set].substitutes, rest + own_profit)


@outlined
def score_sets(state: RowState) -> float:
    """Return what substitution adds to the change in the touched rows' own profits."""
    journal, substitution = state.journal, state.substitution
    for k in range(substitution.changed_count.value):
        substitution.sets[substitution.changed[k]].is_changed = False
    substitution.changed_count.value = 0
    for k in range(journal.move.touched_count):
        s = journal.touched[k]
        for at in range(journal.rows_before[s].count):
            _add_slot(state, journal.slots_before[s, at], -1)
        for at in range(state.current.rows[s].count):
            _add_slot(state, state.current.slots[s, at], 1)
        state.counters.work += state.current.rows[s].count
    more = 0.0
    for k in range(substitution.changed_count.value):
        own = substitution.sets[substitution.changed[k]]
        if own.more_own_profits:
            more += set_profit(own.substitutes, own.own_profits + own.more_own_profits) - own.earned
            more -= own.more_own_profits
    return more


@inlined
def _add_slot(state: RowState, slot: Slot, sign: int) -> None:
    substitution, number = state.substitution, state.data.items[slot.item].set
    if number != NONE:
        own, count = substitution.sets[number], substitution.changed_count
        if not own.is_changed:
            own.is_changed, own.more_own_profits, substitution.changed[count.value] = True, 0.0, number
            count.value += 1
        own.more_own_profits += sign * slot.profit


@outlined
def commit_sets(state: RowState) -> None:
    """Keep the changes that `score_sets` has found."""
    for k in range(state.substitution.changed_count.value):
        own = state.substitution.sets[state.substitution.changed[k]]
        own.own_profits += own.more_own_profits
        _set_earnings(own)


@outlined
def sum_sets(state: RowState) -> float:
    """Sum each set afresh from the slots. Return what substitution adds to the rows' own profits."""
    sets, current, total = state.substitution.sets, state.current, 0.0
    for number in range(len(sets)):
        sets[number].own_profits = 0.0
    for s in range(len(current.rows) if len(sets) else 0):
        for at in range(current.rows[s].count):
            number = state.data.items[current.slots[s, at].item].set
            if number != NONE:
                sets[number].own_profits += current.slots[s, at].profit
    for number in range(len(sets)):
        _set_earnings(sets[number])
        total += sets[number].earned - sets[number].own_profits
    return total


@inlined
def _set_earnings(own: SetState) -> None:
    own.earned = set_profit(own.substitutes, own.own_profits)
    own.slope = set_slope(own.substitutes, own.own_profits, own.earned)
