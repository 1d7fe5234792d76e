"""Builds the `BlockData` of a problem."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

import numpy as np

from apsa_cli.domain.sales import blocks as domain
from apsa_cli.domain.sales.stock import ROUNDING, stock_in
from apsa_cli.solvers.runtime.records import Array, RecordMatrix, Records
from apsa_cli.solvers.sales.blocks.data import (
    AS_TODAY,
    Block,
    BlockData,
    Constants,
    Edge,
    Exemption,
    Item,
    Option,
    Segment,
    Shelf,
)
from apsa_cli.solvers.sales.problem import NONE, PinnedPlace, Problem
from apsa_cli.solvers.sales.profit import profit_curves


class Numbering(NamedTuple):
    """The numbers that the data gives to the domain's planograms and blocks, and the place that each item keeps."""

    planograms: dict[str, int]
    blocks: dict[domain.Block, int]
    homes: dict[int, PinnedPlace]


def block_data(problem: Problem, shelf_prices: Array) -> tuple[BlockData, Numbering]:
    planograms = {name: at for at, name in enumerate(dict.fromkeys(shelf.planogram for shelf in problem.shelves))}
    shelves, segments = _shelves(problem, planograms, shelf_prices)
    numbering = Numbering(planograms, _block_numbers(problem), _homes(problem))
    items = _items(problem, numbering.homes, shelves)
    nested = [[numbering.blocks.get(own, NONE) for own in domain.blocks_of(a)] for a in problem.articles]
    blocks_of = np.array([[*own, NONE][:2] for own in nested], int)[items["product"]]
    blocks, exemptions, allowed_pieces, may_spread = _blocks(problem, numbering, shelves)
    constants = Constants.new(
        product_count=len(problem.articles),
        tolerance=domain.block_tolerance(problem.store, problem.settings),
        typical_width=np.median(problem.width[items["some_shelf"][: len(nested)] != NONE].tolist() or [1.0]),
        typical_profit=problem.typical_profit,
        traffic_spread=_traffic_spread(problem),
        has_today=bool(problem.places) or problem.has_change_limit,
        has_rules=any(problem.edges),
        has_neighbour_rules=items["has_neighbour_rule"].any(),
        has_order=(blocks["rank"] != NONE).any(),
    )
    data = BlockData(
        constants=constants,
        items=items,
        options=_options(problem),
        edges=Edge.from_rows(tuple(edge) for own in problem.edges for edge in own),
        sets=problem.sets,
        shelves=shelves,
        first_shelves=np.searchsorted(shelves["planogram"], np.arange(len(planograms) + 1)),
        segments=segments,
        blocks=blocks,
        blocks_of=blocks_of,
        members=_members(items, blocks_of[: len(nested)]),
        exemptions=exemptions,
        allowed_pieces=allowed_pieces,
        may_spread=may_spread,
    )
    return data, numbering


def _shelves(problem: Problem, planograms: dict[str, int], prices: Array) -> tuple[Records[Shelf], Records[Segment]]:
    shelves, segments = Shelf.array(len(problem.shelves)), list[tuple[float, ...]]()
    shelves["kind"], shelves["room"], shelves["price"] = problem.kind_of, problem.room, prices
    shelves["fixture"] = np.unique([shelf.fixture for shelf in problem.shelves], return_inverse=True)[1]
    for name, number in planograms.items():
        planogram = problem.store.planograms[name]
        elevations = sorted(set(planogram.elevations.values()))
        columns = [[problem.shelf_index[shelf.name] for shelf in bay.shelves] for bay in planogram.bays]
        for bay, column in zip(planogram.bays, columns, strict=True):
            for at, (listed, s) in enumerate(zip(bay.shelves, column, strict=True)):
                shelf = shelves[s]
                shelf.planogram, shelf.traffic = number, listed.attractiveness
                shelf.elevation = elevations.index(planogram.elevations[listed.name])
                shelf.left, shelf.right = bay.left, bay.left * (1 + ROUNDING) + shelf.room
                shelf.below, shelf.above = column[max(at - 1, 0)], column[min(at + 1, len(column) - 1)]
                shelf.before = shelf.after = s
                shelf.first_segment = len(segments)
                if len({part.traffic for part in listed.segments}) > 1:
                    edges = pairwise(accumulate((part.capacity for part in listed.segments), initial=bay.left))
                    segments += [(*ends, part.traffic) for ends, part in zip(edges, listed.segments, strict=True)]
                shelf.end_segment = len(segments)
        for left, right in pairwise(columns):
            distances = np.abs(shelves["elevation"][left][:, None] - shelves["elevation"][right])
            shelves["after"][left] = np.array(right)[distances.argmin(axis=1)]
            shelves["before"][right] = np.array(left)[distances.argmin(axis=0)]
    return shelves, Segment.from_rows(segments)


def _traffic_spread(problem: Problem) -> float:
    traffics = ([part.traffic for part in shelf.segments] for shelf in problem.shelves)
    least_ratio = min(min(own) / max(own) if max(own) else 1.0 for own in traffics)
    return float(1 - least_ratio ** problem.curves["elasticity"].mean())


def _options(problem: Problem) -> RecordMatrix[Option]:
    options, products = Option.matrix(*problem.fits.shape), np.arange(len(problem.articles))
    options["fewest"], options["packs"] = problem.fewest, problem.packs
    for kind, s in enumerate(np.unique(problem.kind_of, return_index=True)[1]):
        options["most"][:, kind] = problem.most(products, np.full(len(products), s)) * problem.fits[:, kind]
    return options


def _homes(problem: Problem) -> dict[int, PinnedPlace]:
    """Return today's place by item. Without a limit on changes, a product keeps only a place that it could choose."""
    if not problem.has_change_limit:
        places = (problem.places.get(article.name, []) for article in problem.articles)
        singles = ((j, own[0]) for j, own in enumerate(places) if len(own) == 1)
        homes = (PinnedPlace(j, problem.shelf_index[place.shelf], place) for j, place in singles)
        return {home.product: home for home in homes if _facings_at(problem, home) != AS_TODAY}
    by_length = {j: sorted(own, key=lambda at: -at.place.length) for j, own in problem.pinned_by_product.items()}
    further = (place for own in by_length.values() for place in own[1:])
    return {j: own[0] for j, own in by_length.items()} | dict(enumerate(further, len(problem.articles)))


def _facings_at(problem: Problem, home: PinnedPlace) -> int:
    """Return the facings that give the product this very place, or AS_TODAY if it may choose none that do."""
    j, kind, length = home.product, problem.kind_of[home.shelf], home.place.length
    facings = round(length / problem.width[j])
    is_whole = math.isclose(facings * problem.width[j], length, rel_tol=ROUNDING)
    is_allowed = problem.fits[j, kind] and problem.fewest[j, kind] <= facings <= problem.max_facings[j]
    return facings if is_whole and is_allowed and len(problem.places[home.place.product]) == 1 else AS_TODAY


def _items(problem: Problem, homes: dict[int, PinnedPlace], shelves: Records[Shelf]) -> Records[Item]:
    count = len(problem.articles)
    products = np.array([*range(count), *(home.product for index, home in homes.items() if index >= count)])
    items = Item.array(len(products))
    items["product"], items["width"], items["curve"] = products, problem.width[products], problem.curves[products]
    items["substitutes"] = problem.set_of[products]
    items["is_required"][problem.required] = True
    items["is_listed_today"][:count] = [article.name in problem.places for article in problem.articles]
    items["has_neighbour_rule"][:count] = [any(edge.needs_neighbours for edge in own) for own in problem.edges]
    edge_counts = [len(own) for own in problem.edges]
    items["end_edge"][:count] = np.cumsum(edge_counts)
    items["first_edge"][:count] = items["end_edge"][:count] - edge_counts
    a_shelf_of_kind = np.unique(problem.kind_of, return_index=True)[1]
    items["some_shelf"][:count] = np.where(problem.fits.any(axis=1), a_shelf_of_kind[problem.fits.argmax(axis=1)], NONE)
    for index, pinned in homes.items():
        item, product = items[index], items[pinned.product]
        if index >= count:
            product.first_place, product.end_place = product.first_place or index, index + 1
        _set_home(problem, item, pinned, shelves[pinned.shelf].left)
    return items


def _set_home(problem: Problem, item: Item, pinned: PinnedPlace, shelf_left: float) -> None:
    home, place, article = item.home, pinned.place, problem.articles[pinned.product]
    home.shelf, home.facings, home.length = pinned.shelf, _facings_at(problem, pinned), place.length
    home.start, home.rank = shelf_left + place.start, problem.today.rows[place.shelf].index(place)
    home.curve, home.stock = item.curve, stock_in(problem.store, article, [place])
    item.is_scattered = len(problem.places[article.name]) > 1
    if item.is_scattered:  # Each place has its share of today's profit, and gains or loses alone by sliding.
        profit = article.profit * place.exposure / problem.today.exposures[article.name]
        figures = (np.array([figure]) for figure in (profit, place.exposure or 1.0, item.curve.elasticity))
        home.curve = profit_curves(*figures)[0]


def _block_numbers(problem: Problem) -> dict[domain.Block, int]:
    """Number the blocks that a rule applies to. A single product needs a block only beside a group or a brand."""
    if problem.settings.groups == "free":
        return {}
    blocks = dict.fromkeys(block for article in problem.articles for block in domain.blocks_of(article))
    siblings = Counter(block.within for block in blocks)
    shared = [b for b in blocks if b.kind != "product" and (not b.within or siblings[b.within] > 1)]
    ranks = problem.part.shop.ranks
    shared.sort(key=lambda block: ranks.get(block, math.inf))  # A layout without a start follows these numbers.
    parents = {block.within for block in shared}
    singles = [block for block in blocks if block.kind == "product" and block.within in parents]
    return {block: number for number, block in enumerate([*shared, *singles])}


def _blocks(
    problem: Problem, numbering: Numbering, shelves: Records[Shelf]
) -> tuple[Records[Block], Records[Exemption], Array, Array]:
    """Return the blocks, and the untidiness of today's that a limit on changes lets stay."""
    numbers, is_vertical = numbering.blocks, problem.settings.groups == "vertical"
    shared_count = sum(block.kind != "product" for block in numbers)
    allowed_pieces = np.ones((shared_count, len(shelves)), np.int16)
    may_spread = np.zeros((shared_count, shelves["fixture"].max() + 1, len(numbering.planograms)), bool)
    may_spread[[number for block, number in numbers.items() if block.kind == "brand"]] = True
    exempt: dict[int, list[tuple[int, int, bool]]] = defaultdict(list)
    if problem.has_change_limit and numbers:
        shop = problem.part.shop
        for s, number, pieces in _todays_pieces(problem, numbers):
            allowed_pieces[number, s], may_spread[number, shelves[s].fixture, shelves[s].planogram] = pieces, True
        inversions = sorted(own for name in numbering.planograms for own in shop.inversions_today[name])
        for pairs, may_overlap in ((shop.blocking_today.overlaps, True), (inversions, False)):
            for planogram, one, other in pairs:
                if planogram in numbering.planograms:
                    exempt[numbers[one]].append((numbers[other], numbering.planograms[planogram], may_overlap))
                    exempt[numbers[other]].append((numbers[one], numbering.planograms[planogram], may_overlap))
    blocks, exemptions = Block.array(len(numbers)), list[tuple[int, int, bool]]()
    for named, block in zip(numbers, blocks, strict=True):
        block.parent = numbers[domain.Block("group", named.within)] if named.within else len(numbers)
        block.is_single = named.kind == "product"
        block.is_column = is_vertical and not named.within and not block.is_single
        block.rank = problem.part.shop.ranks.get(named, NONE)
        block.first_exemption = len(exemptions)
        exemptions += exempt[numbers[named]]
        block.end_exemption = len(exemptions)
    return blocks, Exemption.from_rows(exemptions), allowed_pieces, may_spread


def _todays_pieces(problem: Problem, numbers: dict[domain.Block, int]) -> Iterator[tuple[int, int, int]]:
    """Yield each shelf and each group or brand that stands there today, with its number of pieces."""
    pieces = problem.part.shop.blocking_today.pieces
    for s, shelf in enumerate(problem.shelves):
        for place in problem.today.rows[shelf.name]:
            for block in domain.blocks_of(problem.store.articles_by_name[place.product]):
                if block.kind != "product" and block in numbers:
                    yield s, numbers[block], pieces[shelf.name, block]


def _members(items: Records[Item], blocks_of: Array) -> Array:
    """Return the products sorted by their blocks, and give each item its ranges of them."""
    members = np.lexsort(blocks_of.T[::-1])
    items["end_far"] = items["end_near"] = len(members)
    for depth, ranges in ((1, ("far", "near")), (2, ("near",))):
        first = 0
        for _, run in groupby(members, lambda j: blocks_of[j, :depth].tolist()):  # noqa: B023 (it is used at once)
            own = list(run)
            for name in ranges if len(own) > 1 else ():
                items[f"first_{name}"][own], items[f"end_{name}"][own] = first, first + len(own)
            first += len(own)
    return members
