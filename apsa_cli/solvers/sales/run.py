"""Solves the sales model: the Lagrangian bound, a first feasible plan, and then simulated annealing."""

from apsa_cli.domain.errors import NoFeasiblePlanError, option, some_names, warn
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.solvers.interface import Solution
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.sales.bound.dual import bound_of_parts, lagrangian_bound
from apsa_cli.solvers.sales.infeasibility import evident_causes, find_plan_or_raise
from apsa_cli.solvers.sales.problem import Problem, plan_of_parts
from apsa_cli.solvers.sales.shop import Shop
from apsa_cli.solvers.sales.blocks.search import BlockSearch
from apsa_cli.solvers.sales.blocks.chain import PartData
from apsa_cli.solvers.sales.blocks.parameters import BlockParameters
from apsa_cli.solvers.sales.runs.annealer import RunAnnealer
from apsa_cli.solvers.sales.search.cooling import anneal
from apsa_cli.solvers.sales.search.repair import find_first_plan

# The Lagrangian bound's name in summary.json and runs.csv, after the price that it charges for shelf length.
_BOUND_METHOD = "rent"


def check_solvable(store: Store, settings: Settings, current: Plan | None) -> None:
    """Refuse nothing: any settings that pass their own checks can be tried on a shop."""


def run(store: Store, settings: Settings, current: Plan | None, monitor: Monitor) -> Solution:
    """Return the best plan found. Today's layout is the store's own, so `current` is not read."""
    if store.planograms:
        return _run_on_planograms(store, settings, monitor)
    problem = _checked_problem(store, settings)
    dual = lagrangian_bound(problem, monitor)
    annealer = RunAnnealer(problem, dual, monitor)
    if not (repair := find_first_plan(annealer, monitor)).has_plan:
        find_plan_or_raise(annealer, repair.nearest, monitor)
    monitor.offer_bound(dual.bound, _BOUND_METHOD)
    layout, stop_reason, moves_tried = anneal(annealer, monitor)
    return Solution(problem.to_plan(layout), stop_reason, moves_tried, problem.typical_profit)


def _run_on_planograms(store: Store, settings: Settings, monitor: Monitor) -> Solution:
    problems = [Problem(store, settings, part) for part in Shop(store, settings).parts()]
    if causes := [cause for problem in problems for cause in evident_causes(problem)]:
        raise NoFeasiblePlanError("\n".join(causes))
    bound, duals = bound_of_parts(problems, monitor)
    search = BlockSearch([PartData(*own, BlockParameters()) for own in zip(problems, duals, strict=True)], monitor)
    if not search.find_first_layouts():
        raise NoFeasiblePlanError("no plan")
    monitor.offer_bound(bound, _BOUND_METHOD)
    layouts, stop_reason, moves_tried = search.anneal()
    return Solution(plan_of_parts(problems, layouts), stop_reason, moves_tried, problems[0].typical_profit)


def bound_alone(store: Store, settings: Settings, current: Plan | None, monitor: Monitor) -> float:
    """Give the monitor the bound, for a plan that a plugin makes. Return the typical profit of a product."""
    problem = _checked_problem(store, settings)
    monitor.offer_bound(lagrangian_bound(problem, monitor).bound, _BOUND_METHOD)
    return problem.typical_profit


def _checked_problem(store: Store, settings: Settings) -> Problem:
    problem = Problem(store, settings)
    problem.today.warn_of_likely_mistakes()
    _warn_of_stock(problem)
    if causes := evident_causes(problem):
        raise NoFeasiblePlanError("\n".join(causes))
    return problem


def _warn_of_stock(problem: Problem) -> None:
    if not (days := problem.settings.min_days):
        return
    asked = option("min_days", f"{days:g}")
    if unknown := [article.name for article in problem.articles if article.stock_per_facing is None]:
        warn(f"{asked} does not apply to {some_names(unknown)}, for lack of a stock_per_facing")
    if short := [name for name, limits in problem.part.shop.limits.items() if limits.falls_short]:
        warn(
            f"{asked} asks for more facings than {some_names(short)} can have; if stocked, each gets the most that its "
            "max_facings and the longest shelf allow"
        )
