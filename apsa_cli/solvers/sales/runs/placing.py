"""Finds a product a shelf and a block, and brings along the products that rules tie to it."""

from apsa_cli.domain.rules import HERE, OUT
from apsa_cli.solvers.annealing.random_stream import below, uniform
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.rows.edits import insert_anywhere, remove_product, stocked_item
from apsa_cli.solvers.sales.rows.facings import draw_facings
from apsa_cli.solvers.sales.rows.rules import is_satisfied, whereabouts
from apsa_cli.solvers.sales.rows.state import Edge
from apsa_cli.solvers.sales.runs.state import Search


@inlined
def draw_member(search: Search, j: int) -> int:
    """Draw a product of the same group, which may be the product itself."""
    own = search.groups.items[j]
    if own.group == NONE:
        return j
    return int(search.groups.members[own.first_member + below(search.rows.random, own.end_member - own.first_member)])


@outlined
def draw_shelf(search: Search, j: int) -> int:
    """Draw another shelf that takes the product, mostly at or beside its group. Return NONE if none was found."""
    rows, groups, random, own = search.rows, search.groups, search.rows.random, search.groups.items[j]
    only_shelf = rows.data.items[j].only_shelf
    if only_shelf != NONE:
        return NONE if only_shelf == rows.current.shelf_of[j] else only_shelf
    for _ in range(search.parameters.shelf_draws if own.end_fixture > own.first_fixture else 0):
        is_near_group = uniform(random) > search.parameters.any_shelf_share
        member = stocked_item(rows, draw_member(search, j)) if is_near_group else NONE
        if member != NONE and own.group != NONE:
            s, side = rows.current.shelf_of[member], below(random, 4)
            s = min(max(s + (side == 0) - (side == 1), groups.shelves[s].first), groups.shelves[s].last)
        else:
            first = groups.fixture_starts[own.first_fixture + below(random, own.end_fixture - own.first_fixture)]
            s = first + below(random, groups.shelves[first].last - first + 1)
        if rows.data.fits[j, rows.data.shelves[s].kind] and s != rows.current.shelf_of[j]:
            return int(s)
    return NONE


@inlined
def block_for(search: Search, j: int, s: int, old_block: int) -> int:
    """Return the block that a product joins on this shelf.

    Where a group can have several, that is one on the shelf or beside it, or else the one that it has just emptied.
    """
    groups, current, random = search.groups, search.rows.current, search.rows.random
    group, shelf = groups.items[j].group, groups.shelves[s]
    if group == NONE:
        return NONE
    if search.rows.data.has_pinned:
        side = 1 if below(random, 2) else -1
        for near in (s, s + side, s - side):
            count = current.rows[near].count if shelf.first <= near <= shelf.last else 0
            start = below(random, count)
            for at in range(count):
                slot = current.slots[near, (start + at) % count]
                if groups.items[slot.item].group == group:
                    return slot.block
        is_emptied = old_block != NONE and current.block_sizes[old_block] == 0
        if is_emptied and groups.block_fixtures[old_block] == shelf.fixture:
            return old_block
    return group * groups.fixture_count + shelf.fixture


@outlined
def move_to_shelf(search: Search, j: int, s: int) -> None:
    """Put a product on this shelf, whether or not it is stocked."""
    old_block = remove_product(search.rows, j)
    insert_anywhere(search.rows, s, j, draw_facings(search.rows, j, s), block_for(search, j, s, old_block))


@outlined
def follow_rules(search: Search, may_place: bool) -> None:
    """Repair the rules that the move has broken: each moved product stays, and its partners come, go or leave.

    A partner that moves has its own partners follow in turn. Unless `may_place`, partners can only leave the store.
    """
    data, journal, move = search.rows.data, search.rows.journal, search.rows.journal.move
    k = 0
    while k < move.moved_count and not move.is_void:
        j = journal.moved[k]
        journal.marks[j].settled_in = move.number
        for at in range(data.items[j].first_edge, data.items[j].end_edge):
            if journal.marks[data.edges[at].partner].settled_in != move.number:
                _mend_rule(search, j, data.edges[at], may_place)
        k += 1


@inlined
def _mend_rule(search: Search, j: int, edge: Edge, may_place: bool) -> None:
    rows, shelf_of = search.rows, search.rows.current.shelf_of
    own, other = stocked_item(rows, j), stocked_item(rows, edge.partner)
    suits_partner = other == NONE or edge.allowed_back & whereabouts(rows, j, shelf_of[other]) != 0
    if suits_partner and (own == NONE or is_satisfied(rows, edge, shelf_of[own])):
        return
    s = NONE
    if own != NONE and may_place:
        must_stay_stocked = rows.data.items[edge.partner].is_required or not edge.allowed & OUT
        if must_stay_stocked or uniform(rows.random) < search.parameters.follow_share:
            s = shelf_of[own] if edge.allowed & HERE else draw_shelf(search, edge.partner)
    if s == NONE:
        remove_product(rows, edge.partner)
    else:
        move_to_shelf(search, edge.partner, s)
