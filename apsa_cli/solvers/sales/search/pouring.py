"""The moves of whole groups: some shelves are emptied into a line, which is put in a new order and poured back."""

from typing import Any

from apsa_cli.solvers.chance import below, uniform
from apsa_cli.solvers.compiled import inlined, outlined
from apsa_cli.solvers.sales.search.arrays import BY_SIZE, NONE, NOW, Floor
from apsa_cli.solvers.sales.search.edits import lift, put, standing, wanted_facings
from apsa_cli.solvers.sales.search.placing import any_member, facings_for, run_for, slot_of

# A group's shelves are poured with up to this many neighbours on each side, which absorb the difference in size.
_MARGIN = 2
_NEAR_SHELVES = 5
# Pouring more shelves than this is tried so much less often.
_USUAL_SHELVES = 10
# The keys of the second window start here, past any of the first.
_SECOND_WINDOW = 1e7
_SWAP, _AFTER, _BEFORE, _REVERSE = range(4)


@inlined
def _holds(floor: Floor, s: int, run: int) -> bool:
    for at in range(floor.shelves[s].count if run != NONE else 0):  # noqa: SIM110 (numba has no generators here)
        if floor.slots[NOW, s, at].run == run:
            return True
    return False


@outlined
def _window(floor: Floor, index: int) -> tuple[int, int]:
    """The shelves of the item's run, and some beside them."""
    first = last = floor.items[index].shelf
    shelf, run = floor.shelves[first], slot_of(floor, index).run
    while first > shelf.first and _holds(floor, first - 1, run):
        first -= 1
    while last < shelf.last and _holds(floor, last + 1, run):
        last += 1
    tally = floor.tally[0]
    before, after = int(uniform(tally) ** 2 * (_MARGIN + 1)), int(uniform(tally) ** 2 * (_MARGIN + 1))
    return max(first - before, shelf.first), min(last + after, shelf.last)


@outlined
def regroup(floor: Floor, j: int, spare_changes: int) -> None:
    """Move the product's group against another: one that a rule ties it to, one nearby, or any."""
    tally, item = floor.tally[0], floor.items[j]
    k, is_tied = _partner(floor, j)
    one, other = _anchor(floor, j), _anchor(floor, k)
    if one == NONE or other == NONE or one == other:
        return
    if floor.shelves[floor.items[one].shelf].fixture != floor.shelves[floor.items[other].shelf].fixture:
        return
    run, other_run = slot_of(floor, one).run, slot_of(floor, other).run
    (first, last), (other_first, other_last) = _window(floor, one), _window(floor, other)
    is_one_window = first <= other_last + 1 and other_first <= last + 1
    if is_one_window:
        first, last, other_first, other_last = min(first, other_first), max(last, other_last), 0, -1
    size = last - first + other_last - other_first + 2
    if (run == other_run and run != NONE) or uniform(tally) * size > _USUAL_SHELVES:
        return
    if (
        len(floor.items) > floor.products
        and _pinned(floor, first, last) + _pinned(floor, other_first, other_last) > spare_changes
    ):
        return

    split = _gather(floor, first, last, 0, 0.0)
    end = _gather(floor, other_first, other_last, split, _SECOND_WINDOW)
    kind = (
        _AFTER + below(tally, 2) if is_tied else below(tally, 6 if is_one_window else 5) % (4 if is_one_window else 3)
    )
    # A block is a run, or else one product. A tied pair meets where the two blocks do, and enters if it must.
    ours, theirs = (
        _span(floor, end, run, floor.items[one].product),
        _span(floor, end, other_run, floor.items[other].product),
    )
    if is_tied:
        end = _to_edge(floor, end, item.product, run, ours, kind == _BEFORE)
        end = _to_edge(floor, end, k, other_run, theirs, kind == _AFTER)
    _rekey(floor, end, ours, theirs, kind, not is_tied and below(tally, 2) == 0)
    sort_line(floor, 0, end)
    split = 0
    while split < end and floor.line[split].key < _SECOND_WINDOW / 2:
        split += 1
    pour(floor, 0, split, first, last, 2)
    pour(floor, split, end, other_first, other_last, 2)


@inlined
def _partner(floor: Floor, j: int) -> tuple[int, bool]:
    tally, item = floor.tally[0], floor.items[j]
    if item.end_bond > item.first_bond and below(tally, 2):
        bond = floor.bonds[item.first_bond + below(tally, item.end_bond - item.first_bond)]
        if bond.ties and floor.items[bond.partner].group != item.group:
            return bond.partner, True
    index = standing(floor, j)
    if index != NONE and below(tally, 2):
        own = floor.shelves[floor.items[index].shelf]
        s = min(
            max(floor.items[index].shelf + below(tally, 2 * _NEAR_SHELVES + 1) - _NEAR_SHELVES, own.first), own.last
        )
        if floor.shelves[s].count:
            return floor.items[floor.slots[NOW, s, below(tally, floor.shelves[s].count)].item].product, False
    return floor.lists[BY_SIZE, below(tally, floor.products)], False


@inlined
def _anchor(floor: Floor, j: int) -> int:
    """The product's item on a shelf, or that of another in its group."""
    index = standing(floor, j)
    return index if index != NONE else standing(floor, any_member(floor, floor.items[j]))


@inlined
def _pinned(floor: Floor, first: int, last: int) -> int:
    count = 0
    for s in range(first, last + 1):
        for at in range(floor.shelves[s].count):
            count += floor.slots[NOW, s, at].item >= floor.products
    return count


@outlined
def _gather(floor: Floor, first: int, last: int, begin: int, key: float) -> int:
    """Empty the shelves into the line, with each run in one piece. Returns the line's new end."""
    end, arriving = begin, NONE
    for s in range(first, last + 1):
        shelf, shelf_begin = floor.shelves[s], end
        is_first = s == first and s > shelf.first
        leaving = last_run = NONE
        for at in range(shelf.count):
            run = floor.slots[NOW, s, at].run
            if run != last_run:
                arriving = run if is_first and _holds(floor, s - 1, run) else arriving
                leaving = run if s < shelf.last and _holds(floor, s + 1, run) else leaving
            last_run = run
        while shelf.count:
            slot, entry = floor.slots[NOW, s, 0], floor.line[end]
            item = floor.items[slot.item]
            entry.item, entry.run, entry.shelf = item.product, slot.run, s
            entry.facings = slot.facings if slot.item < floor.products else item.home_facings
            side = 0 if slot.run == NONE else -1 if slot.run == arriving else 1 if slot.run == leaving else 0
            entry.key = side * _SECOND_WINDOW + end
            end += 1
            lift(floor, item.product)
        sort_line(floor, shelf_begin, end)
        arriving = leaving
    for at in range(begin, end):
        floor.line[at].key = key + at
    return end


@inlined
def _span(floor: Floor, end: int, run: int, j: int) -> tuple[float, float]:
    """The keys around a block."""
    low, high = 2 * _SECOND_WINDOW, -1.0
    for at in range(end):
        entry = floor.line[at]
        if entry.item == j or (run != NONE and entry.run == run):
            low, high = min(low, entry.key), max(high, entry.key)
    return low - 0.4, high + 0.4


@inlined
def _to_edge(floor: Floor, end: int, j: int, run: int, span: tuple[float, float], is_right: bool) -> int:
    at = 0
    while at < end and floor.line[at].item != j:
        at += 1
    entry = floor.line[at]
    if at == end:
        lift(floor, j)
        entry.item, entry.run, entry.shelf = j, run, NONE
    entry.key = span[1] - 0.1 if is_right else span[0] + 0.1
    return max(end, at + 1)


@inlined
def _rekey(floor: Floor, end: int, ours: Any, theirs: Any, kind: int, flips: bool) -> None:
    for at in range(end):
        entry = floor.line[at]
        part = (entry.key - ours[0]) / (ours[1] - ours[0])
        if kind == _REVERSE:
            low, high = min(ours[0], theirs[0]), max(ours[1], theirs[1])
            entry.key = low + high - entry.key if low < entry.key < high else entry.key
        elif 0 < part < 1:
            part = 1 - part if flips else part
            if kind == _SWAP:
                entry.key = theirs[0] + part * (theirs[1] - theirs[0])
            else:
                entry.key = theirs[1] + 0.1 * part if kind == _AFTER else theirs[0] - 0.1 * (1 - part)
        elif kind == _SWAP and theirs[0] < entry.key < theirs[1]:
            entry.key = ours[0] + (entry.key - theirs[0]) / (theirs[1] - theirs[0]) * (ours[1] - ours[0])


@outlined
def sort_line(floor: Floor, begin: int, end: int) -> None:
    """Shell's sort, which needs no memory. The line's last entry is a spare."""
    line, gap = floor.line, 1
    while gap < (end - begin) // 9:
        gap = 3 * gap + 1
    while gap:
        for at in range(begin + gap, end):
            line[-1], hole = line[at], at
            while hole - gap >= begin and line[hole - gap].key > line[-1].key:
                line[hole] = line[hole - gap]
                hole -= gap
            line[hole] = line[-1]
        gap //= 3


@outlined
def pour(floor: Floor, begin: int, end: int, first: int, last: int, trials: int) -> None:
    """Cut the line so that each shelf is as full as the others, if everyone takes what they would rent there."""
    if begin == end:
        return
    _keep_tied_close(floor, begin, end)
    room, fullness = 0.0, 1.0
    for s in range(first, last + 1):
        room += floor.shelves[s].room
    for trial in range(trials + 1):
        s, count, filled, passed, tied_until = first, 0, 0.0, 0.0, NONE
        for at in range(begin, end):
            item = floor.items[floor.line[at].item]
            length = wanted_facings(item, floor.shelves[s]) * item.width
            if s < last and count and at > tied_until and filled + length / 2 > fullness * floor.shelves[s].room:
                filled, passed = filled - fullness * floor.shelves[s].room, passed + floor.shelves[s].room
                s, count = s + 1, 0
                length = wanted_facings(item, floor.shelves[s]) * item.width
            if trial == trials and not _place(floor, at, end, s, first):
                continue
            filled, count = filled + length, count + 1
            tied_until = max(tied_until, _last_tied(floor, at, end))
        fullness = max(fullness * passed + filled, 1e-9 * room) / room
    floor.tally[0].work += (3 * trials + 12) * (end - begin)


@inlined
def _last_tied(floor: Floor, at: int, end: int) -> int:
    item, last = floor.items[floor.line[at].item], NONE
    for k in range(item.first_bond, item.end_bond):
        bond = floor.bonds[k]
        there = floor.items[bond.partner].line_at
        if bond.ties and at < there < end and floor.line[there].item == bond.partner:
            last = max(last, there)
    return last


@inlined
def _keep_tied_close(floor: Floor, begin: int, end: int) -> None:
    """Within a run, a product's tied partners come right after it."""
    line = floor.line
    for at in range(begin, end):
        floor.items[line[at].item].line_at = at
    for at in range(begin, end - 1):
        item, behind = floor.items[line[at].item], at + 1
        for k in range(item.first_bond, item.end_bond):
            there = floor.items[floor.bonds[k].partner].line_at
            is_later = behind <= there < end and line[there].item == floor.bonds[k].partner
            if floor.bonds[k].ties and is_later and line[there].run == line[behind].run:
                _exchange_entries(floor, behind, there)
                behind += 1


@inlined
def _exchange_entries(floor: Floor, one: int, other: int) -> None:
    line = floor.line
    line[-1] = line[one]
    line[one] = line[other]
    line[other] = line[-1]
    floor.items[line[one].item].line_at, floor.items[line[other].item].line_at = one, other


@inlined
def _place(floor: Floor, at: int, end: int, s: int, first: int) -> bool:
    """Whether this shelf got a product. One that it does not take gives way to another of its run, or goes back."""
    line, kind = floor.line, floor.shelves[s].kind
    other = at
    while other < end and line[other].run == line[at].run and not floor.fits[line[other].item, kind]:
        other += 1
    if at < other < end and line[other].run == line[at].run:
        _exchange_entries(floor, at, other)
    entry, target = line[at], s
    while not floor.fits[entry.item, floor.shelves[target].kind]:
        target -= 1
        if target < first or not _holds(floor, target, entry.run):
            return False
    shelf = floor.shelves[target]
    if shelf.count < floor.slots.shape[2]:
        facings = entry.facings if entry.shelf == target else wanted_facings(floor.items[entry.item], shelf)
        put(floor, target, shelf.count, entry.item, facings, entry.run)
    return target == s


@outlined
def exchange_shelves(floor: Floor, one: int, other: int) -> None:
    """Two shelves trade all that they hold."""
    if other == NONE:
        return
    split = _gather(floor, one, one, 0, 0.0)
    for at in range(_gather(floor, other, other, split, 0.0)):
        j, s = floor.line[at].item, other if at < split else one
        put(floor, s, floor.shelves[s].count, j, facings_for(floor, j, s), run_for(floor, j, s, NONE))
