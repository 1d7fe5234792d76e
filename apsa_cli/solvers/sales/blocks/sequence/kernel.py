"""The compiled entry point of the annealer over sequences. Its tasks share one kernel, which is compiled only once."""

import math

from apsa_cli.solvers.annealing.acceptance import acceptance_threshold
from apsa_cli.solvers.annealing.operators import count_move, operator_at
from apsa_cli.solvers.annealing.random_stream import below, uniform
from apsa_cli.solvers.runtime.compiling import by_address, inlined, kernel, outlined
from apsa_cli.solvers.runtime.records import Records
from apsa_cli.solvers.sales.blocks.data import Placed
from apsa_cli.solvers.sales.blocks.sequence.compaction import compact
from apsa_cli.solvers.sales.blocks.sequence.edits import begin_move, is_at_home, put, set_earliest, undo_move
from apsa_cli.solvers.sales.blocks.sequence.linking import link_edited
from apsa_cli.solvers.sales.blocks.sequence.moves import follow_rules, propose_move
from apsa_cli.solvers.sales.blocks.sequence.state import AnnealingParameters, Faults, Search, Totals
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.profit import set_profit

ANNEAL, LOAD, FINISH = range(3)
_MOVE_WORK = 16
# As a share of the profit, a smaller loss is rounding.
_ROUNDING = 1e-12
# Up to this many items, every better layout is saved at once.
_FEW_ITEMS = 500


@kernel
def run_task(state: Search, parameters: AnnealingParameters, task: int, work: int, layout: Records[Placed]) -> None:
    """ANNEAL for this much work, LOAD the layout onto empty shelves, or FINISH the current one."""
    search, annealing = by_address(state), by_address(parameters)
    if task == ANNEAL:
        _anneal(search, annealing, work)
    elif task == LOAD:
        _load(search, layout)
    else:
        _finish(search, annealing)
    _sum_afresh(search)
    _offer(search, annealing)


@inlined
def _anneal(search: Search, annealing: AnnealingParameters, work: int) -> None:
    """Run the Markov chain at one temperature."""
    random, counters = search.random, search.counters
    last_work = counters.work + work
    while counters.work < last_work:
        counters.work += _MOVE_WORK
        counters.moves_tried += 1
        operator = operator_at(search.operators, uniform(random))
        begin_move(search)
        propose_move(search, operator, _draw_product(search, annealing))
        if search.move.edit_count + search.move.link_count:
            is_accepted = _accept_or_undo(search, annealing, acceptance_threshold(random, annealing.temperature))
            count_move(search.operators, operator, is_accepted)
            if is_accepted and counters.work >= counters.next_save:
                _offer(search, annealing)


@inlined
def _draw_product(search: Search, annealing: AnnealingParameters) -> int:
    """Draw any product, or one of an overfull planogram. Among many, those would seldom all be mended by chance."""
    data, random, count = search.data, search.random, len(search.faults)
    if annealing.mends_overflow and count > 1 and search.totals.faults.overfull > 0 and below(random, 4):
        planogram = below(random, count)
        while search.faults[planogram].overfull == 0:
            planogram = planogram + 1 if planogram + 1 < count else 0
        first = data.first_shelves[planogram]
        s = first + below(random, data.first_shelves[planogram + 1] - first)
        if search.rows[s].count:
            return data.items[int(search.occupants[s, below(random, search.rows[s].count)])].product
    return below(random, data.constants.product_count)


@outlined
def _accept_or_undo(search: Search, annealing: AnnealingParameters, threshold: float) -> bool:
    """Keep the move if it changes the objective by at least the threshold. Most moves fail before their compaction."""
    move, totals = search.move, search.totals
    least = _objective(move.before, annealing) + threshold
    if _objective(totals, annealing) + _possible_relief(search, annealing) >= least:
        link_edited(search)
        for at in range(move.touched_count):
            compact(search, search.touched[at], search.new_faults[at])
            _add(totals.faults, search.new_faults[at], 1)
            _add(totals.faults, search.faults[search.touched[at]], -1)
        if totals.faults.overfull == 0:
            totals.faults.overflow = 0.0
        if _objective(totals, annealing) >= least:
            for at in range(move.touched_count):
                search.faults[search.touched[at]] = search.new_faults[at]
            return True
    undo_move(search)
    return False


@inlined
def _objective(totals: Totals, annealing: AnnealingParameters) -> float:
    faults, changes = totals.faults, totals.changes + totals.faults.reordered
    violations = totals.violations + faults.violations + max(0, changes - annealing.change_ceiling)
    penalties = annealing.overflow_penalty * faults.overflow + annealing.overfull_penalty * faults.overfull
    penalties += annealing.violation_penalty * violations + annealing.change_price * changes
    return totals.profit - annealing.credit * totals.priced_length - penalties


@inlined
def _possible_relief(search: Search, annealing: AnnealingParameters) -> float:
    """Estimate from above what the compaction can add to the objective. It is negative where a shelf is too full."""
    move, faults, constants = search.move, search.totals.faults, search.data.constants
    if move.link_count or not search.parameters.screens_moves:
        return math.inf
    unexplained = max(0.0, faults.overflow - move.before.excess)
    less_overflow = min(unexplained, search.parameters.relief * move.freed_length)
    less_overflow += min(move.before.excess - search.totals.excess, faults.overflow)
    relief = annealing.overflow_penalty * less_overflow + annealing.violation_penalty * faults.violations
    if move.freed_length > 0:
        relief += annealing.overfull_penalty * min(faults.overfull, 2)
    relief += annealing.change_price * min(faults.reordered, move.edit_count)
    return relief + search.parameters.position_allowance * constants.traffic_spread * constants.typical_profit


@inlined
def _add(total: Faults, faults: Faults, sign: int) -> None:
    total.overflow += sign * faults.overflow
    total.overfull += sign * faults.overfull
    total.violations += sign * faults.violations
    total.reordered += sign * faults.reordered


@outlined
def _offer(search: Search, annealing: AnnealingParameters) -> None:
    """Save the current layout if it is feasible, and better than the incumbent for its number of changes."""
    totals, faults = search.totals, search.totals.faults
    changes = totals.changes + faults.reordered
    if totals.violations + faults.violations + faults.overfull > 0 or changes > annealing.change_limit:
        return
    number = changes % len(search.incumbents)
    incumbent, price = search.incumbents[number], annealing.incumbent_change_price
    if totals.profit - incumbent.profit > price * (changes - incumbent.changes) + _ROUNDING * abs(totals.profit):
        incumbent.profit, incumbent.changes = totals.profit, changes
        _save(search, search.layouts[number])
        search.counters.next_save = search.counters.work + 8 * (len(search.data.items) - _FEW_ITEMS)


@outlined
def _save(search: Search, layout: Records[Placed]) -> None:
    count = 0
    for head in range(len(search.data.items), len(search.spots)):
        index = search.spots[head].next
        while index != head:
            entry, spot = layout[count], search.spots[index]
            entry.item, entry.planogram, entry.shelf = index, spot.planogram, spot.shelf
            entry.facings, entry.earliest = spot.facings, spot.earliest
            index, count = spot.next, count + 1
    search.counters.work += count


@inlined
def _load(search: Search, layout: Records[Placed]) -> None:
    spots, first_head = search.spots, len(search.data.items)
    for head in range(first_head, len(spots)):
        spots[head].next = spots[head].previous = head
        spots[head].planogram = head - first_head
    for at in range(len(layout)):
        entry = layout[at]
        spot, head = spots[entry.item], first_head + entry.planogram
        spot.planogram, spot.previous, spot.next = entry.planogram, spots[head].previous, head
        spots[spot.previous].next = spots[head].previous = entry.item
    for at in range(len(layout)):
        entry = layout[at]
        if entry.item < search.data.constants.product_count and entry.shelf != NONE:
            begin_move(search)
            put(search, entry.item, entry.shelf, entry.facings)
    for at in range(len(layout)):
        spots[layout[at].item].earliest = layout[at].earliest
    _compact_all(search)


@outlined
def _compact_all(search: Search) -> None:
    for planogram in range(len(search.faults)):
        begin_move(search)
        _add(search.totals.faults, search.faults[planogram], -1)
        compact(search, planogram, search.faults[planogram])
        _add(search.totals.faults, search.faults[planogram], 1)


@inlined
def _finish(search: Search, annealing: AnnealingParameters) -> None:
    """Drop what earns nothing and need not be there, and put products back at today's positions where that is free."""
    data, threshold = search.data, -_ROUNDING * abs(search.totals.profit)
    for j in range(data.constants.product_count):
        if data.items[j].curve.scale <= 0 and search.spots[j].shelf != NONE:
            begin_move(search)
            put(search, j, NONE, 0)
            follow_rules(search)
            _accept_or_undo(search, annealing, threshold)
    for s in range(len(data.shelves) if data.constants.has_today else 0):
        begin_move(search)
        is_as_today = True
        for slot in range(search.rows[s].count):
            index = search.occupants[s, slot]
            is_as_today &= is_at_home(search, index)
            set_earliest(search, index, data.items[index].home.start)
        _accept_or_undo(search, annealing, threshold if is_as_today else math.inf)
    _compact_all(search)


@inlined
def _sum_afresh(search: Search) -> None:
    """Sum the profits and the lengths again, so that the moves' rounding errors do not build up."""
    totals, data = search.totals, search.data
    totals.profit = totals.excess = 0.0
    for number in range(len(search.sets)):
        search.sets[number].own_profits = 0.0
    for s in range(len(search.rows)):
        row = search.rows[s]
        row.used = 0.0
        for slot in range(row.count):
            spot, number = search.spots[search.occupants[s, slot]], data.items[search.occupants[s, slot]].substitutes
            row.used += spot.length
            if number == NONE:
                totals.profit += spot.profit
            else:
                search.sets[number].own_profits += spot.profit
        totals.excess += max(0.0, row.used - data.shelves[s].room)
    for number in range(len(search.sets)):
        search.sets[number].profit = set_profit(data.sets[number], search.sets[number].own_profits)
        totals.profit += search.sets[number].profit
