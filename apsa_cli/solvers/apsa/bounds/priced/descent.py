"""Finds good prices: L-BFGS-B on the smoothed dual, at falling temperatures."""

import math

import numpy as np
from scipy.optimize import Bounds, minimize
from threadpoolctl import threadpool_limits

from apsa_cli.solvers.apsa.bounds.duals import Prices, SortingDuals
from apsa_cli.solvers.apsa.bounds.priced.dual import Shortlist, exact_dual, new_scratch, smooth_dual
from apsa_cli.solvers.apsa.bounds.priced.market import build_market
from apsa_cli.solvers.apsa.problem import Problem
from apsa_cli.solvers.compiled import Array, prepare
from apsa_cli.solvers.monitor import Monitor

# Each stage's temperature, as a share of a shelf's worth, and its iterations. Stages are short, because prices drift
# away from the shortlist; cold ones are cheap, because their lists are short.
_STAGES = [(3e-3 * 0.01 ** (stage / 8), 45 + 5 * stage) for stage in range(9)]
# A cluster is shortlisted for a shelf if it loses less than this many temperatures there, or this share
# of its worth. On a shorter list the prices drift to where unlisted clusters pay, and the descent goes astray.
_REACH, _LEAST_REACH = 30.0, 0.015
# Shortlisted clusters times segments, summed over all evaluations: some minutes. Work is counted, so that runs repeat.
_MOST_WORK = 4e9
# Under a time limit the rest of the time is for the search.
_TIME_SHARE = 0.35
# Where a constraint can only just be met, its price may run off at no cost. Then sums of prices would drown the bound.
_HIGHEST_PRICE, _ROUNDING = 1e3, 1e-13
# L-BFGS-B's first step and its test for an end are absolute, so it sees money in a unit that puts the total in here.
_LEAST_TOTAL, _MOST_TOTAL = 10.0, 1e8


class _OutOfTimeError(Exception):
    pass


def priced_bound(problem: Problem, monitor: Monitor) -> tuple[float, Prices]:
    """The lowest unsmoothed value met, and the last prices. It is valid wherever the descent stops."""
    descent = _Descent(problem, monitor)
    # One thread keeps the CPU time honest and the result the same on every run.
    with threadpool_limits(1):
        for stage, (temperature, iterations) in enumerate(_STAGES):
            # The sorting bound's prices know nothing of what must stay, so they cannot pick the first shortlist.
            is_blind = stage == 0 and (problem.required or problem.settings.max_moves is not None)
            if not descent.descend(
                temperature, iterations, math.inf if is_blind else max(_REACH * temperature, _LEAST_REACH)
            ):
                break
    return descent.check(0.0), descent.prices()


class _Descent:
    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        self._problem, self._monitor = problem, monitor
        self._market, self._order, self._pairs = market, _, _ = build_market(problem)
        self._scratch = new_scratch(market)
        copies = 2 * len(market.shelves)
        self._shortlist = Shortlist(np.zeros(copies + 1, np.int64), np.zeros(copies * len(market.clusters), np.int32))
        self._prices = np.zeros(market.nu_at + len(market.shelves) + 1)
        self._worth, self._scales = self._start_from_sorting()
        # How much of its resource each price is paid on.
        self._amounts = np.ones_like(self._prices)
        self._amounts[market.mu_at : market.nu_at] = np.tile(market.capacities, 2)
        self._lowest = np.zeros_like(self._prices)
        self._highest = _HIGHEST_PRICE * max(self._worth.sum(), self._largest_loss()) / self._amounts
        self._lowest[: len(self._order)][[problem.products[j].required for j in self._order]] = -self._highest[0]
        if problem.settings.max_moves is None:
            self._highest[-1] = 0
        arguments = market, self._prices, self._worth, self._shortlist, self._scratch
        prepare(monitor, exact_dual, *arguments)
        prepare(monitor, smooth_dual, *arguments, self._prices)
        self._bound, self._work = math.inf, 0.0
        self._deadline = monitor.seconds + _TIME_SHARE * monitor.seconds_left

    def check(self, reach: float) -> float:
        """Take the true dual at the present prices, and renew the shortlist."""
        value = exact_dual(self._market, self._prices, reach * self._worth, self._shortlist, self._scratch)
        value += _ROUNDING * float(np.abs(self._prices) @ self._amounts + self._prices[-1] * len(self._order))
        self._work += len(self._order) * len(self._market.capacities)
        if math.isfinite(value):
            self._bound = min(self._bound, value)
        return self._bound

    def prices(self) -> Prices:
        products, pairs = np.zeros(len(self._problem.products)), dict.fromkeys(self._pairs, 0.0)
        products[self._order] = self._prices[: len(self._order)]
        for pair, price in zip(self._pairs, self._prices[len(self._order) : self._market.mu_at], strict=True):
            pairs[pair] += price
        return Prices(products, pairs, float(self._prices[-1]))

    def descend(self, temperature: float, iterations: int, reach: float) -> bool:
        """False if the time or the work ran out."""
        self.check(reach)
        market, temperatures = self._market, temperature * self._worth
        total = float(self._worth.sum())
        money = total / min(max(total, _LEAST_TOTAL), _MOST_TOTAL)
        scales, gradient = self._scales * math.sqrt(temperature * money), np.zeros_like(self._prices)
        work = float(self._shortlist.starts[-1]) * len(market.capacities) / len(market.shelves)

        def smoothed(scaled: Array) -> tuple[float, Array]:
            self._work += work
            if self._work > _MOST_WORK or self._monitor.interrupted or self._monitor.seconds > self._deadline:
                raise _OutOfTimeError
            value = smooth_dual(market, scaled * scales, temperatures, self._shortlist, self._scratch, gradient)
            return value / money, gradient * scales / money

        def keep(scaled: Array) -> None:
            self._prices = np.clip(scaled * scales, self._lowest, self._highest)

        bounds = Bounds(self._lowest / scales, self._highest / scales)
        options = {"maxiter": iterations, "ftol": 1e-12, "gtol": 0}
        try:
            minimize(
                smoothed,
                self._prices / scales,
                jac=True,
                method="L-BFGS-B",
                bounds=bounds,
                callback=keep,
                options=options,
            )
        except _OutOfTimeError:
            return False
        return True

    def _start_from_sorting(self) -> tuple[Array, Array]:
        """Set the prices to the sorting bound's duals. Returns each shelf's worth, and a scale for each price."""
        problem, market = self._problem, self._market
        first, segments, duals = market.shelves["first"], len(market.capacities), SortingDuals(problem)
        self._prices[: len(self._order)] = duals.prices.products[self._order]
        rents = self._prices[market.mu_at : market.nu_at].reshape(2, segments)
        rents[1] = duals.rents
        plain, boosted = market.weights
        rents[0] = rents[1] * np.divide(plain, boosted, out=np.ones(segments), where=boosted > 0)

        # The smoothed dual curves as 1/temperature in each price, and μ is a price per unit of length.
        by_shelf = np.sqrt(duals.worth)
        scales = np.full(len(self._prices), math.sqrt(duals.typical_worth))
        scales[: len(self._order)] = np.sqrt(duals.stakes[self._order])
        by_segment = np.repeat(by_shelf, market.shelves["end"] - first) / market.capacities
        scales[market.mu_at : market.nu_at] = np.tile(by_segment, 2)
        scales[market.nu_at : -1] = by_shelf
        return duals.worth, scales

    def _largest_loss(self) -> float:
        products = self._market.products
        return float(np.abs(products["potential"] * products["least"]).max() * self._market.weights.max()) or 1.0
