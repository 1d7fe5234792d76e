"""The move operators that take products to other shelves, or on or off the shelves.

Each starts from a product `j` that stands on shelf `s`, which is NONE if the product is left out.
"""

from apsa_cli.solvers.annealing.random_stream import below
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.rows.edits import (
    insert_anywhere,
    insert_at,
    position_of,
    remove_at,
    remove_product,
    stocked_item,
)
from apsa_cli.solvers.sales.rows.facings import draw_facings
from apsa_cli.solvers.sales.rows.pinned import TO_GROW, TO_SHRINK, maybe_unpin_neighbour
from apsa_cli.solvers.sales.runs.placing import block_for, draw_member, draw_shelf, move_to_shelf
from apsa_cli.solvers.sales.runs.sequence import empty_shelves
from apsa_cli.solvers.sales.runs.state import Search


@inlined
def relocate(search: Search, j: int, s: int) -> None:
    """Put the product on a random other shelf."""
    target = draw_shelf(search, j)
    if target != NONE:
        search.rows.journal.move.locked_product = j if below(search.rows.random, 2) else NONE
        maybe_unpin_neighbour(search.rows, target, TO_SHRINK)
        move_to_shelf(search, j, target)
    maybe_unpin_neighbour(search.rows, s, TO_GROW)


@inlined
def drop(search: Search, j: int, s: int) -> None:
    """Take the product out of the assortment."""
    remove_product(search.rows, j)
    maybe_unpin_neighbour(search.rows, s, TO_GROW)


@inlined
def swap(search: Search, j: int, s: int) -> None:
    """Let the product trade places with one on another shelf. One of the two may be off the shelves."""
    rows, shelf_of, k = search.rows, search.rows.current.shelf_of, _draw_swap_partner(search, j)
    if k == NONE:
        return
    other = stocked_item(rows, k)
    t = NONE if other == NONE else shelf_of[other]
    if s == t:
        return
    has_pinned = s != shelf_of[j] or t != shelf_of[k]
    if has_pinned or search.groups.items[j].group != search.groups.items[k].group:
        remove_product(rows, j)
        remove_product(rows, k)
        for product, target in ((j, t), (k, s)):
            if target != NONE:
                move_to_shelf(search, product, target)
        return
    # Within a group, each takes the other's very slot.
    at, other_at = NONE if s == NONE else position_of(rows, j), NONE if t == NONE else position_of(rows, k)
    for shelf, position in ((s, at), (t, other_at)):
        if shelf != NONE:
            remove_at(rows, shelf, position)
    for product, shelf, position in ((k, s, at), (j, t, other_at)):
        if shelf != NONE:
            block = rows.journal.slots_before[shelf, position].block
            insert_at(rows, shelf, position, product, draw_facings(rows, product, shelf), block)


@inlined
def _draw_swap_partner(search: Search, j: int) -> int:
    """Draw one of the product's group, or of about its profit if it has no group. One in four is any on some shelf."""
    rows, random, own = search.rows, search.rows.random, search.groups.items[j]
    if below(random, 4) == 0:
        s = draw_shelf(search, j)
        if s == NONE or rows.current.rows[s].count == 0:
            return NONE
        return rows.data.items[rows.current.slots[s, below(random, rows.current.rows[s].count)].item].product
    if own.group != NONE:
        return draw_member(search, j)
    reach = search.parameters.size_neighbours
    rank = own.size_rank + below(random, 2 * reach + 1) - reach
    return int(search.groups.by_size[abs(rank) % rows.data.product_count])


@outlined
def exchange_shelves(search: Search, j: int, s: int) -> None:
    """Let the product's shelf and another trade all that may move. Under a limit that would be too many changes."""
    rows = search.rows
    other = NONE if rows.data.has_pinned else draw_shelf(search, j)
    if other == NONE:
        return
    split = empty_shelves(search, s, s, 0, 0.0)
    for at in range(empty_shelves(search, other, other, split, 0.0)):
        k, target = search.sequence.entries[at].product, other if at < split else s
        target = target if rows.data.items[k].only_shelf == NONE else rows.data.items[k].only_shelf
        facings = draw_facings(rows, k, target)
        insert_at(rows, target, rows.current.rows[target].count, k, facings, block_for(search, k, target, NONE))


@outlined
def restore_product(search: Search, j: int) -> None:
    """Make the product as it is today: pinned again, or without a limit on changes, back on today's shelf."""
    rows, product = search.rows, search.rows.data.items[j]
    if product.free_shelf != NONE:
        move_to_shelf(search, j, product.free_shelf)
        return
    remove_product(rows, j)
    for index in range(product.first_place, product.end_place):
        insert_anywhere(rows, rows.data.items[index].home_shelf, index, 1, rows.data.items[index].home_block)


@inlined
def restore_shelf(search: Search, j: int) -> None:
    """Undo the changes on a product's shelf at once, since each alone would leave it overfull or with a gap."""
    items, shelf_of, candidates = search.rows.data.items, search.rows.current.shelf_of, search.candidates
    s = shelf_of[j] if shelf_of[j] != NONE else items[j].home_shelf
    for at in range(candidates.counts.changed if s != NONE else 0):
        k = candidates.changed[at]
        if s in (shelf_of[k], items[k].home_shelf):
            restore_product(search, k)
    search.rows.counters.work += candidates.counts.changed // 4
