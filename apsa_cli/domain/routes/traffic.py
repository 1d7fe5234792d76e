"""The routes that shoppers walk under a plan, and the traffic that they make."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array, vstack

from apsa_cli.domain.checks import collect_spaces
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.routes.floor import Cell, SegmentKey
from apsa_cli.domain.routes.paths import ShortestPaths
from apsa_cli.domain.store import Segment, Store

# Pieces of a product that differ by less than this are equally long, and its stop is then at the first.
EQUAL_LENGTH = 1e-6
# Chances are worked out for this many pairs of a cell and a leg or route at a time, which bounds the memory.
_PAIRS_AT_ONCE = 4_000_000
# Stands in for the chance 0 of missing a cell, whose logarithm is not finite.
_NEVER = 1e-300


class Routes:
    """A plan's routes. Each basket is walked once from each entrance, and each such shopper counts the same."""

    def __init__(self, store: Store, plan: Plan) -> None:
        self._floor = floor = store.floor_plan
        self.stop_segments = stop_segments(store, plan)  # By stocked fast-mover.
        self._paths = paths = ShortestPaths(floor, map(floor.stops.__getitem__, self.stop_segments.values()))
        self._stops = {name: paths.waypoint_number[floor.stops[key]] for name, key in self.stop_segments.items()}
        self._between: list[list[int]] = paths.between.tolist()
        lists = Counter(map(self._stops_of, store.baskets))
        self._routes = [self._route(entrance, stops) for stops in lists for entrance in paths.entrances]
        self._shoppers = np.repeat(list(lists.values()), len(paths.entrances))  # By route.

    @cached_property
    def mean_walk(self) -> float:
        """The mean number of steps from the entrance to the checkout."""
        steps = [sum(self._between[start][end] for start, end in pairwise(route)) for route in self._routes]
        return int(self._shoppers @ steps) / int(self._shoppers.sum())

    @cached_property
    def segment_shares(self) -> dict[SegmentKey, float]:
        """The model's w: the share of the shoppers who pass each segment, as the mean over its front cells."""
        shares = self.shares_passing(self._floor.front_cells)
        return {key: sum(map(shares.__getitem__, front)) / len(front) for key, front in self._floor.fronts.items()}

    def shares_passing(self, cells: Iterable[Cell]) -> dict[Cell, float]:
        """Return the share of the shoppers who pass each of these open cells at least once."""
        cells = list(cells)
        numbers = np.array([self._paths.cell_number[cell] for cell in cells])
        legs: dict[tuple[int, int], int] = {}
        walked = [legs.setdefault(leg, len(legs)) for route in self._routes for leg in pairwise(route)]
        ends = np.cumsum([0, *(len(route) - 1 for route in self._routes)])
        legs_of_routes = csr_array((np.ones(len(walked)), walked, ends), (len(self._routes), len(legs)))

        at_once, (starts, goals) = max(1, _PAIRS_AT_ONCE // len(cells)), np.array(list(legs)).T
        blocks = (slice(first, first + at_once) for first in range(0, len(legs), at_once))
        misses = (1 - self._paths.chances(starts[block], goals[block], numbers) for block in blocks)
        log_misses = vstack([csr_array(np.log(np.maximum(miss, _NEVER))) for miss in misses], format="csr")
        passing = np.zeros(len(cells))
        for first in range(0, len(self._routes), at_once):
            block = slice(first, first + at_once)
            passing -= (legs_of_routes[block] @ log_misses).expm1().T @ self._shoppers[block]
        return dict(zip(cells, np.minimum(passing / self._shoppers.sum(), 1).tolist(), strict=True))

    def route_of(self, basket: Iterable[str], entrance: Cell) -> list[Cell]:
        """Return the entrance, the basket's stops in the order of their visits, and the checkout."""
        route = self._route(self._paths.waypoint_number[entrance], self._stops_of(basket))
        return [self._paths.waypoints[number] for number in route]

    def _stops_of(self, basket: Iterable[str]) -> tuple[int, ...]:
        return tuple(sorted({self._stops[name] for name in basket if name in self._stops}))

    def _route(self, entrance: int, stops: tuple[int, ...]) -> list[int]:
        """Return the nearest-neighbour route. The stops are in reading order, so that settles a tie."""
        route, left = [entrance], list(stops)
        while left:
            route.append(min(left, key=self._between[route[-1]].__getitem__))
            left.remove(route[-1])
        return [*route, int(self._paths.nearest_checkout[route[-1]])]


def with_walked_traffic(store: Store, list_share: float, shares: Mapping[SegmentKey, float]) -> Store:
    """Return the store for APSA in which each segment has the traffic (1 − s)·`traffic` + s·w."""

    def walked(segment: Segment, share: float) -> Segment:
        return Segment(segment.capacity, min(1.0, (1 - list_share) * segment.traffic + list_share * share))

    shelves = (
        replace(shelf, segments=tuple(walked(own, shares[shelf.name, k]) for k, own in enumerate(shelf.segments, 1)))
        for shelf in store.shelves
    )
    return Store(store.name, store.products, tuple(shelves), store.rules, store.length_unit)


def stop_segments(store: Store, plan: Plan) -> dict[str, SegmentKey]:
    """Return the segment where each stocked fast-mover has the most length."""
    rank = {key: index for index, key in enumerate(store.floor_plan.fronts)}
    segments = {}
    for name, shelves in collect_spaces(store, plan).items():
        if store.products_by_name[name].fast_mover:
            pieces = {(shelf, number): space for shelf, own in shelves.items() for number, space in own.items()}
            enough = max(pieces.values()) - EQUAL_LENGTH
            segments[name] = min((key for key, space in pieces.items() if space >= enough), key=rank.__getitem__)
    return segments
