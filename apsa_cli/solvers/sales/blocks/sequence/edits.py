"""The edits that moves are made of. Each keeps the totals up to date, and is logged so that it can be undone."""

from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.blocks.data import AS_TODAY, OUTER
from apsa_cli.solvers.sales.blocks.profits import profit_on
from apsa_cli.solvers.sales.blocks.sequence.rules import broken_rules
from apsa_cli.solvers.sales.blocks.sequence.state import Search, Spread
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.profit import profit_with_stock, set_profit

_EDIT_WORK, _SET_WORK = 10, 8


@inlined
def begin_move(search: Search) -> None:
    move = search.move
    move.edit_count = move.link_count = move.touched_count = 0
    move.freed_length, move.before = 0.0, search.totals


@inlined
def is_at_home(search: Search, index: int) -> bool:
    spot, home = search.spots[index], search.data.items[index].home
    return spot.shelf == home.shelf and spot.facings == home.facings and spot.shelf != NONE


@inlined
def is_changed(search: Search, j: int) -> bool:
    """Return whether the product's shelf or facings are not today's."""
    if search.data.items[j].is_listed_today:
        return not is_at_home(search, j)
    return search.data.constants.has_today and search.spots[j].shelf != NONE


@outlined
def put(search: Search, j: int, s: int, facings: int) -> None:
    """Give the product this shelf, or NONE, and facings that it may have there. Nothing happens if there is no room."""
    item, spot, totals = search.data.items[j], search.spots[j], search.totals
    further = item.end_place - item.first_place
    if (spot.shelf == s and spot.facings == facings) or not _can_log(search, further + 1):
        return
    if s != NONE and s != spot.shelf and not _has_free_slots(search, s, 1):
        return
    goes_home = further > 0 and facings == AS_TODAY
    for index in range(item.first_place, item.end_place if goes_home else 0):
        if not _has_free_slots(search, search.data.items[index].home.shelf, further + 1):
            return
    totals.changes -= is_changed(search, j)
    totals.violations += item.is_required * (int(s == NONE) - int(spot.shelf == NONE))
    if item.end_edge > item.first_edge:
        totals.violations -= broken_rules(search, j)
    _set(search, j, s, facings)
    for index in range(item.first_place, item.end_place):
        _set(search, index, search.data.items[index].home.shelf if goes_home else NONE, AS_TODAY * goes_home)
    totals.changes += is_changed(search, j)
    if item.end_edge > item.first_edge:
        totals.violations += broken_rules(search, j)


@inlined
def _can_log(search: Search, count: int) -> bool:
    """Return whether the log has room for these edits, and then for a compaction that changes every profit."""
    return search.move.edit_count + count + len(search.data.items) <= len(search.edits)


@inlined
def _has_free_slots(search: Search, s: int, count: int) -> bool:
    most = search.occupants.shape[1]
    return bool(most == len(search.data.items) or search.rows[s].count + count <= most)


@outlined
def _set(search: Search, index: int, s: int, facings: int) -> None:
    item, spot = search.data.items[index], search.spots[index]
    length = profit = 0.0
    if facings == AS_TODAY:
        length = item.home.length
        profit = profit_with_stock(item.home.curve, length * search.data.shelves[s].traffic, item.home.stock)
    elif s != NONE:
        length, profit = facings * item.width, profit_on(search.data, search.profits, index, s, facings)
    set_item_profit(search, index, profit)
    if s != spot.shelf:
        spot.earliest = 0.0
    search.move.freed_length += spot.length if s != spot.shelf else max(0.0, spot.length - length)
    spot.facings, spot.exposure = facings, length * search.data.shelves[max(s, 0)].traffic
    _occupy(search, index, s, length)


@inlined
def set_item_profit(search: Search, index: int, profit: float) -> None:
    """Log the item as it is, and give it this profit before substitution."""
    spot, edit, number = search.spots[index], search.edits[search.move.edit_count], search.data.items[index].substitutes
    search.move.edit_count += 1
    search.counters.work += _EDIT_WORK
    edit.item, edit.shelf, edit.facings, edit.length = index, spot.shelf, spot.facings, spot.length
    edit.earliest, edit.exposure, edit.profit = spot.earliest, spot.exposure, spot.profit
    if number == NONE:
        search.totals.profit += profit - spot.profit
    else:
        own = search.sets[number]
        edit.set_totals = own
        own.own_profits += profit - spot.profit
        own.profit = set_profit(search.data.sets[number], own.own_profits)
        search.totals.profit += own.profit - edit.set_totals.profit
        search.counters.work += _SET_WORK
    spot.profit = profit


@outlined
def set_earliest(search: Search, index: int, earliest: float) -> None:
    spot = search.spots[index]
    if spot.earliest != earliest and _can_log(search, 1):
        set_item_profit(search, index, spot.profit)
        search.move.freed_length += max(0.0, spot.earliest - earliest)
        spot.earliest = earliest


@inlined
def _occupy(search: Search, index: int, s: int, length: float) -> None:
    spot, rows = search.spots[index], search.rows
    old = spot.shelf
    if old == s:
        if s != NONE:
            _use(search, s, length - spot.length)
    else:
        if old != NONE:
            rows[old].count -= 1
            last = search.occupants[old, rows[old].count]
            search.occupants[old, spot.slot], search.spots[last].slot = last, spot.slot
            _use(search, old, -spot.length)
            _count_in_group(search, index, old, -1)
        if s != NONE:
            spot.slot, search.occupants[s, rows[s].count] = rows[s].count, index
            rows[s].count += 1
            _use(search, s, length)
            _count_in_group(search, index, s, 1)
    spot.shelf, spot.length = s, length


@inlined
def _use(search: Search, s: int, length: float) -> None:
    row, shelf = search.rows[s], search.data.shelves[s]
    search.totals.excess += max(row.used + length, shelf.room) - max(row.used, shelf.room)
    search.totals.priced_length += shelf.price * length
    row.used += length


@inlined
def _count_in_group(search: Search, index: int, s: int, step: int) -> None:
    """Keep count of the planograms that the item's outer block stands in."""
    block, shelf, sizes = search.data.blocks_of[index, OUTER], search.data.shelves[s], search.group_sizes
    if sizes.shape[2] == 1 or not 0 <= block < len(sizes):
        return
    sizes[block, shelf.fixture, shelf.planogram] += step
    if sizes[block, shelf.fixture, shelf.planogram] == (step > 0):
        spread = search.spreads[block, shelf.fixture]
        search.totals.violations -= _extra_planograms(spread)
        spread.planograms += step
        spread.forbidden += step * (not search.data.may_spread[block, shelf.fixture, shelf.planogram])
        search.totals.violations += _extra_planograms(spread)


@inlined
def _extra_planograms(spread: Spread) -> int:
    return spread.planograms - 1 if spread.forbidden else 0


@outlined
def link_after(search: Search, index: int, previous: int) -> None:
    """Move the item in the sequence, or to another planogram's."""
    move, spot = search.move, search.spots[index]
    if previous != index and previous != spot.previous:
        link = search.links[move.link_count]
        link.item, link.previous = index, spot.previous
        move.link_count += 1
        touch(search, spot.planogram)
        _relink(search, index, previous)
        touch(search, spot.planogram)


@inlined
def _relink(search: Search, index: int, previous: int) -> None:
    spots, spot = search.spots, search.spots[index]
    spots[spot.previous].next, spots[spot.next].previous = spot.next, spot.previous
    spot.previous, spot.next, spot.planogram = previous, spots[previous].next, spots[previous].planogram
    spots[spot.next].previous = spots[previous].next = index
    search.counters.work += 4


@inlined
def touch(search: Search, planogram: int) -> None:
    """Note that the planogram needs a compaction."""
    for at in range(search.move.touched_count):
        if search.touched[at] == planogram:
            return
    search.touched[search.move.touched_count] = planogram
    search.move.touched_count += 1


@outlined
def undo_move(search: Search) -> None:
    for at in range(search.move.link_count - 1, -1, -1):
        _relink(search, search.links[at].item, search.links[at].previous)
    for at in range(search.move.edit_count - 1, -1, -1):
        edit = search.edits[at]
        spot, number = search.spots[edit.item], search.data.items[edit.item].substitutes
        _occupy(search, edit.item, edit.shelf, edit.length)
        spot.facings, spot.earliest = edit.facings, edit.earliest
        spot.exposure, spot.profit = edit.exposure, edit.profit
        if number != NONE:
            search.sets[number] = edit.set_totals
    totals, before = search.totals, search.move.before
    totals.profit, totals.priced_length, totals.excess = before.profit, before.priced_length, before.excess
    totals.violations, totals.changes, totals.faults = before.violations, before.changes, before.faults
