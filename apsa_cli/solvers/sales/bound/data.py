"""The data of the Lagrangian subproblem.

A segment whose traffic lies between two bands counts as a mix of both, with the same length and exposure. That only
adds choices, so the bound stays valid.
"""

from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from apsa_cli.domain.sales.stock import stock_in
from apsa_cli.domain.store import Shelf
from apsa_cli.solvers.runtime.records import Array, Record, Records
from apsa_cli.solvers.sales.problem import NONE, PinnedPlace, Problem
from apsa_cli.solvers.sales.profit import ProfitCurve, flat_curves, power_laws_above, profits, safe_log

# Limits on the exposure are widened by this share, so that rounding cuts off no plan.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class RelaxationParameters:
    """How finely the store is described. More dual prices give a tighter bound, and take more steps to optimise.

    A store with very many fixtures passes the limits, since each fixture needs a zone, which may need two bands.
    """

    most_shelves_as_zones: int = 12  # Up to this many shelves, each is a zone of its own.
    most_zones: int = 32
    most_zones_of_planograms: int = 64  # Their shelves mostly have one band each.
    fewest_zones: int = 6  # Very many products get as few as this, so that their facings have an option each.
    most_options: int = 300_000  # Past this, an option that would have one count of facings has several.
    most_options_in_a_zone: int = 48  # Of one product.
    most_bands_in_a_zone: int = 32
    most_bands: int = 160  # In all zones together.
    length_steps: int = 240  # A zone's highest exposure is tabulated for this many lengths.


class Product(Record):
    width: float
    weight: float = 1.0  # Its profit counts this many times: the slope of the tangent to its set of substitutes.
    log_weight: float
    is_required: bool
    changes_if_placed: int  # 1 if it is a change to place the product afresh.
    changes_if_left_out: int
    first_option: int  # Its range of `options`.
    end_option: int
    first_place: int  # Its range of `places`.
    end_place: int
    # The subproblem's answer. The zone is NONE if the product is left out, or stays as it is today.
    reduced_profit: float
    profit: float
    chosen_zone: int = NONE


class ZoneOption(Record):
    """A zone that a product may choose, with a range of facings. The curve bounds its profit in that range."""

    curve: ProfitCurve
    zone: int
    is_fixed: bool  # Whether it has one count of facings in one band of traffic. The curve is then flat.
    min_facings: int
    max_facings: int
    facings: int  # The best at the last prices, where the next search for them starts.


class KeptPlace(Record):
    """A place of today's that a product may keep without a change. By sliding it can reach a range of mean traffic."""

    curve: ProfitCurve
    length: float
    lowest_traffic: float
    highest_traffic: float
    zone: int


class Zone(Record):
    first_band: int  # Its range of `bands`. Its `envelope` starts at the same index.
    end_band: int
    end_vertex: int
    length_step: float  # The step between the lengths in its row of `highest_exposures`.


class Band(Record):
    """The part of a zone's length that has about the same traffic."""

    traffic: float
    log_traffic: float
    length: float
    price: float
    used: float  # The length that the products take at these prices.


class Vertex(Record):
    """A vertex of the lower convex envelope of a zone's prices, as a function of the traffic."""

    traffic: float
    log_traffic: float
    price: float
    log_slope: float  # Of the edge to the next vertex.
    band: int


class SubproblemData(NamedTuple):
    products: Records[Product]
    options: Records[ZoneOption]
    places: Records[KeptPlace]
    zones: Records[Zone]
    bands: Records[Band]
    envelope: Records[Vertex]
    highest_exposures: Array  # [zone, k]: the most exposure that a stretch of k length steps can have there.


def subproblem_data(problem: Problem, parameters: RelaxationParameters) -> tuple[SubproblemData, Array]:
    """Return the data, and each shelf's zone."""
    zone_shelves = _zone_shelves(problem, parameters)
    zone_of = np.zeros(len(problem.shelves), int)
    for zone, shelves in enumerate(zone_shelves):
        zone_of[shelves] = zone
    zones, bands = _zones_and_bands(problem, zone_shelves, parameters)
    longest = np.array([problem.room[shelves].max() for shelves in zone_shelves])
    zones["length_step"] = longest / parameters.length_steps
    highest_exposures = [
        _highest_exposures(problem, shelves, zone.length_step * np.arange(parameters.length_steps + 1))
        for shelves, zone in zip(zone_shelves, zones, strict=True)
    ]

    products = Product.array(len(problem.articles))
    products["width"] = problem.width
    products["is_required"][problem.required] = True
    options = _zone_options(problem, products, zone_shelves, parameters)
    places = _kept_places(problem, products, zone_of)
    envelope = Vertex.array(len(bands))
    return SubproblemData(products, options, places, zones, bands, envelope, np.array(highest_exposures)), zone_of


def _zone_shelves(problem: Problem, parameters: RelaxationParameters) -> list[list[int]]:
    """Return the shelves of each zone. No zone has shelves of two fixtures."""
    shelves = range(len(problem.shelves))
    most_zones, most_shelves = parameters.most_zones, parameters.most_shelves_as_zones
    products_taken: list[object] = [column.tobytes() for column in np.packbits(problem.fits, axis=0).T]
    if problem.store.planograms:
        # Shelves of one kind have the same traffic and stock too. Only today's places tell them apart.
        affordable = max(parameters.fewest_zones, parameters.most_options // int(problem.max_facings.clip(1, 8).sum()))
        most_zones = min(parameters.most_zones_of_planograms, affordable)
        products_taken = list(range(len(products_taken)))
        most_shelves = most_zones if problem.has_change_limit else most_shelves
    if len(shelves) <= most_shelves:
        return [[s] for s in shelves]
    # In a list of shelves the stock is the same on all.
    stocks = problem.packs.sum(axis=0, where=np.isfinite(problem.packs))
    likeness = list(zip(problem.fits.sum(axis=0), stocks, strict=True))
    alike: dict[str, dict[object, list[int]]] = {}
    for s in sorted(shelves, key=lambda s: likeness[problem.kind_of[s]]):
        alike.setdefault(problem.shelves[s].fixture, {}).setdefault(products_taken[problem.kind_of[s]], []).append(s)
    total = sum(map(len, alike.values()))
    zones = []
    for own in (list(sets.values()) for sets in alike.values()):
        # Past the limit, shelves that take about as many products, and as much stock, share a zone.
        parts = min(len(own), max(1, len(own) * most_zones // total))
        zones += [[s for at in part for s in own[at]] for part in np.array_split(np.arange(len(own)), parts)]
    return zones


def _zones_and_bands(
    problem: Problem, zone_shelves: list[list[int]], parameters: RelaxationParameters
) -> tuple[Records[Zone], Records[Band]]:
    most = min(parameters.most_bands_in_a_zone, max(2, parameters.most_bands // len(zone_shelves)))
    zones = Zone.array(len(zone_shelves))
    rows: list[tuple[float, ...]] = []
    for zone, shelves in zip(zones, zone_shelves, strict=True):
        traffic, length = np.array(
            [
                (segment.traffic, segment.capacity * problem.room[s] / problem.shelves[s].capacity)
                for s in shelves
                for segment in problem.shelves[s].segments
            ]
        ).T
        bands = np.unique(traffic)
        if len(bands) > most:
            bands = bands[np.linspace(0, len(bands) - 1, most).round().astype(int)]
        zone.first_band, zone.end_band = len(rows), len(rows) + len(bands)
        for band, log, indicator in zip(bands, safe_log(bands), np.eye(len(bands)), strict=True):
            share_of_each_segment = np.interp(traffic, bands, indicator)
            rows.append((band, log, (length * share_of_each_segment).sum(), 0.0, 0.0))
    return zones, Band.from_rows(rows)


def _zone_options(
    problem: Problem, products: Records[Product], zone_shelves: list[list[int]], parameters: RelaxationParameters
) -> Records[ZoneOption]:
    """Return each product's options in the zones that take it, and give the products their ranges of them.

    One power law serves all the facings of a product that cannot run out. Any other has an option for each count, and
    so has a product in a planogram, where that makes the subproblem a matter of looking up profits.
    """
    offers = np.stack([_offers(problem, shelves) for shelves in zone_shelves], axis=2)
    j, zone = np.nonzero(offers[1])
    fewest, most, packs = offers[:, j, zone]
    is_split = np.isfinite(packs) & (problem.curves["refill_demand"][j] > 0) | bool(problem.store.planograms)
    most_ranges = min(parameters.most_options_in_a_zone, max(1, parameters.most_options // max(1, is_split.sum())))
    ranges = np.where(is_split, np.minimum(most - fewest + 1, most_ranges), 1).astype(int)
    j, zone, fewest, most, packs, parts = (np.repeat(own, ranges) for own in (j, zone, fewest, most, packs, ranges))
    number = np.arange(len(j)) - np.repeat(np.cumsum(ranges) - ranges, ranges)
    # The ranges grow with the cube of their number, since the first facings differ most in their stock.
    first, end = (
        fewest + at + np.floor((most - fewest + 1 - parts) * (at / parts) ** 3) for at in (number, number + 1)
    )

    traffics = [[part.traffic for s in shelves for part in problem.shelves[s].segments] for shelves in zone_shelves]
    least, usual, highest = (np.array([of(own) for own in traffics])[zone] for of in (min, np.mean, max))
    length, curves = first * problem.width[j], problem.curves[j]
    stocks = packs * np.where(curves["scale"] > 0, end - 1, first)
    options = ZoneOption.array(len(j))
    options["zone"], options["min_facings"], options["max_facings"], options["facings"] = zone, first, end - 1, first
    options["curve"] = power_laws_above(curves, stocks, length * usual, length * least)
    options["is_fixed"] = is_fixed = is_split.repeat(ranges) & (end - first == 1) & (least == highest)
    options["curve"][is_fixed] = flat_curves(profits(curves[is_fixed], (length * least)[is_fixed], stocks[is_fixed]))
    counts = np.bincount(j, minlength=len(products))
    products["first_option"], products["end_option"] = np.cumsum(counts) - counts, np.cumsum(counts)
    return options


def _offers(problem: Problem, shelves: list[int]) -> Array:
    """Return three rows by product: its fewest facings on these shelves, its most or 0, and the best stock of one."""
    kinds = np.unique(problem.kind_of[shelves])
    fits, fewest, packs = problem.fits[:, kinds], problem.fewest[:, kinds], problem.packs[:, kinds]
    fitting = np.minimum(problem.max_facings, np.floor(problem.room[shelves].max() / problem.width))
    least = fewest.min(axis=1, where=fits, initial=fewest.max())
    most = np.maximum(fitting, fewest.max(axis=1, where=fits, initial=0)) * fits.any(axis=1)
    most_packs, fewest_packs = packs.max(axis=1, where=fits, initial=0), packs.min(axis=1, where=fits, initial=np.inf)
    return np.array([least, most, np.where(problem.curves["scale"] > 0, most_packs, fewest_packs)])


def _kept_places(problem: Problem, products: Records[Product], zone_of: Array) -> Records[KeptPlace]:
    """Return the places that may be kept under a limit on changes, and tell the products which choices are changes."""
    if not problem.has_change_limit:
        return KeptPlace.array(0)
    products["changes_if_placed"] = [article.name not in problem.places for article in problem.articles]
    starts = _start_ranges(problem)
    rows: list[tuple[object, ...]] = []
    for j, places in problem.pinned_by_product.items():
        product = products[j]
        product.changes_if_placed = product.changes_if_left_out = 1
        product.first_place, product.end_place = len(rows), len(rows) + len(places)
        ranges = [_traffic_range(problem.shelves[at.shelf], at.place.length, *starts[at]) for at in places]
        ends = zip(*ranges, strict=True)
        extremes = np.array([sum(at.place.length * mean for at, mean in zip(places, end, strict=True)) for end in ends])
        own_curve, stock = (
            problem.curves[[j]],
            stock_in(problem.store, problem.articles[j], (at.place for at in places)),
        )
        if len(places) > 1:  # Its profit is no sum over its places, so it is granted the most that they could earn.
            curve = flat_curves(profits(own_curve, extremes, stock).max(keepdims=True) / len(places))[0]
        else:
            curve = power_laws_above(own_curve, np.array([stock]), extremes.mean(keepdims=True), extremes[:1])[0]
        rows += ((curve, at.place.length, *own, zone_of[at.shelf]) for at, own in zip(places, ranges, strict=True))
    return KeptPlace.from_rows(rows)


def _start_ranges(problem: Problem) -> dict[PinnedPlace, tuple[float, float]]:
    """Return the first and last start of each place. With no change to spare, its neighbours stay beside it."""
    if problem.settings.max_changes != problem.forced_changes:
        return {at: (0.0, problem.room[at.shelf] - at.place.length) for at in problem.pinned}
    before, held = {}, np.zeros(len(problem.shelves))
    for at in problem.pinned:
        before[at] = held[at.shelf]
        held[at.shelf] += at.place.length
    return {at: (start, start + problem.room[at.shelf] - held[at.shelf]) for at, start in before.items()}


def _traffic_range(shelf: Shelf, length: float, first: float, last: float) -> tuple[float, float]:
    """Return the least and the greatest mean traffic of a stretch that starts from `first` to `last`."""
    means = _extreme_exposures(shelf, np.array([length]), first, last) / length
    slack = _ROUNDING * means.max()
    return float(max(0.0, means.min() - slack)), float(means.max() + slack)


def _highest_exposures(problem: Problem, shelves: list[int], lengths: Array) -> Array:
    """Return the most exposure that a stretch of each length can have on any of the shelves."""
    highest = np.zeros(len(lengths))
    for s in shelves:
        exposures = _extreme_exposures(problem.shelves[s], lengths, 0.0, np.maximum(problem.room[s] - lengths, 0))
        highest = np.maximum(highest, exposures.max(axis=0) * (lengths <= problem.room[s] * (1 + _ROUNDING)))
    return highest * (1 + _ROUNDING)


def _extreme_exposures(shelf: Shelf, lengths: Array, first: float, last: float | Array) -> Array:
    """Return a column of exposures for each length, which holds its least and greatest for a start in this range.

    The exposure is piecewise linear in the start, so its extremes are where an end of the stretch meets a segment's.
    """
    edges = np.array(list(accumulate((part.capacity for part in shelf.segments), initial=0.0)))
    cumulative = list(accumulate((part.capacity * part.traffic for part in shelf.segments), initial=0.0))
    starts = np.clip(np.vstack([edges[:, None] - 0 * lengths, edges[:, None] - lengths]), first, last)
    return np.asarray(np.interp(starts + lengths, edges, cumulative) - np.interp(starts, edges, cumulative))
