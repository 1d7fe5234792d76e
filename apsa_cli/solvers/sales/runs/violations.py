"""Counts how far the blocks are from standing in runs, on the shelves that a move has touched and their neighbours.

A block has a **piece** for each unbroken stretch on a shelf, and a **link** wherever it is on two consecutive shelves.
In one run it has one more piece than links, and otherwise more than that. So over the whole store

    pieces − links − stocked blocks

is 0 exactly if every block is in one run. Each shelf counts its own pieces and its links to the next shelf. It also
counts any link past the first, and a block that passes through it without having it alone.
"""

from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.rows.neighbours import neighbour_violations
from apsa_cli.solvers.sales.rows.pinned import order_violations
from apsa_cli.solvers.sales.rows.rules import recount_rules
from apsa_cli.solvers.sales.runs.inversions import inversions_on, recount_spans
from apsa_cli.solvers.sales.runs.state import Search


@outlined
def recount_violations(search: Search, saves_counts: bool) -> int:
    """Return how many more violations of any kind there are than before the move."""
    journal, contiguity = search.rows.journal, search.contiguity
    weight = search.parameters.group_violation_weight
    contiguity.marker.latest += 1
    mark, reach = contiguity.marker.latest, 1 if len(contiguity.blocks) else 0
    more = weight * (journal.move.blocks_before - search.rows.current.totals.stocked_blocks)
    for k in range(journal.move.touched_count):
        touched = journal.touched[k]
        listed = search.groups.shelves[touched]
        for s in range(max(touched - reach, listed.first), min(touched + reach, listed.last) + 1):
            shelf = contiguity.shelves[s]
            if shelf.recounted_in != mark:
                shelf.recounted_in = mark
                search.rows.counters.work += search.rows.current.rows[s].count
                count = weight * (order_violations(search.rows, s) + (_block_violations(search, s) if reach else 0))
                if search.rows.data.has_neighbour_rules:
                    count += neighbour_violations(search.rows, s)
                if search.rows.data.has_order:
                    count += weight * inversions_on(search, s)
                more += count - shelf.count
                if saves_counts:
                    shelf.count = count
    if search.rows.data.has_order:
        more += weight * recount_spans(search, saves_counts)
    return more + recount_rules(search.rows, saves_counts)


@inlined
def _block_violations(search: Search, s: int) -> int:
    """Return the shelf's part of the store's count."""
    slots, rows, blocks = search.rows.current.slots, search.rows.current.rows, search.contiguity.blocks
    shelf = search.groups.shelves[s]
    search.contiguity.marker.latest += 1
    mark = search.contiguity.marker.latest
    for at in range(rows[s - 1].count if s > shelf.first else 0):
        if slots[s - 1, at].block != NONE:
            blocks[slots[s - 1, at].block].on_previous_shelf = mark
    for at in range(rows[s + 1].count if s < shelf.last else 0):
        if slots[s + 1, at].block != NONE:
            blocks[slots[s + 1, at].block].on_next_shelf = mark

    pieces = loose_products = links = passing = 0
    previous = NONE
    for at in range(rows[s].count):
        block = slots[s, at].block
        if block == NONE:
            loose_products += 1
        elif block != previous:
            pieces += 1
            if blocks[block].on_next_shelf == mark:
                blocks[block].on_next_shelf = 0  # A second piece of it has no link of its own.
                links += 1
                passing += blocks[block].on_previous_shelf == mark
        previous = block
    violations = pieces - links + (passing if pieces + loose_products > 1 else 0)
    if search.rows.data.has_pinned and s < shelf.last:
        return violations + _shares_more_than_today(search, s, mark)
    return violations + max(0, links - 1)


@inlined
def _shares_more_than_today(search: Search, s: int, mark: int) -> bool:
    """Return whether the next shelf shares several groups with this one, and not all of them today.

    A group that is split today has several blocks, which can meet without a link. So this goes by groups.
    """
    slots, rows, groups = search.rows.current.slots, search.rows.current.rows, search.groups
    marks = search.contiguity.blocks
    for at in range(rows[s + 1].count):
        group = groups.items[slots[s + 1, at].item].group
        if group != NONE:
            marks[group].group_on_next_shelf = mark
    shared, has_new = 0, False
    for at in range(rows[s].count):
        group = groups.items[slots[s, at].item].group
        if group != NONE and marks[group].group_on_next_shelf == mark:
            marks[group].group_on_next_shelf = 0
            shared, is_shared_today = shared + 1, False
            for k in range(groups.shelves[s].first_shared, groups.shelves[s].end_shared):
                is_shared_today |= groups.shared_today[k] == group
            has_new |= not is_shared_today
    return shared > 1 and has_new
