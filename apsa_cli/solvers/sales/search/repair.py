"""Finds a first feasible plan, by annealing in rounds with a high penalty on violations."""

import math
from typing import NamedTuple

from apsa_cli.domain.errors import NoFeasiblePlanError
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.sales.problem import Layout
from apsa_cli.solvers.sales.search.annealer import Annealer

# One change fewer is worth more than any profit, if it is worth this many penalties.
_OUTWEIGHING = 1e6


class Repair(NamedTuple):
    has_plan: bool
    nearest: Layout  # Without a plan, the layout with the fewest violations that the search came to.


def find_first_plan(annealer: Annealer, monitor: Monitor) -> Repair:
    """Search until the annealer has a plan, or the rounds are over."""
    parameters, totals = annealer.parameters.repair, annealer.totals
    fewest, nearest = math.inf, Layout()
    for number in range(parameters.rounds):
        if number >= parameters.unhurried_rounds and monitor.must_stop:
            if annealer.dual.bound == -math.inf:  # The bound has proven that there is no plan.
                break
            raise cut_short_error(monitor)
        if number == 0 or number % 2:  # The other rounds go on from where the last one ended.
            # A planner writes their own rules with today's layout in view, so that is likely to keep most of them.
            if annealer.problem.has_change_limit or (
                number == 1 and annealer.has_own_rules and annealer.problem.places
            ):
                annealer.start_from_today()
            else:
                annealer.start_afresh(only_required=number > 0)
        _run_round(annealer, number)
        if annealer.has_plan:
            return Repair(True, [])
        # The nearest layout is only for a message, in which an excess change matters less than a broken rule.
        excess_changes = max(0, totals.changes - annealer.cold.change_limit)
        if (violations := totals.violations + totals.overfull_shelves + excess_changes / 2) < fewest:
            fewest, nearest = violations, annealer.layout()
        if number and annealer.counters.work > parameters.most_work:
            break
    return Repair(False, nearest)


def cut_short_error(monitor: Monitor) -> NoFeasiblePlanError:
    cut_short = "was interrupted" if monitor.interrupted else "ran out of time"
    return NoFeasiblePlanError(f"the search {cut_short} before it found any plan; there may be one")


def minimise_changes(annealer: Annealer) -> None:
    """Go from a first plan to the one with the fewest changes that a short search finds, whatever it earns."""
    parameters, price, first_plan = annealer.parameters.repair, annealer.cold.penalty, annealer.best()
    annealer.cold = annealer.cold._replace(incumbent_change_price=_OUTWEIGHING * price)
    annealer.forget_best()
    annealer.load(first_plan)
    annealing = annealer.cold._replace(
        profit_weight=0.0,
        change_price=price,
        penalty=parameters.penalty_factor * price,
        group_move_share=parameters.group_move_share * annealer.has_groups,
    )
    for step in range(parameters.steps):
        temperature = price * parameters.cooling.temperature(step / (parameters.steps - 1))
        annealer.search(annealing._replace(temperature=temperature), _work_of_a_step(annealer))


def _run_round(annealer: Annealer, number: int) -> None:
    """Anneal until there is a plan. The first round keeps an eye on the profit, and the others ignore it."""
    parameters = annealer.parameters.repair
    penalty = parameters.penalty_factor * annealer.cold.penalty
    price = parameters.change_prices[number % len(parameters.change_prices)]
    annealing = annealer.cold._replace(
        profit_weight=float(number == 0),
        penalty=penalty,
        change_price=price * penalty * annealer.problem.has_change_limit,
        group_move_share=parameters.group_move_share * annealer.has_groups,
    )
    for step in range(parameters.steps):
        if annealer.has_plan:
            return
        cooled = parameters.cooling.temperature(step / (parameters.steps - 1))
        temperature = penalty * (cooled if number else parameters.first_temperature)
        annealer.search(annealing._replace(temperature=temperature), _work_of_a_step(annealer) * (1 + number))


def _work_of_a_step(annealer: Annealer) -> int:
    parameters = annealer.parameters.repair
    products = len(annealer.problem.articles) + parameters.extra_products
    return parameters.work_for_each_product * products // parameters.steps
