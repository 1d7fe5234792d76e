"""The kernel: it anneals, and does the few other things that need the same compiled parts."""

import math

from apsa_cli.solvers.chance import uniform
from apsa_cli.solvers.compiled import inlined, kernel, outlined
from apsa_cli.solvers.reference import by_address
from apsa_cli.solvers.sales.search.arrays import BEST, CHANGED, DIRTY, MOVED, NONE, NOW, TOUCHED, Climate, Floor
from apsa_cli.solvers.sales.search.edits import begin, lift, register, standing, touch, undo
from apsa_cli.solvers.sales.search.facings import refit
from apsa_cli.solvers.sales.search.faults import recount
from apsa_cli.solvers.sales.search.moves import propose
from apsa_cli.solvers.sales.search.placing import follow_rules
from apsa_cli.solvers.sales.search.pouring import pour
from apsa_cli.solvers.sales.search.sliding import refine, slide

ANNEAL, LOAD, POUR, FINISH = range(4)
# Work is counted in looks at a slot. A move costs this much besides.
MOVE_WORK = 20
# As parts of one fault: for an overfull shelf, and for each long pack's length that it is over.
_OVERFULL, _OVERFLOW = 0.1, 0.8
_ROUNDING = 1e-12


@kernel
def act(arrays: Floor, figures: Climate, task: int, work: int) -> None:
    """ANNEAL for so much work; LOAD the slots as they are; POUR the first `work` of the line; or FINISH the layout."""
    floor, climate = by_address(arrays), by_address(figures)
    tally = floor.tally[0]
    if task == ANNEAL:
        end, next_listing = tally.work + work, 0
        while tally.work < end:
            if climate.price > 0 and tally.tried >= next_listing:
                _list_changed(floor)
                next_listing = tally.tried + 20 + floor.products // 8
            tally.tried += 1
            tally.work += MOVE_WORK
            begin(floor)
            propose(floor, climate)
            _conclude(floor, climate, climate.heat * math.log(1 - uniform(tally)))
    elif task == FINISH:
        _finish(floor, climate)
    else:
        _load(floor, climate, work if task == POUR else 0)
    tally.value = 0.0
    for shelf in floor.shelves:
        tally.value += shelf.value


@outlined
def _conclude(floor: Floor, climate: Climate, threshold: float) -> None:
    """Keep the move if it lowers the score by less than `threshold` says, and else undo it."""
    tally = floor.tally[0]
    if tally.is_void or not tally.touched:
        undo(floor)
        return
    gain = overflow = 0.0
    overfull = 0
    for k in range(tally.touched):
        s = floor.lists[TOUCHED, k]
        shelf = floor.shelves[s]
        slide(floor, s, refit(floor, s), climate.is_fine)
        gain += shelf.value - shelf.saved_value
        overflow += shelf.overflow - shelf.saved_overflow
        overfull += (shelf.overflow > 0) - (shelf.saved_overflow > 0)
    excess = max(0, tally.changes - climate.ceiling) - max(0, tally.saved_changes - climate.ceiling)
    score = climate.weight * gain - climate.price * (tally.changes - tally.saved_changes)
    score -= climate.penalty * (excess + _OVERFULL * overfull + _OVERFLOW * overflow / tally.long_pack)
    # Most moves fail even if they mend every fault, and need no count.
    if score + climate.penalty * tally.faults < threshold or (
        tally.has_moved and score - climate.penalty * recount(floor, False) < threshold
    ):
        undo(floor)
        return
    if tally.has_moved:
        tally.faults += recount(floor, True)
    tally.value, tally.overfull = tally.value + gain, tally.overfull + overfull
    for k in range(tally.touched):
        s = floor.lists[TOUCHED, k]
        floor.shelves[s].is_touched = 0
        if not floor.shelves[s].is_dirty:
            floor.shelves[s].is_dirty, floor.lists[DIRTY, tally.dirty] = 1, s
            tally.dirty += 1
    score = tally.value - climate.least_price * tally.changes
    is_feasible = tally.faults == 0 and tally.overfull == 0 and tally.changes <= climate.limit
    if is_feasible and score - _ROUNDING * abs(score) > tally.best_score:
        _keep_as_best(floor, score)


@inlined
def _keep_as_best(floor: Floor, score: float) -> None:
    """Only the shelves that have changed since the last best are copied."""
    tally = floor.tally[0]
    for k in range(tally.dirty):
        s = floor.lists[DIRTY, k]
        shelf = floor.shelves[s]
        shelf.is_dirty, shelf.best_count = 0, shelf.count
        for at in range(shelf.count):
            floor.slots[BEST, s, at] = floor.slots[NOW, s, at]
    tally.dirty, tally.best_score, tally.best_value, tally.best_changes = 0, score, tally.value, tally.changes


@inlined
def _list_changed(floor: Floor) -> None:
    tally = floor.tally[0]
    tally.changed = 0
    for j in range(floor.products):
        product = floor.items[j]
        if product.end_place > product.first_place:
            is_changed = standing(floor, j) != product.first_place
        else:
            is_changed = product.shelf not in (NONE, product.free_on)
        if is_changed:
            floor.lists[CHANGED, tally.changed] = j
            tally.changed += 1


@inlined
def _load(floor: Floor, climate: Climate, poured: int) -> None:
    """Work out everything else from the slots. Python has set the counts to nothing, and the changes to their base."""
    tally = floor.tally[0]
    begin(floor)
    tally.refills = poured > 0
    for s in range(len(floor.shelves)):
        touch(floor, s)
        for at in range(floor.shelves[s].count):
            register(floor, floor.slots[NOW, s, at], s, 1)
    start = 0
    for at in range(poured):  # An entry's key is the first shelf of its fixture.
        if at + 1 == poured or floor.line[at + 1].key != floor.line[at].key:
            first = int(floor.line[at].key)
            pour(floor, start, at + 1, first, floor.shelves[first].last, 12)
            start = at + 1
    for j in range(floor.products):
        floor.items[j].moved_in, floor.lists[MOVED, j] = tally.move, j
    tally.moved, tally.has_moved, tally.is_void = floor.products, 1, 0
    _conclude(floor, climate, -math.inf)


@inlined
def _finish(floor: Floor, climate: Climate) -> None:
    """Drop what earns nothing and need not be there, and give each product its exact position."""
    tally, has_dropped = floor.tally[0], True
    while has_dropped:
        has_dropped = False
        for j in range(floor.products):
            if floor.items[j].worth <= 0 and floor.items[j].shelf != NONE:
                begin(floor)
                lift(floor, j)
                follow_rules(floor, False)
                _conclude(floor, climate, -_ROUNDING * abs(tally.value))
                has_dropped |= floor.items[j].shelf == NONE
    for s in range(len(floor.shelves)):
        spare = floor.shelves[s].room
        for at in range(floor.shelves[s].count):
            spare -= floor.slots[NOW, s, at].facings * floor.items[floor.slots[NOW, s, at].item].width
        refine(floor, s, spare)
