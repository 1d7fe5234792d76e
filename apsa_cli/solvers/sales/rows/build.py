"""Fills the rows' search state from a problem."""

import math
from itertools import accumulate, groupby

import numpy as np

from apsa_cli.domain.sales.blocks import blocks_of
from apsa_cli.domain.sales.stock import stock_in
from apsa_cli.solvers.annealing.random_stream import RandomStream
from apsa_cli.solvers.runtime.records import Records
from apsa_cli.solvers.sales.bound.dual import DualSolution
from apsa_cli.solvers.sales.problem import NONE, PinnedPlace, Problem
from apsa_cli.solvers.sales.profit import curve_of_part, safe_log
from apsa_cli.solvers.sales.rows import state


def row_state(problem: Problem, dual: DualSolution, blocks: int, parameters: state.RowParameters) -> state.RowState:
    """Return the state of empty shelves, for a way of placing groups that has this many blocks."""
    items, products, shelves = _items(problem, dual), len(problem.articles), len(problem.shelves)
    shortest_first = np.sort(items["min_facings"] * items["width"])
    most_on_a_shelf = int(np.searchsorted(np.cumsum(shortest_first), problem.room.max(), side="right"))
    # The share alone would leave a row of one or two products next to no spare slots.
    slots = min(len(items), int(parameters.spare_slots * most_on_a_shelf) + 3)
    data = state.ProblemData(
        items,
        state.Edge.from_rows((*edge, edge.ties) for own in problem.edges for edge in own),
        *_shelves_and_segments(problem, dual),
        fits=np.ascontiguousarray(problem.fits),
        product_count=products,
        has_pinned=bool(problem.pinned),
        has_neighbour_rules=bool(items["needs_neighbours"].any()),
        has_order=bool((items["block_rank"] != NONE).any()),
        longest_pack=float(min(shortest_first[-1], problem.room.max())),
    )
    current = state.Current(
        slots=state.Slot.matrix(shelves, slots),
        rows=state.Row.array(shelves),
        shelf_of=np.full(len(items), NONE),
        block_sizes=np.zeros(blocks, int),
        product_violations=np.zeros(products, int),
        totals=state.Totals.new(),
    )
    journal = state.Journal(
        move=state.Move.new(),
        touched=np.zeros(shelves, int),
        is_touched=np.zeros(shelves, bool),
        slots_before=state.Slot.matrix(shelves, slots),
        rows_before=state.Row.array(shelves),
        moved=np.zeros(products, int),
        marks=state.ProductMarks.array(products),
    )
    incumbent = state.Incumbent(
        slots=state.Slot.matrix(shelves, slots),
        counts=np.zeros(shelves, int),
        stale=np.zeros(shelves, int),
        is_stale=np.zeros(shelves, bool),
        totals=state.IncumbentTotals.new(profit=-math.inf, score=-math.inf),
    )
    sets = state.SetState.array(len(problem.sets))
    sets["substitutes"] = problem.sets
    return state.RowState(
        data,
        current,
        journal,
        incumbent,
        state.Counters.new(),
        RandomStream.new(state=problem.settings.seed),
        parameters,
        state.Substitution(sets, np.zeros(len(sets), int), state.Count.new()),
        state.CachedProfit.matrix(len(items) * bool(items["can_run_out"].any()), state.CACHED_PROFITS),
        offsets=np.zeros(state.MOST_OFFSETS),
        offset_profits=np.zeros((slots, state.MOST_OFFSETS)),
        best_sums=np.zeros((slots, state.MOST_OFFSETS)),
    )


def _shelves_and_segments(problem: Problem, dual: DualSolution) -> tuple[Records[state.Shelf], Records[state.Segment]]:
    """Return the shelves and their segments. Neighbouring segments with the same traffic become one."""
    shelves = state.Shelf.array(len(problem.shelves))
    shelves["capacity"] = [shelf.capacity for shelf in problem.shelves]
    shelves["traffic"] = [shelf.attractiveness for shelf in problem.shelves]
    shelves["room"], shelves["kind"], shelves["price"] = problem.room, problem.kind_of, dual.shelf_prices
    shelves["log_traffic"], shelves["log_price"] = safe_log(shelves["traffic"]), safe_log(dual.shelf_prices)
    segments: list[tuple[float, ...]] = []
    for record, shelf in zip(shelves, problem.shelves, strict=True):
        record.first_segment, left, exposure = len(segments), 0.0, 0.0
        for traffic, alike in groupby(shelf.segments, lambda segment: segment.traffic):
            *_, right = accumulate((segment.capacity for segment in alike), initial=left)
            segments.append((left, right, traffic, exposure))
            left, exposure = right, exposure + traffic * (right - left)
        record.end_segment = len(segments)
    return shelves, state.Segment.from_rows(segments)


def _items(problem: Problem, dual: DualSolution) -> Records[state.Item]:
    count = len(problem.articles)
    items = state.Item.array(count + len(problem.pinned))
    products = items[:count]
    products["product"], products["curve"], products["width"] = np.arange(count), problem.curves, problem.width
    products["min_facings"], products["max_facings"] = problem.min_facings, problem.max_facings
    # Without planograms, a facing holds the same stock on every shelf.
    products["stock_per_facing"], products["set"] = problem.packs[:, 0], problem.set_of
    products["needs_neighbours"] = [any(edge.needs_neighbours for edge in own) for own in problem.edges]
    products["reduced_profit"] = dual.reduced_profits
    products["dual_weight"], products["log_dual_weight"] = dual.weights, np.log(dual.weights)
    products["is_required"][problem.required] = True
    edge_ends = list(accumulate(map(len, problem.edges), initial=0))
    products["first_edge"], products["end_edge"] = edge_ends[:-1], edge_ends[1:]
    for product, article in zip(products, problem.articles, strict=True):
        if main_place := problem.main_places.get(article.name):
            product.home_shelf = problem.shelf_index[main_place.shelf]
        if only_shelf := main_place.shelf if article.locked and main_place else article.on_shelf:
            product.only_shelf = problem.shelf_index[only_shelf]
        product.block_rank = problem.part.shop.ranks.get(blocks_of(article)[0], NONE)
        product.change_cost = not (main_place and problem.has_change_limit)
    if not problem.has_change_limit:  # Then the count of changes only serves to stay near today's layout.
        products["free_shelf"] = products["home_shelf"]
    _add_pinned_places(problem, items)
    items["can_run_out"] = (items["curve"]["refill_demand"] > 0) & np.isfinite(items["stock_per_facing"])
    return items


def _add_pinned_places(problem: Problem, items: Records[state.Item]) -> None:
    ranks, end = {pinned: rank for rank, pinned in enumerate(problem.pinned)}, len(problem.articles)
    for j, places in problem.pinned_by_product.items():
        product = items[j]
        product.first_place, product.end_place = end, end + len(places)
        items[end].change_cost = -1
        stock = stock_in(problem.store, problem.articles[j], (pinned.place for pinned in places))
        for item, pinned in zip(items[end : end + len(places)], places, strict=True):
            place = pinned.place
            item.curve = curve_of_part(product.curve, place.exposure / problem.today.exposures[place.product])
            item.product, item.width, item.is_pinned, item.block_rank = j, place.length, True, product.block_rank
            item.stock_per_facing, item.set, item.needs_neighbours = stock, product.set, product.needs_neighbours
            item.home_shelf, item.rank = pinned.shelf, ranks[pinned]
            item.home_facings = min(round(place.length / product.width), product.max_facings)
            item.may_reorder = len(places) == 1 and not _could_get_afresh(problem, pinned)
        end += len(places)


def _could_get_afresh(problem: Problem, pinned: PinnedPlace) -> bool:
    """Return whether the product could be put on its shelf afresh with the length that it has there."""
    j, facings = pinned.product, pinned.place.length / problem.width[pinned.product]
    is_whole = math.isclose(facings, round(facings))
    is_allowed = is_whole and problem.min_facings[j] <= round(facings) <= problem.max_facings[j]
    return bool(is_allowed and problem.fits[j, problem.kind_of[pinned.shelf]])
