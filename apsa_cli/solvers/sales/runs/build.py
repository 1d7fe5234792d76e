"""Fills the search state of the runs from a problem."""

from collections import Counter, defaultdict

import numpy as np

from apsa_cli.domain.sales.blocks import Block
from apsa_cli.domain.sales.groups import Group, Grouping, group_of
from apsa_cli.domain.sales.places import Place
from apsa_cli.solvers.annealing.operators import operator_table
from apsa_cli.solvers.runtime.records import Array, Records
from apsa_cli.solvers.sales.bound.dual import DualSolution
from apsa_cli.solvers.sales.problem import NONE, Problem
from apsa_cli.solvers.sales.profit import profits
from apsa_cli.solvers.sales.rows.build import row_state
from apsa_cli.solvers.sales.rows.state import RowParameters, Slot
from apsa_cli.solvers.sales.runs import state


def search_state(problem: Problem, dual: DualSolution) -> state.Search:
    """Return the state of empty shelves, with the default parameters."""
    products, shelf_count = len(problem.articles), len(problem.shelves)
    groups, shelves = _numbered_groups(problem), _listed_shelves(problem)
    fixture_count = len(problem.store.shelves_by_fixture)
    block_fixtures = list(range(fixture_count)) * len(groups)
    block_of_place: dict[Place, int] = {}
    shared_today: list[int] = []
    if problem.has_change_limit and groups:
        today = Grouping(problem.store, problem.today.rows)
        block_of_place = _todays_blocks(problem, today, groups, block_fixtures)
        shared_today = _shared_today(problem, today, groups, shelves)

    rows = row_state(problem, dual, len(block_fixtures), RowParameters.new())
    for item in rows.data.items[products:]:
        item.home_block = block_of_place.get(problem.pinned[item.rank].place, NONE)
    items = state.ItemGroup.array(len(rows.data.items))
    members, fixture_starts = _members(problem, groups, items), _fixture_starts(problem, shelves, items)
    items["group"] = items["group"][rows.data.items["product"]]
    by_size = np.argsort(profits(problem.curves, problem.width, problem.packs[:, 0]), kind="stable")
    items["size_rank"][by_size] = np.arange(products)

    compound_parameters = state.CompoundParameters.new()
    return state.Search(
        rows,
        state.GroupData(
            items,
            shelves,
            members,
            fixture_starts,
            np.array(shared_today, int),
            by_size,
            np.array(block_fixtures, int),
            fixture_count,
        ),
        state.Contiguity(
            state.ShelfViolations.array(shelf_count), state.BlockMarks.array(len(block_fixtures)), state.Marker.new()
        ),
        _order(problem, groups),
        state.Sequence(state.Entry.array(products + 2), np.zeros(products, int)),
        state.Candidates(np.zeros(products, int), np.zeros(products, int), state.CandidateCounts.new()),
        state.Compound(
            state.CompoundProgress.new(allowance=compound_parameters.first_allowance * problem.typical_profit),
            shelves=np.zeros(shelf_count, int),
            counts_before=np.full(shelf_count, NONE),
            slots_before=Slot.matrix(*rows.current.slots.shape),
            products=np.zeros(max(len(items), shelf_count), int),
            parameters=compound_parameters,
        ),
        operator_table(state.Operator, state.OPERATOR_SHARES),
        state.MoveParameters.new(),
        state.GroupMoveParameters.new(),
    )


def _numbered_groups(problem: Problem) -> dict[Group, int]:
    """Number the groups that have a rank or could be split: of several products, or of one in several places today."""
    if problem.settings.groups == "free":
        return {}
    sizes: Counter[Group] = Counter()
    for j, article in enumerate(problem.articles):
        sizes[group_of(problem.store, article.name)] += len(problem.pinned_by_product.get(j, [None]))
    bound = (group for group, size in sizes.items() if size > 1 or Block("group", group[0]) in problem.part.shop.ranks)
    return {group: number for number, group in enumerate(bound)}


def _order(problem: Problem, groups: dict[Group, int]) -> state.Order:
    """Return the order of the groups. Under a limit on changes, two that are out of order today have none."""
    shop, fixtures = problem.part.shop, problem.store.shelves_by_fixture
    ranks = np.array([shop.ranks.get(Block("group", name), NONE) for name, _ in groups if shop.ranks], int)
    precedes = ((ranks[:, None] != NONE) & (ranks[:, None] < ranks)).astype(np.int8)
    sides = np.repeat(precedes - precedes.T, len(fixtures), axis=0)
    for fixture, name in enumerate(fixtures if problem.has_change_limit else ()):
        for _, first, second in shop.inversions_today[name]:
            one, other = groups[first.name, ""], groups[second.name, ""]
            sides[one * len(fixtures) + fixture, other] = sides[other * len(fixtures) + fixture, one] = 0
    count = len(sides)
    return state.Order(sides, state.Span.array(count), state.SpanUpdate.array(count), np.zeros(count, int))


def _listed_shelves(problem: Problem) -> Records[state.ListedShelf]:
    shelves, first = state.ListedShelf.array(len(problem.shelves)), 0
    for fixture, own in enumerate(problem.store.shelves_by_fixture.values()):
        part = shelves[first : first + len(own)]
        part["fixture"], part["first"], part["last"] = fixture, first, first + len(own) - 1
        first += len(own)
    return shelves


def _members(problem: Problem, groups: dict[Group, int], items: Records[state.ItemGroup]) -> Array:
    """Return the products group by group, and give each its group and that group's range."""
    by_group = defaultdict(list)
    for j, article in enumerate(problem.articles):
        if (group := group_of(problem.store, article.name)) in groups:
            by_group[groups[group]].append(j)
    members: list[int] = []
    for number, own in by_group.items():
        items["group"][own], items["first_member"][own] = number, len(members)
        members += own
        items["end_member"][own] = len(members)
    return np.array(members, int)


def _fixture_starts(problem: Problem, shelves: Records[state.ListedShelf], items: Records[state.ItemGroup]) -> Array:
    """Return the first shelf of each fixture that takes each product, and give the products their ranges."""
    firsts = np.unique(shelves["first"])
    kinds = (np.unique(problem.kind_of[shelves["first"] == first]) for first in firsts)
    is_open = np.column_stack([problem.fits[:, own].any(axis=1) for own in kinds])
    products, counts = items[: len(is_open)], is_open.sum(axis=1)
    products["first_fixture"], products["end_fixture"] = np.cumsum(counts) - counts, np.cumsum(counts)
    return np.asarray(firsts[np.nonzero(is_open)[1]])


def _todays_blocks(
    problem: Problem, today: Grouping, groups: dict[Group, int], block_fixtures: list[int]
) -> dict[Place, int]:
    """Return the block of each of today's places. Each further part of a split group is added as a new block."""
    fixtures, block_of_place = list(problem.store.shelves_by_fixture), {}
    for (group, name), runs in today.runs.items():
        fixture = fixtures.index(name)
        for number, run in enumerate(runs if group in groups else ()):
            block = groups[group] * len(fixtures) + fixture
            if number:
                block = len(block_fixtures)
                block_fixtures.append(fixture)
            block_of_place.update(dict.fromkeys(run, block))
    return block_of_place


def _shared_today(
    problem: Problem, today: Grouping, groups: dict[Group, int], shelves: Records[state.ListedShelf]
) -> list[int]:
    """Return the groups that each shelf shares with the next today, and give the shelves their ranges."""
    shared_today: list[int] = []
    for (left, _), shared in today.shared.items():
        shelf = shelves[problem.shelf_index[left]]
        shelf.first_shared = len(shared_today)
        shared_today += sorted(groups[group] for group in shared if group in groups)
        shelf.end_shared = len(shared_today)
    return shared_today
