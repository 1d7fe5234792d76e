"""Upper bounds on the profit under the routes model. Both leave out the products that lose money.

The first is APSA's bound with every w at 1. The second, the *coverage* bound, splits the profit in two:

    profit = Σ (1 − s)·traffic·m + s · (the mean over the shoppers of Σ p·m)

Here m = Σ Φ·length / capacity is what a segment earns for each unit of traffic, and p is the chance that a shopper
passes it. APSA's bound holds for the first sum. In the second, a shopper who passes n segments has Σ p·m ≤ G(n), which
is the most that the m of any n segments can add up to. A longest-path recursion bounds n for each number of stops, and
takes in a limit on the walk by Lagrangian relaxation.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from apsa_cli.domain.routes.traffic import with_walked_traffic
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.solvers.apsa.bounds.selection import offer_lagrangian_bound
from apsa_cli.solvers.apsa.bounds.sorting import sorting_bound
from apsa_cli.solvers.apsa.problem import Problem
from apsa_cli.solvers.routes.network import Network
from apsa_cli.solvers.runtime.monitor import BOUND_SHARE, Monitor
from apsa_cli.solvers.runtime.records import Array

# The prices of a step that are tried, as shares of the most segments that one cell is in front of.
_STEP_PRICES = np.linspace(0, 1, 9)
# The legs' chances have single precision. This share more covers their rounding.
_PRECISION = 1e-5


def offer_bounds(store: Store, problem: Problem, network: Network, monitor: Monitor) -> None:
    """Give the monitor both bounds. `problem` has the run's settings and today's layout."""
    settings = problem.settings
    # More traffic makes a loss greater, so the most traffic would not bound it.
    gains = tuple(replace(product, potential=max(0.0, product.potential)) for product in store.products)

    def at_share(share: float) -> Problem:
        walked = with_walked_traffic(store, settings.list_share, dict.fromkeys(store.floor_plan.fronts, share))
        return Problem(replace(walked, products=gains), settings, problem.current)

    busiest = at_share(1.0)
    monitor.offer_bound(*_apsa_bound(busiest, monitor))
    walked = settings.list_share * _bound_for_one_shopper(store, busiest, network, settings)
    if walked < settings.list_share * _best_segments(busiest)[-1]:
        monitor.offer_bound(_apsa_bound(at_share(0.0), monitor)[0] + walked, "coverage")


def _apsa_bound(problem: Problem, monitor: Monitor) -> tuple[float, str]:
    own = monitor.step(BOUND_SHARE * monitor.seconds_left)
    own.offer_bound(sorting_bound(problem), "sorting")
    if own.bound > 0:
        offer_lagrangian_bound(problem, own)
    return own.bound, own.bound_method


def _bound_for_one_shopper(store: Store, problem: Problem, network: Network, settings: Settings) -> float:
    """Return a bound on the mean over the shoppers of Σ p·m."""
    stockable = {problem.products[j].name for j in problem.usable if problem.products[j].fast_mover}
    sizes = Counter(len(stockable.intersection(basket)) for basket in store.baskets)
    shares = np.array([sizes[size] for size in range(max(sizes) + 1)]) / len(store.baskets)
    coverage, best = _Coverage(network), _best_segments(problem)

    def earnings(segments: Array | float) -> Array:
        return np.interp(np.multiply(segments, 1 + _PRECISION), np.arange(len(best)), best)

    bound = float(shares @ earnings(coverage.most(len(shares), 0.0)).mean(axis=1))
    if settings.max_walk is None:
        return bound
    # G is concave, so the mean of G is at most G of the mean.
    within_walk = (
        shares @ coverage.most(len(shares), price).mean(axis=1) + price * settings.max_walk
        for price in _STEP_PRICES * coverage.most_in_one_cell
    )
    return min(bound, float(earnings(min(within_walk) + _PRECISION)))


def _best_segments(problem: Problem) -> Array:
    """Return G(0), G(1), …: the best products fill the shortest segments, where a unit of length earns the most."""
    products = [problem.products[j] for j in problem.usable]
    lengths = np.cumsum([0.0, *(product.max_space for product in products)])
    profits = np.cumsum([0.0, *(product.potential * product.max_space for product in products)])
    capacities = np.sort(np.concatenate(problem.capacities))
    filled = np.interp(np.cumsum([0.0, *capacities]), lengths, profits)
    return np.cumsum([0.0, *(np.diff(filled) / capacities)])


class _Coverage:
    """How many segments a route can pass. One that is passed twice counts twice, and the stops may be in any order."""

    def __init__(self, network: Network) -> None:
        self._network, self._stops = network, np.unique(network.stops)
        segments_at = np.zeros(network.row_length)
        for front in network.fronts:
            segments_at[front] += 1 / len(front)
        self.most_in_one_cell = float(segments_at.max())
        passed = np.array([(1.0 - network.misses[legs].astype(float)) @ segments_at for legs in network.legs])
        self._at_waypoint = passed.diagonal()
        self._on_leg = passed - self._at_waypoint[:, None]  # The leg before has counted the cell where this starts.

    def most(self, sizes: int, step_price: float) -> Array:
        """Return the most of the segments passed less the price of the steps, by number of stops and by entrance."""
        network = self._network
        gains = self._on_leg - step_price * network.steps
        onward = gains[np.arange(len(gains)), network.nearest_checkout]  # By waypoint, with so many stops to go.
        to_stops, most = gains[:, self._stops], []
        for _ in range(sizes):
            most.append((self._at_waypoint + onward)[network.entrances])
            onward = np.maximum(onward, (to_stops + onward[self._stops]).max(axis=1))
        return np.array(most)
