"""Empties consecutive shelves into a sequence of products, and fills them from such a sequence again.

Any sequence that keeps each block together gives runs when it is cut into shelves. So a move of whole groups only has
to reorder the sequence, much as a route-first, cluster-second method reorders a giant tour and then splits it.
"""

from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.rows.edits import insert_anywhere, insert_at, remove_product
from apsa_cli.solvers.sales.rows.facings import facings_at_dual_price
from apsa_cli.solvers.sales.rows.state import RowState
from apsa_cli.solvers.sales.runs.state import Search, Sequence

# This is more than any position in the sequence, so adding it to some keys sorts those last.
FAR = 1e7
# The work of filling for each product: in each trial run, and once more in all.
_TRIAL_WORK, _FILL_WORK = 3, 12


@inlined
def holds_block(rows: RowState, s: int, block: int) -> bool:
    for at in range(rows.current.rows[s].count if block != NONE else 0):
        if rows.current.slots[s, at].block == block:
            return True
    return False


@inlined
def position_in(sequence: Sequence, j: int, end: int) -> int:
    """Return the product's position among the sequence's first `end` entries, or NONE."""
    at = sequence.position_of[j]
    return int(at) if at < end and sequence.entries[at].product == j else NONE


@outlined
def empty_shelves(search: Search, first: int, last: int, begin: int, first_key: float) -> int:
    """Take all products off these shelves, and append them to the sequence at `begin`. Return its new end.

    A block that comes in from the shelf before goes first, and one that goes on to the next goes last. The keys are
    the positions, plus `first_key`.
    """
    rows, entries, end, arriving = search.rows, search.sequence.entries, begin, NONE
    for s in range(first, last + 1):
        row, listed, shelf_begin = rows.current.rows[s], search.groups.shelves[s], end
        may_arrive_from_outside = s == first and s > listed.first
        leaving = previous = NONE
        for at in range(row.count):
            block = rows.current.slots[s, at].block
            if block != previous:
                arriving = block if may_arrive_from_outside and holds_block(rows, s - 1, block) else arriving
                leaving = block if s < listed.last and holds_block(rows, s + 1, block) else leaving
            previous = block
        while row.count:
            slot, entry = rows.current.slots[s, 0], entries[end]
            item = rows.data.items[slot.item]
            entry.product, entry.block, entry.shelf = item.product, slot.block, s
            entry.facings = item.home_facings if item.is_pinned else slot.facings
            side = 0 if slot.block == NONE else -1 if slot.block == arriving else 1 if slot.block == leaving else 0
            entry.key = side * FAR + end
            end += 1
            remove_product(rows, item.product)
        sort_by_key(search.sequence, shelf_begin, end)
        arriving = leaving
    for at in range(begin, end):
        entries[at].key, search.sequence.position_of[entries[at].product] = first_key + at, at
    return end


@outlined
def sort_by_key(sequence: Sequence, begin: int, end: int) -> None:
    """Sort a part of the sequence with Shellsort, which needs no memory."""
    entries, gap = sequence.entries, 1
    while gap < (end - begin) // 9:
        gap = 3 * gap + 1
    while gap:
        for at in range(begin + gap, end):
            entries[-1], hole = entries[at], at
            while hole - gap >= begin and entries[hole - gap].key > entries[-1].key:
                entries[hole] = entries[hole - gap]
                hole -= gap
            entries[hole] = entries[-1]
        gap //= 3


@outlined
def fill_shelves(search: Search, begin: int, end: int, first: int, last: int, trials: int) -> None:
    """Cut a part of the sequence over these empty shelves, so that they are about equally full.

    Each product counts with the facings that it would choose at its shelf's dual price. That depends on the cuts, so
    `trials` runs without placing anything first find how full a shelf must be.
    """
    if begin == end:
        return
    items, shelves, entries = search.rows.data.items, search.rows.data.shelves, search.sequence.entries
    _bring_tied_products_together(search, begin, end)
    room, fullness = 0.0, 1.0
    for s in range(first, last + 1):
        room += shelves[s].room
    for trial in range(trials + 1):
        s, count, filled, room_before, tied_until = first, 0, 0.0, 0.0, NONE
        for at in range(begin, end):
            j = entries[at].product
            length = facings_at_dual_price(search.rows, j, s) * items[j].width
            may_cut = s < last and count > 0 and at > tied_until
            if may_cut and filled + length / 2 > fullness * shelves[s].room:
                filled, room_before = filled - fullness * shelves[s].room, room_before + shelves[s].room
                s, count = s + 1, 0
                length = facings_at_dual_price(search.rows, j, s) * items[j].width
            if trial == trials and not _place_entry(search, at, end, s, first):
                continue
            filled, count = filled + length, count + 1
            tied_until = max(tied_until, _last_tied_position(search, at, end))
        fullness = max(fullness * room_before + filled, 1e-9 * room) / room
    search.rows.counters.work += (_TRIAL_WORK * trials + _FILL_WORK) * (end - begin)


@inlined
def _last_tied_position(search: Search, at: int, end: int) -> int:
    """Return the last position of a product that a rule ties to this entry's, or NONE."""
    data, last = search.rows.data, NONE
    item = data.items[search.sequence.entries[at].product]
    for k in range(item.first_edge, item.end_edge):
        if data.edges[k].ties:
            last = max(last, position_in(search.sequence, data.edges[k].partner, end))
    return last


@inlined
def _bring_tied_products_together(search: Search, begin: int, end: int) -> None:
    """Within each block, put a product's tied partners right after it, so that no cut need fall between them."""
    data, sequence, entries = search.rows.data, search.sequence, search.sequence.entries
    for at in range(begin, end):
        sequence.position_of[entries[at].product] = at
    for at in range(begin, end - 1):
        item, behind = data.items[entries[at].product], at + 1
        for k in range(item.first_edge, item.end_edge):
            there = position_in(sequence, data.edges[k].partner, end)
            if data.edges[k].ties and there >= behind and entries[there].block == entries[behind].block:
                _exchange_entries(sequence, behind, there)
                behind += 1


@inlined
def _exchange_entries(sequence: Sequence, one: int, other: int) -> None:
    entries = sequence.entries
    entries[-1] = entries[one]
    entries[one] = entries[other]
    entries[other] = entries[-1]
    sequence.position_of[entries[one].product], sequence.position_of[entries[other].product] = one, other


@inlined
def _place_entry(search: Search, at: int, end: int, s: int, first: int) -> bool:
    """Put the next product on shelf `s`, and return whether that shelf got one.

    If the shelf does not take it, a later one of its block comes first. Failing that it goes on its only shelf if
    it has one, or else on an earlier shelf of its block, or is left out.
    """
    rows, entries, fits, shelves = search.rows, search.sequence.entries, search.rows.data.fits, search.rows.data.shelves
    block, other = entries[at].block, at
    while other < end and entries[other].block == block and not fits[entries[other].product, shelves[s].kind]:
        other += 1
    if at < other < end and entries[other].block == block:
        _exchange_entries(search.sequence, at, other)
    entry, target = entries[at], s
    only_shelf = rows.data.items[entry.product].only_shelf
    if only_shelf not in (NONE, s):
        insert_anywhere(rows, only_shelf, entry.product, facings_at_dual_price(rows, entry.product, only_shelf), block)
        return False
    while not fits[entry.product, shelves[target].kind]:
        target -= 1
        if target < first or not holds_block(rows, target, block):
            return False
    count = rows.current.rows[target].count
    if count < rows.current.slots.shape[1]:
        facings = entry.facings if entry.shelf == target else facings_at_dual_price(rows, entry.product, target)
        insert_at(rows, target, count, entry.product, facings, block)
    return target == s
