"""Minimises the Lagrangian dual. Any prices give a bound, so it can stop early."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from apsa_cli.solvers.runtime.monitor import BOUND_SHARE, Deadline, Monitor
from apsa_cli.solvers.runtime.records import Array
from apsa_cli.solvers.sales.bound.data import RelaxationParameters, subproblem_data
from apsa_cli.solvers.sales.bound.r_algorithm import StepParameters, r_algorithm
from apsa_cli.solvers.sales.bound.subproblem import solve_subproblem
from apsa_cli.solvers.sales.problem import NONE, Problem
from apsa_cli.solvers.sales.profit import profits, tangents_of_sets

# Of the sums that make up the bound, this share may be lost in rounding.
_ROUNDING = 1e-12
# A set's tangent is sought where its profit is from e to minus this power to e to this power times today's.
_LARGEST_LOG_RATIO = 30.0


@dataclass(frozen=True)
class BoundParameters:
    """The effort of the r-algorithm. A step is one evaluation of the dual function."""

    relaxation: RelaxationParameters = RelaxationParameters()
    steps: StepParameters = StepParameters()
    # A step looks at every option of every product. It gets this many looks in all, within the two limits on steps.
    option_budget: int = 12_000_000
    fixed_option_work: float = 0.05  # An option whose profit is looked up counts as this part of a look.
    fewest_steps: int = 400
    most_steps: int = 4_000
    # It stops once `patience` steps, and some more for each price, have lowered the bound by less than this share.
    least_progress: float = 1e-7
    patience: int = 60
    patience_for_each_price: int = 6
    # With substitutes the steps are shared among this many rounds. After each, the sets' tangents are found anew.
    tangent_rounds: int = 4
    tangent_bisections: int = 18
    # Parts that share a limit on changes try this many prices of a change, each with this share of the steps.
    change_prices: int = 9
    change_price_share: float = 0.08


class DualSolution(NamedTuple):
    """The lowest bound that was found, with its prices and what the products choose at them."""

    bound: float  # Minus infinity if it proves that no plan exists.
    shelf_prices: Array  # The mean dual price of a unit of length on each shelf.
    change_price: float
    chosen_shelves: Array  # A shelf of each product's zone. NONE for one that is left out, or stays as it is today.
    reduced_profits: Array
    weights: Array  # What one more of each product's own profit adds, after substitution.
    changes: float


def lagrangian_bound(problem: Problem, monitor: Monitor, parameters: BoundParameters | None = None) -> DualSolution:
    """Return the lowest bound that the steps and the time allow."""
    dual = _DualFunction(problem, monitor, parameters or BoundParameters())
    dual.minimise(Deadline(monitor, BOUND_SHARE))
    return dual.solution()


def bound_of_parts(problems: Sequence[Problem], monitor: Monitor) -> tuple[float, list[DualSolution]]:
    """Return a bound on all parts of a store together, and each part's prices.

    Only a limit on changes links the parts. Its one dual price is found by bisection.
    """
    if len(problems) == 1 or not problems[0].has_change_limit:
        end = monitor.seconds + BOUND_SHARE * monitor.seconds_left
        solutions = []
        for left, problem in zip(range(len(problems), 0, -1), problems, strict=True):
            own = monitor.step((end - monitor.seconds) / left / BOUND_SHARE)
            solutions.append(lagrangian_bound(problem, own))
        return sum(solution.bound for solution in solutions), solutions

    parameters, deadline = BoundParameters(), Deadline(monitor, BOUND_SHARE)
    duals = [_DualFunction(problem, monitor, parameters) for problem in problems]
    spare, unit = _spare_changes(problems), max(problem.typical_profit for problem in problems)
    low, high, best = math.log(1e-5 * unit), math.log(30 * unit), (math.inf, list[DualSolution]())
    for _ in range(parameters.change_prices):
        price = math.exp((low + high) / 2)
        for dual in duals:
            dual.fix_change_price(price)
            dual.minimise(deadline, parameters.change_price_share)
        solutions = [dual.solution() for dual in duals]
        if (bound := sum(solution.bound for solution in solutions) + price * spare) < best[0]:
            best = bound, solutions
        low, high = (math.log(price), high) if sum(own.changes for own in solutions) > spare else (low, math.log(price))
        if deadline.must_stop():
            break
    return best


def _spare_changes(problems: Sequence[Problem]) -> float:
    """Return the changes that the limit allows beyond those that are forced."""
    possible = sum(len(problem.articles) + len(problem.places) for problem in problems)
    return min(problems[0].settings.max_changes or 0, possible) - sum(problem.forced_changes for problem in problems)


class _DualFunction:
    """L(λ, κ) at a point that holds the bands' prices and then that of a change, in units that make them about 1."""

    def __init__(self, problem: Problem, monitor: Monitor, parameters: BoundParameters) -> None:
        self._problem, self._parameters = problem, parameters
        self._data, self._zone_of = subproblem_data(problem, parameters.relaxation)
        self._solve_subproblem = solve_subproblem.specialised(monitor, self._data, 0.0)
        bands, self._spare_changes = self._data.bands, _spare_changes([problem])
        # At its best length a product pays about the share β of its profit. The unit must stay above 0.
        paid = max(float(problem.curves["elasticity"].mean()), 0.05) * problem.typical_profit
        length_price = paid * len(problem.articles) / bands["length"].sum()
        self._units = np.array([*[length_price] * len(bands), paid * problem.has_change_limit])
        relative_traffic = bands["traffic"] / (np.average(bands["traffic"], weights=bands["length"]) or 1.0)
        # A rough guess will do for a start: prices that rise with the traffic, and a low one for a change.
        self._point = np.array([*(0.1 + 0.9 * relative_traffic), 0.3])
        self._fixed_change_price = self._change_price = self._changes = 0.0
        self._take_tangents(np.zeros(len(problem.sets)))
        # A bound below this proves that there is no plan. Traffic is at most 1, so no exposure passes the total length.
        greatest_losses = np.minimum(profits(problem.curves, problem.room.sum()), 0)
        self._below_any_plan = float(greatest_losses.sum()) - problem.typical_profit

    def fix_change_price(self, price: float) -> None:
        """Charge this for each change from now on. The caller adds what the changes that are allowed are worth."""
        self._fixed_change_price, self._units[-1], self._spare_changes = price, 0.0, 0.0
        self._below_any_plan = -math.inf

    def minimise(self, deadline: Deadline, share: float = 1.0) -> None:
        """Go on from the last prices, with this share of the steps."""
        data, parameters = self._data, self._parameters
        fixed = int(data.options["is_fixed"].sum())
        looks = len(data.options) - fixed + parameters.fixed_option_work * fixed + len(data.places) + 1
        steps = share * min(max(parameters.option_budget // looks, parameters.fewest_steps), parameters.most_steps)
        rounds = math.ceil(share * parameters.tangent_rounds) if len(self._problem.sets) else 1
        for _ in range(rounds):
            self._descend(math.ceil(steps / rounds), deadline)
            if len(self._problem.sets) and not deadline.must_stop():
                self._find_tangents()

    def solution(self) -> DualSolution:
        data, bound = self._data, self._at(self._point)[0]
        shelf_of_zone = np.append(np.unique(self._zone_of, return_index=True)[1], NONE)
        return DualSolution(
            -math.inf if bound < self._below_any_plan else bound,
            np.array([self._shelf_price(s) for s in range(len(self._zone_of))]),
            self._change_price,
            shelf_of_zone[data.products["chosen_zone"]],
            data.products["reduced_profit"].copy(),
            data.products["weight"].copy(),
            self._changes,
        )

    def _descend(self, steps: int, deadline: Deadline) -> None:
        parameters, start = self._parameters, self._point
        patience = parameters.patience + parameters.patience_for_each_price * len(start)
        # Where there is room for every product the best prices are 0, which the steps would only come near.
        self._point = np.zeros_like(start)
        best, progress_step, progress_value = self._at(self._point)[0], 0, math.inf
        for step, (value, point) in enumerate(islice(r_algorithm(self._at, start, parameters.steps), steps)):
            if value < best:
                best, self._point = value, point
            if value < progress_value - parameters.least_progress * abs(value):
                progress_step, progress_value = step, value
            if step - progress_step > patience or best < self._below_any_plan or deadline.must_stop():
                break

    def _find_tangents(self) -> None:
        """Move each set's tangent to the profit that its products choose under it, by bisection on all sets at once."""
        problem, (best, _), best_logs = self._problem, self._at(self._point), self._log_ratios
        low, is_member = np.full(len(problem.sets), -_LARGEST_LOG_RATIO), problem.set_of != NONE
        high = -low
        for _ in range(self._parameters.tangent_bisections):
            self._take_tangents(middle := (low + high) / 2)
            if (value := self._at(self._point)[0]) < best:
                best, best_logs = value, middle
            chosen = np.bincount(problem.set_of[is_member], self._data.products["profit"][is_member], len(middle))
            is_above = chosen > np.exp(middle) * problem.sets["profit_today"]
            low, high = np.where(is_above, middle, low), np.where(is_above, high, middle)
        self._take_tangents(best_logs)

    def _take_tangents(self, log_ratios: Array) -> None:
        slopes, intercepts = tangents_of_sets(self._problem.sets, np.exp(log_ratios))
        products, self._log_ratios, self._intercept = self._data.products, log_ratios, float(intercepts.sum())
        products["weight"] = np.append(slopes, 1.0)[self._problem.set_of]
        products["log_weight"] = np.log(products["weight"])

    def _at(self, point: Array) -> tuple[float, Array]:
        """Return the value and a subgradient. The point's signs are ignored, which keeps each price at 0 or more."""
        bands, prices = self._data.bands, np.abs(point) * self._units
        bands["price"], self._change_price = prices[:-1], self._fixed_change_price + float(prices[-1])
        reduced_profit, self._changes = self._solve_subproblem(self._data, self._change_price)
        priced_limits = float((bands["price"] * bands["length"]).sum()) + self._change_price * self._spare_changes
        size = abs(priced_limits) + abs(reduced_profit) + self._change_price * self._changes
        value = reduced_profit + priced_limits + self._intercept + (_ROUNDING * size if math.isfinite(size) else 0)
        slacks = np.append(bands["length"] - bands["used"], self._spare_changes - self._changes)
        return value, np.copysign(self._units, point) * slacks

    def _shelf_price(self, s: int) -> float:
        zone, segments = self._data.zones[self._zone_of[s]], self._problem.shelves[s].segments
        envelope = self._data.envelope[zone.first_band : zone.end_vertex]
        prices = np.interp([segment.traffic for segment in segments], envelope["traffic"], envelope["price"])
        return float(np.average(prices, weights=[segment.capacity for segment in segments]))
