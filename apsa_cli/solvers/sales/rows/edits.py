"""Puts items on shelves and takes them off, and keeps a journal so that the whole move can be undone.

A move calls `begin_move`, makes its edits, and ends with `undo_move` or with `commit_move` of `scoring.py`. It must
`touch` a shelf before it changes a slot there by itself.
"""

from apsa_cli.solvers.annealing.random_stream import below
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.rows.lost_sales import item_profit
from apsa_cli.solvers.sales.rows.state import Item, RowState, Shelf, Slot


@inlined
def stocked_item(state: RowState, j: int) -> int:
    """Return the item that a product stands as: itself or its first pinned place. Return NONE if it is left out."""
    product, shelf_of = state.data.items[j], state.current.shelf_of
    if shelf_of[j] != NONE:
        return j
    is_pinned = product.end_place > product.first_place and shelf_of[product.first_place] != NONE
    return product.first_place if is_pinned else NONE


@inlined
def position_of(state: RowState, index: int) -> int:
    """Return the position of a stocked item in its row."""
    at, s = 0, state.current.shelf_of[index]
    while state.current.slots[s, at].item != index:
        at += 1
    return at


@inlined
def slot_of(state: RowState, index: int) -> Slot:
    return state.current.slots[state.current.shelf_of[index], position_of(state, index)]


@inlined
def most_facings(item: Item, shelf: Shelf) -> int:
    return item.max_facings if item.max_facings * item.width <= shelf.room else int(shelf.room / item.width)


@inlined
def begin_move(state: RowState) -> None:
    move, totals = state.journal.move, state.current.totals
    move.number += 1
    move.touched_count = move.moved_count = 0
    move.has_moved_items = move.is_void = move.keeps_positions = False
    move.locked_product, move.refills = NONE, True
    move.changes_before, move.blocks_before = totals.changes, totals.stocked_blocks


@inlined
def touch(state: RowState, s: int) -> None:
    """Save the shelf's row in the journal, unless this move has done so already."""
    current, journal = state.current, state.journal
    if not journal.is_touched[s]:
        journal.is_touched[s], journal.rows_before[s] = True, current.rows[s]
        for at in range(current.rows[s].count):
            journal.slots_before[s, at] = current.slots[s, at]
        journal.touched[journal.move.touched_count] = s
        journal.move.touched_count += 1


@inlined
def undo_move(state: RowState) -> None:
    current, journal, move = state.current, state.journal, state.journal.move
    # All items go out before any comes back, since one may have moved between two of these shelves.
    for k in range(move.touched_count if move.has_moved_items else 0):
        count_row(state, journal.touched[k], -1)
    for k in range(move.touched_count):
        s = journal.touched[k]
        journal.is_touched[s], current.rows[s] = False, journal.rows_before[s]
        for at in range(current.rows[s].count):
            current.slots[s, at] = journal.slots_before[s, at]
        if move.has_moved_items:
            count_row(state, s, 1)


@inlined
def count_row(state: RowState, s: int, sign: int) -> None:
    """Count all items of a row in (1) or out (-1)."""
    for at in range(state.current.rows[s].count):
        _count_slot(state, state.current.slots[s, at], s, sign)


@inlined
def _count_slot(state: RowState, slot: Slot, s: int, sign: int) -> None:
    """Update the item's shelf, the count of changes and its block's size, as it comes (1) or goes (-1)."""
    item, current = state.data.items[slot.item], state.current
    current.shelf_of[slot.item] = s if sign > 0 else NONE
    if s != item.free_shelf:
        current.totals.changes += sign * (item.change_cost + slot.is_reordered)
    if slot.block != NONE:
        size = current.block_sizes[slot.block]
        current.totals.stocked_blocks += int(size + sign > 0) - int(size > 0)
        current.block_sizes[slot.block] = size + sign


@inlined
def _note_moved(state: RowState, index: int) -> None:
    journal, move, j = state.journal, state.journal.move, state.data.items[index].product
    product = state.data.items[j]
    move.has_moved_items = True
    if (product.is_required or product.end_edge > product.first_edge) and journal.marks[j].moved_in != move.number:
        journal.marks[j].moved_in, journal.moved[move.moved_count] = move.number, j
        move.moved_count += 1


@outlined
def remove_at(state: RowState, s: int, at: int) -> None:
    """Take the item in this slot off its shelf."""
    touch(state, s)
    row, slots = state.current.rows[s], state.current.slots
    _note_moved(state, slots[s, at].item)
    _count_slot(state, slots[s, at], s, -1)
    row.count -= 1
    for later in range(at, row.count):
        slots[s, later] = slots[s, later + 1]


@outlined
def remove_product(state: RowState, j: int) -> int:
    """Take the product off the shelves, wherever it stands. Return the block that it was in."""
    product, block = state.data.items[j], NONE
    for k in range(product.end_place - product.first_place + 1):
        index = product.first_place + k - 1 if k else j
        s = state.current.shelf_of[index]
        if s != NONE:
            at = position_of(state, index)
            block = state.current.slots[s, at].block
            remove_at(state, s, at)
    return block


@outlined
def insert_at(state: RowState, s: int, at: int, index: int, facings: int, block: int) -> None:
    """Put an item in this slot, with its facings kept within limits. The move is void if it cannot stand there."""
    shelf, item = state.data.shelves[s], state.data.items[index]
    row, slots = state.current.rows[s], state.current.slots
    if row.count == slots.shape[1] or not (item.is_pinned or state.data.fits[index, shelf.kind]):
        state.journal.move.is_void = True
        return
    touch(state, s)
    for later in range(row.count, at, -1):
        slots[s, later] = slots[s, later - 1]
    row.count += 1
    slot = slots[s, at]
    slot.item, slot.block, slot.is_reordered = index, block, False
    slot.facings = max(item.min_facings, min(facings, most_facings(item, shelf)))
    # This estimate stands until the slot's position is known.
    slot.profit = item_profit(state, index, slot.facings, shelf.traffic * slot.facings * item.width)
    _note_moved(state, index)
    _count_slot(state, slot, s, 1)


@outlined
def insert_anywhere(state: RowState, s: int, index: int, facings: int, block: int) -> None:
    """Put an item at a random position that leaves each block in one piece, and the pinned places in their order.

    If there is none, it takes the first position that the pinned order allows, and the split is a violation. A
    product that is the first of its block on the shelf goes where its rank belongs.
    """
    items, slots, count = state.data.items, state.current.slots, state.current.rows[s].count
    first, last, has_block = 0, count, False
    for at in range(count):
        slot = slots[s, at]
        has_block |= block != NONE and slot.block == block
        if items[index].is_pinned and items[slot.item].is_pinned and not slot.is_reordered:
            if items[slot.item].rank < items[index].rank:
                first = at + 1
            else:
                last = min(last, at)
    if items[index].block_rank != NONE and not (has_block or items[index].is_pinned):
        first, last = _positions_for_rank(state, s, items[index].block_rank)
    chosen, choices = first, 0
    for at in range(first, last + 1):
        left = slots[s, at - 1].block if at else NONE
        right = slots[s, at].block if at < count else NONE
        is_allowed = block in (left, right) if has_block else left == NONE or left != right
        if is_allowed:  # Reservoir sampling.
            choices += 1
            chosen = at if below(state.random, choices) == 0 else chosen
    state.counters.work += count
    insert_at(state, s, chosen, index, facings, block)


@inlined
def _positions_for_rank(state: RowState, s: int, rank: int) -> tuple[int, int]:
    """Return the first position after all lower ranks and the last before all higher ones, the lesser of them first."""
    first, last = 0, state.current.rows[s].count
    for at in range(state.current.rows[s].count):
        other = state.data.items[state.current.slots[s, at].item].block_rank
        if NONE < other < rank:
            first = at + 1
        elif other > rank:
            last = min(last, at)
    return min(first, last), max(first, last)


@inlined
def reverse_slots(state: RowState, s: int, first: int, last: int) -> None:
    for step in range((last - first + 1) // 2):
        exchange_slots(state, s, first + step, last - step)


@inlined
def exchange_slots(state: RowState, s: int, one: int, other: int) -> None:
    first, second = state.current.slots[s, one], state.current.slots[s, other]
    first.item, second.item = second.item, first.item
    first.facings, second.facings = second.facings, first.facings
    first.block, second.block = second.block, first.block
    first.is_reordered, second.is_reordered = second.is_reordered, first.is_reordered
    first.profit, second.profit = second.profit, first.profit
