"""Translates a floor and its baskets into the kernels' arrays."""

from collections import Counter
from itertools import chain

import numpy as np

from apsa_cli.domain.routes.limits import MAX_FAST_MOVERS_IN_A_BASKET
from apsa_cli.domain.store import Store
from apsa_cli.solvers.apsa.shelf.encoding import Encoding
from apsa_cli.solvers.routes.network import Network
from apsa_cli.solvers.routes.parameters import ScreenParameters
from apsa_cli.solvers.routes.state import (
    KEY_BITS,
    Estimate,
    FloorData,
    Screen,
    SegmentFront,
    Shoppers,
    StopChange,
    StopEffect,
    Totals,
    Traffic,
    Trip,
    Trips,
)

# Trips count toward the traffic until they have this many chances in all, each of which takes 8 bytes.
_MAX_CHANCES = 12_000_000


def floor_data(store: Store, network: Network, list_share: float) -> FloorData:
    traffic = [segment.traffic for shelf in store.shelves for segment in shelf.segments]
    ends = np.cumsum(list(map(len, network.fronts)))
    segments = SegmentFront.from_rows(
        ((1 - list_share) * given, list_share / len(front), stop, end - len(front), end)
        for given, front, stop, end in zip(traffic, network.fronts, network.stops, ends, strict=True)
    )
    return FloorData(
        segments,
        np.concatenate(network.fronts).astype(np.uint32),
        (network.steps.astype(np.int64) << KEY_BITS | np.arange(len(network.steps))) << KEY_BITS,
        network.legs.astype(np.uint32),
        network.misses,
        network.nearest_checkout.astype(np.uint32),
    )


class Lists:
    """The baskets, each as the kernels' numbers of the fast-movers in it that a plan could stock."""

    def __init__(self, store: Store, encoding: Encoding, network: Network) -> None:
        products = encoding.problem.products
        numbers = {products[j].name: number for j, number in encoding.number.items() if products[j].fast_mover}
        counts = Counter(tuple(sorted({numbers[name] for name in own if name in numbers})) for own in store.baskets)
        self._lists, self._network, self._products = sorted(counts), network, len(encoding.order)
        # By list and entrance.
        self._shoppers = np.repeat([counts[own] for own in self._lists], len(network.entrances))
        self._sizes = np.repeat(list(map(len, self._lists)), len(network.entrances))
        self.trip_count = len(self._shoppers)

    def trips(self, random: np.random.Generator, sample_size: int | None = None) -> Trips:
        """Return the trips of all shoppers, or of a random sample of them."""
        shoppers = self._shoppers
        if sample_size is not None:
            shoppers = random.multivariate_hypergeometric(shoppers, sample_size)
        chosen = random.permutation(np.flatnonzero(shoppers))
        counted = min(len(chosen), _MAX_CHANCES // self._network.row_length)
        # In the order of their sizes, the processor can foresee where the kernel's loops end.
        chosen = chosen[np.lexsort((self._sizes[chosen], np.arange(len(chosen)) >= counted))]
        (lists, doors), sizes = np.divmod(chosen, len(self._network.entrances)), self._sizes[chosen]
        trips = Trip.array(len(chosen))
        trips["shoppers"][:], trips["entrance"][:] = shoppers[chosen], self._network.entrances[doors]
        trips["first_item"][:], trips["end_item"][:] = sizes.cumsum() - sizes, sizes.cumsum()
        items = np.fromiter(chain.from_iterable(self._lists[own] for own in lists), np.uint32)
        first_trip = np.cumsum([0, *np.bincount(items, minlength=self._products)])
        trips_of = np.repeat(np.arange(len(trips), dtype=np.uint32), sizes)[np.argsort(items, kind="stable")]
        misses = np.zeros((counted, self._network.row_length), np.float32)
        totals = int(trips["shoppers"].sum()), int(trips["shoppers"][:counted].sum())
        return Trips(trips, items, first_trip, trips_of, misses, *totals)


def new_shoppers(floor: FloorData, trips: Trips) -> Shoppers:
    """Return the state of these trips. The kernel walks them when it starts."""
    products, segments, cells = len(trips.first_trip) - 1, len(floor.segments), floor.misses.shape[1]
    traffic = Traffic(
        totals=Totals.new(),
        stop_of=np.zeros(products, np.int32),
        shares=np.zeros(cells),
        potentials=np.zeros(segments),
        new_potentials=np.zeros(segments),
        added_shoppers=np.zeros(cells, np.float32),
        changes=StopChange.array(products),
        rerouted=np.zeros(len(trips.trips) + 1, np.uint32),
        new_misses=np.zeros_like(trips.misses),
        stops=np.zeros(MAX_FAST_MOVERS_IN_A_BASKET, np.int32),
        route_legs=np.zeros(MAX_FAST_MOVERS_IN_A_BASKET + 4, np.uint32),
    )
    listing = np.diff(np.cumsum([0.0, *trips.trips["shoppers"][trips.trips_of]])[trips.first_trip])
    screen = Screen(Estimate.new(), StopEffect.array(len(floor.keys) + 1), listing, ScreenParameters.new())
    return Shoppers(floor, trips, traffic, screen)
