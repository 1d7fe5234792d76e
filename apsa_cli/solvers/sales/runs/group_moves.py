"""The move operator for whole blocks: ruin and recreate on a few shelves.

It draws two blocks, and empties a **window** of shelves around each into the sequence. Two windows that meet become
one. It gives the entries new keys, so that the blocks trade places, or one goes beside the other, or all from the one
to the other is reversed. It then sorts the sequence and fills the windows again. A product without a group counts as a
block of its own here.

Two blocks that `block_order` binds do not trade places. The first one's window is then only filled again, which moves
the cuts between its shelves.
"""

from typing import NamedTuple

from apsa_cli.solvers.annealing.random_stream import below, uniform
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.rows.edits import remove_product, slot_of, stocked_item
from apsa_cli.solvers.sales.rows.state import RowState
from apsa_cli.solvers.sales.runs.inversions import are_in_order
from apsa_cli.solvers.sales.runs.placing import draw_member
from apsa_cli.solvers.sales.runs.sequence import FAR, empty_shelves, fill_shelves, holds_block, position_in, sort_by_key
from apsa_cli.solvers.sales.runs.state import Entry, Search

# Where our block goes: in the other's place, after it, before it, to the other end of all between them, or nowhere.
_SWAP, _AFTER, _BEFORE, _REVERSE, _STAY = range(5)
# Keys start 1 apart. A block's range reaches this far past its keys, so a gap of twice `_EDGE` is left for newcomers.
_PADDING, _EDGE = 0.4, 0.1


class _KeyRange(NamedTuple):
    """An open interval that holds just the keys of one block."""

    low: float
    high: float


@outlined
def move_group(search: Search, j: int, spare_changes: int) -> None:
    """Move the product's block against another. It is not tried if it would unpin more than `spare_changes` places."""
    rows, random, parameters = search.rows, search.rows.random, search.group_parameters
    for _ in range(parameters.tournament_size * below(random, 2)):
        rival = below(random, rows.data.product_count)
        j = rival if _regret(rows, rival) > _regret(rows, j) else j
    k, is_tied = _draw_partner(search, j)
    one, other = _stocked_member(search, j), _stocked_member(search, k)
    if one == NONE or other in (NONE, one):
        return
    our_block, their_block = slot_of(rows, one).block, slot_of(rows, other).block
    shelf_of, shelves = rows.current.shelf_of, search.groups.shelves
    if our_block == their_block != NONE or shelves[shelf_of[one]].fixture != shelves[shelf_of[other]].fixture:
        return

    draw = uniform(random) - parameters.swap_share
    kind = _AFTER + below(random, 2) if is_tied or 0 <= draw < parameters.insert_share else _SWAP
    if not is_tied and are_in_order(search, one, other):
        kind, other, their_block = _STAY, one, our_block
    first, last, span = _draw_window(search, one, 0)
    other_first, other_last, _ = _draw_window(search, other, span if kind == _SWAP else 0)
    if first <= other_last + 1 and other_first <= last + 1:
        first, last, other_first, other_last = min(first, other_first), max(last, other_last), 0, -1
        kind = _REVERSE if draw >= parameters.insert_share and not is_tied and kind != _STAY else kind
    if uniform(random) * (last - first + other_last - other_first + 2) > parameters.usual_shelves:
        return
    if _pinned_places(rows, first, last) + _pinned_places(rows, other_first, other_last) > spare_changes:
        return

    end = empty_shelves(search, first, last, 0, 0.0)
    end = empty_shelves(search, other_first, other_last, end, FAR)
    ours = _key_range(search, end, our_block, rows.data.items[one].product)
    theirs = _key_range(search, end, their_block, rows.data.items[other].product)
    is_flipped = False
    if is_tied:  # The two products go where their blocks will meet, so that they can share a shelf.
        end = _set_key(search, end, j, our_block, ours.high - _EDGE if kind == _BEFORE else ours.low + _EDGE)
        end = _set_key(search, end, k, their_block, theirs.high - _EDGE if kind == _AFTER else theirs.low + _EDGE)
    else:
        if kind == _SWAP:
            theirs = _widened_to_match(search, end, theirs, ours)
        if below(random, 2):
            end = _add_left_out_members(search, end, j, our_block, ours)
        is_flipped = below(random, 2) == 0
    for at in range(end):
        entry = search.sequence.entries[at]
        entry.key = _new_key(entry.key, ours, theirs, kind, is_flipped)

    sort_by_key(search.sequence, 0, end)
    split = 0
    while split < end and search.sequence.entries[split].key < FAR / 2:
        split += 1
    fill_shelves(search, 0, split, first, last, parameters.fill_trials)
    fill_shelves(search, split, end, other_first, other_last, parameters.fill_trials)


@outlined
def _regret(rows: RowState, j: int) -> float:
    """Return how far the product's reduced profit is below the best that it could get at the dual prices."""
    index, best = stocked_item(rows, j), rows.data.items[j].reduced_profit
    if index == NONE:
        return best
    s: int = rows.current.shelf_of[index]
    slot = slot_of(rows, index)
    earned = rows.data.items[j].dual_weight * slot.profit
    return best - earned + rows.data.shelves[s].price * slot.facings * rows.data.items[index].width


@inlined
def _draw_partner(search: Search, j: int) -> tuple[int, bool]:
    """Draw a product of the second block: one that a rule ties to this, one nearby, or any. Also say if it is tied."""
    rows, random, groups, item = search.rows, search.rows.random, search.groups, search.rows.data.items[j]
    if item.end_edge > item.first_edge and below(random, 2):
        edge = rows.data.edges[item.first_edge + below(random, item.end_edge - item.first_edge)]
        if edge.ties and groups.items[edge.partner].group != groups.items[j].group:
            return edge.partner, True
    index, k = stocked_item(rows, j), below(random, rows.data.product_count)
    if index != NONE and below(random, 2):
        s, reach = rows.current.shelf_of[index], search.group_parameters.near_shelves
        s = min(max(s + below(random, 2 * reach + 1) - reach, groups.shelves[s].first), groups.shelves[s].last)
        if rows.current.rows[s].count:
            k = rows.data.items[rows.current.slots[s, below(random, rows.current.rows[s].count)].item].product
    return k, False


@inlined
def _stocked_member(search: Search, j: int) -> int:
    """Return the product's stocked item, or else that of a random product of its group, which may be NONE."""
    index = stocked_item(search.rows, j)
    return index if index != NONE else stocked_item(search.rows, draw_member(search, j))


@outlined
def _draw_window(search: Search, index: int, least_span: int) -> tuple[int, int, int]:
    """Return the first and last shelf of a window around the item's block, and the block's span.

    A span is the last shelf less the first. The window reaches at least `least_span` past the block's first shelf.
    """
    rows, margin = search.rows, search.group_parameters.margin
    first = last = rows.current.shelf_of[index]
    listed, block = search.groups.shelves[first], slot_of(rows, index).block
    while first > listed.first and holds_block(rows, first - 1, block):
        first -= 1
    while last < listed.last and holds_block(rows, last + 1, block):
        last += 1
    before, after = int(uniform(rows.random) ** 2 * (margin + 1)), int(uniform(rows.random) ** 2 * (margin + 1))
    return max(first - before, listed.first), min(max(last + after, first + least_span), listed.last), last - first


@inlined
def _pinned_places(rows: RowState, first: int, last: int) -> int:
    count = 0
    for s in range(first, last + 1 if rows.data.has_pinned else first):
        for at in range(rows.current.rows[s].count):
            count += rows.data.items[rows.current.slots[s, at].item].is_pinned
    return count


@inlined
def _key_range(search: Search, end: int, block: int, j: int) -> _KeyRange:
    """Return the range of a block's keys, or of product j's alone if the block is NONE."""
    low, high = 2 * FAR, -1.0
    for at in range(end):
        entry = search.sequence.entries[at]
        if entry.product == j or (block != NONE and entry.block == block):
            low, high = min(low, entry.key), max(high, entry.key)
    return _KeyRange(low - _PADDING, high + _PADDING)


@inlined
def _set_key(search: Search, end: int, j: int, block: int, key: float) -> int:
    """Give a product this key, and add it to the sequence if it is not there. Return the sequence's new end."""
    at = position_in(search.sequence, j, end)
    if at == NONE:
        remove_product(search.rows, j)
        at, end = end, end + 1
        entry = search.sequence.entries[at]
        entry.product, entry.block, entry.shelf = j, block, NONE
    search.sequence.entries[at].key = key
    return end


@inlined
def _add_left_out_members(search: Search, end: int, j: int, block: int, keys: _KeyRange) -> int:
    """Add the group's unstocked products that have a positive reduced profit and no rule. Return the new end."""
    rows, own, old_end = search.rows, search.groups.items[j], end
    for at in range(own.first_member, own.end_member):
        k = search.groups.members[at]
        member = rows.data.items[k]
        is_left_out = stocked_item(rows, k) == NONE and position_in(search.sequence, k, old_end) == NONE
        if is_left_out and member.reduced_profit > 0 and member.end_edge == member.first_edge:
            entry = search.sequence.entries[end]
            entry.product, entry.block, entry.shelf = k, block, NONE
            entry.key = keys.low + (0.2 + 0.6 * uniform(rows.random)) * (keys.high - keys.low)  # Near the middle.
            end += 1
    return end


@inlined
def _widened_to_match(search: Search, end: int, theirs: _KeyRange, ours: _KeyRange) -> _KeyRange:
    """Return the other block's range, with as many blocks after it as bring its exposure nearest to ours."""
    entries, lacking = search.sequence.entries, 0.0
    for at in range(end):
        lacking += _exposure(search.rows, entries[at]) * (ours.low < entries[at].key < ours.high)
    high, least_difference = theirs.high, lacking
    for at in range(end):
        entry = entries[at]
        if entry.key > theirs.low:
            if lacking < -least_difference or ours.low < entry.key < ours.high:
                break
            lacking -= _exposure(search.rows, entry)
            ends_a_block = at + 1 == end or entry.block == NONE or entries[at + 1].block != entry.block
            if ends_a_block and (abs(lacking) < least_difference or entry.key < theirs.high):
                high, least_difference = max(high, entry.key + _PADDING), abs(lacking)
    return _KeyRange(theirs.low, high)


@inlined
def _exposure(rows: RowState, entry: Entry) -> float:
    return entry.facings * rows.data.items[entry.product].width * rows.data.shelves[entry.shelf].traffic


@inlined
def _new_key(key: float, ours: _KeyRange, theirs: _KeyRange, kind: int, is_flipped: bool) -> float:
    """Return an entry's key after the move. If `is_flipped`, our block's own order is reversed."""
    if kind == _REVERSE:
        low, high = min(ours.low, theirs.low), max(ours.high, theirs.high)
        return low + high - key if low < key < high else key
    part = (key - ours.low) / (ours.high - ours.low)
    if 0 < part < 1:
        part = 1 - part if is_flipped else part
        if kind in (_SWAP, _STAY):
            return theirs.low + part * (theirs.high - theirs.low)
        return theirs.high + _EDGE * part if kind == _AFTER else theirs.low - _EDGE * (1 - part)
    if kind == _SWAP and theirs.low < key < theirs.high:
        return ours.low + (key - theirs.low) / (theirs.high - theirs.low) * (ours.high - ours.low)
    return key
