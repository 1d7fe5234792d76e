"""Counts the broken rules between two products. A product that stays at home may have several places."""

from apsa_cli.domain.rules import ELSEWHERE, HERE, OUT
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.blocks.data import Edge
from apsa_cli.solvers.sales.blocks.sequence.state import Search
from apsa_cli.solvers.sales.problem import NONE


@outlined
def broken_rules(search: Search, j: int) -> int:
    item, broken = search.data.items[j], 0
    for edge in range(item.first_edge, item.end_edge):
        broken += is_broken(search, j, search.data.edges[edge])
    search.counters.work += 4 * (item.end_edge - item.first_edge)
    return broken


@outlined
def is_broken(search: Search, j: int, edge: Edge) -> bool:
    """Return whether the two products' shelves break the rule."""
    return _forbids(search, j, edge.partner, edge.allowed) or _forbids(search, edge.partner, j, edge.allowed_back)


@outlined
def parted_neighbours(search: Search, j: int) -> int:
    """Return how often the product shares a shelf with one that it must stand next to, and does not."""
    item, parted = search.data.items[j], 0
    for index in range(item.first_edge, item.end_edge):
        edge = search.data.edges[index]
        for place in range(_place_count(search, j) if edge.needs_neighbours else 0):
            s = search.spots[_place(search, j, place)].shelf
            if s != NONE and _whereabouts(search, edge.partner, s) == HERE:
                parted += not _are_neighbours(search, j, edge.partner, s)
    return parted


@inlined
def _place_count(search: Search, j: int) -> int:
    return 1 + search.data.items[j].end_place - search.data.items[j].first_place


@inlined
def _place(search: Search, j: int, number: int) -> int:
    return search.data.items[j].first_place + number - 1 if number else j


@inlined
def _forbids(search: Search, j: int, partner: int, allowed: int) -> bool:
    for place in range(_place_count(search, j)):
        s = search.spots[_place(search, j, place)].shelf
        if s != NONE and not allowed & _whereabouts(search, partner, s):
            return True
    return False


@inlined
def _whereabouts(search: Search, j: int, s: int) -> int:
    for place in range(_place_count(search, j)):
        if search.spots[_place(search, j, place)].shelf == s:
            return HERE
    return OUT if search.spots[j].shelf == NONE else ELSEWHERE


@inlined
def _are_neighbours(search: Search, j: int, partner: int, s: int) -> bool:
    for place in range(_place_count(search, j)):
        for partners_place in range(_place_count(search, partner)):
            one, other = search.spots[_place(search, j, place)], search.spots[_place(search, partner, partners_place)]
            if one.shelf == other.shelf == s and abs(one.rank - other.rank) == 1:
                return True
    return False
