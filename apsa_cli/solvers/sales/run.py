"""Solves the sales model: the Lagrangian bound, a first feasible plan, and then simulated annealing."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from apsa_cli.domain.errors import NoFeasiblePlanError
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.solvers.interface import Solution
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.sales.blocks.chain import PartData
from apsa_cli.solvers.sales.blocks.parameters import BlockParameters
from apsa_cli.solvers.sales.blocks.search import BlockSearch
from apsa_cli.solvers.sales.bound.dual import bound_of_parts, lagrangian_bound
from apsa_cli.solvers.sales.conflicts import conflict_lines, has_own_rules
from apsa_cli.solvers.sales.infeasibility import evident_causes, find_plan_or_raise, planogram_causes, too_few_changes
from apsa_cli.solvers.sales.problem import Problem, plan_of_parts
from apsa_cli.solvers.sales.runs.annealer import RunAnnealer
from apsa_cli.solvers.sales.search.cooling import anneal
from apsa_cli.solvers.sales.search.parameters import RepairParameters, SearchParameters
from apsa_cli.solvers.sales.search.repair import cut_short_error, find_first_plan
from apsa_cli.solvers.sales.shop import Shop
from apsa_cli.solvers.sales.stock_warnings import warn_of_stock

# Each search for a conflict's rules has this many rounds.
_CONFLICT_ROUNDS = 4
# The Lagrangian bound's name in summary.json and runs.csv, after the price that it charges for shelf length.
_BOUND_METHOD = "rent"


def check_solvable(store: Store, settings: Settings, current: Plan | None) -> None:
    """Refuse nothing: any settings that pass their own checks can be tried on a shop."""


def run(store: Store, settings: Settings, current: Plan | None, monitor: Monitor) -> Solution:
    """Return the best plan found. Today's layout is the store's own, so `current` is not read."""
    shop = _checked_shop(store, settings)
    problems = _problems(shop)
    with _naming_conflicts(shop, problems, monitor):
        _refuse_evident_causes(problems)
        return _run_on_planograms(problems, monitor) if store.planograms else _run_on_shelves(problems[0], monitor)


def bound_alone(store: Store, settings: Settings, current: Plan | None, monitor: Monitor) -> float:
    """Give the monitor the bound, for a plan that a plugin makes. Return the typical profit of a product."""
    problems = _problems(_checked_shop(store, settings))
    _refuse_evident_causes(problems)
    monitor.offer_bound(bound_of_parts(problems, monitor)[0], _BOUND_METHOD)
    return problems[0].typical_profit


def _run_on_shelves(problem: Problem, monitor: Monitor) -> Solution:
    dual = lagrangian_bound(problem, monitor)
    annealer = RunAnnealer(problem, dual, monitor)
    if not (repair := find_first_plan(annealer, monitor)).has_plan:
        find_plan_or_raise(annealer, repair.nearest, monitor)
    monitor.offer_bound(dual.bound, _BOUND_METHOD)
    layout, stop_reason, moves_tried = anneal(annealer, monitor)
    return Solution(problem.to_plan(layout), stop_reason, moves_tried, problem.typical_profit)


def _run_on_planograms(problems: list[Problem], monitor: Monitor) -> Solution:
    bound, duals = bound_of_parts(problems, monitor)
    search = BlockSearch([PartData(*own, BlockParameters()) for own in zip(problems, duals, strict=True)], monitor)
    if not search.find_first_layouts():
        if bound > -math.inf and monitor.must_stop:
            raise cut_short_error(monitor)
        if (fewest := search.fewest_changes) is not None:
            lines = too_few_changes(problems[0], f"{fewest} in the best way that was found")
            raise NoFeasiblePlanError("\n".join(lines))
        verdict = "no plan" if bound == -math.inf else "the search found no plan that"
        raise NoFeasiblePlanError(f"{verdict} holds all required and locked products and keeps their rules")
    monitor.offer_bound(bound, _BOUND_METHOD)
    layouts, stop_reason, moves_tried = search.anneal()
    return Solution(plan_of_parts(problems, layouts), stop_reason, moves_tried, problems[0].typical_profit)


def _checked_shop(store: Store, settings: Settings) -> Shop:
    shop = Shop(store, settings)
    shop.today.warn_of_likely_mistakes()
    warn_of_stock(shop)
    if causes := list(planogram_causes(shop)):
        raise NoFeasiblePlanError("\n".join(causes))
    return shop


def _problems(shop: Shop) -> list[Problem]:
    parts = shop.parts() if shop.store.planograms else [shop.whole()]
    return [Problem(shop.store, shop.settings, part) for part in parts]


def _refuse_evident_causes(problems: list[Problem]) -> None:
    if causes := evident_causes(problems):
        raise NoFeasiblePlanError("\n".join(causes))


@contextmanager
def _naming_conflicts(shop: Shop, problems: list[Problem], monitor: Monitor) -> Iterator[None]:
    """Add the planner's rules that are in the way to an error. That may pass the time limit, but not Ctrl-C."""
    try:
        yield
    except NoFeasiblePlanError as error:
        if monitor.must_stop or not has_own_rules(shop):
            raise
        unhurried = monitor.step(Settings.time_limit)
        misfits = {own.articles[j].name for own in problems for j in own.required if not own.fits[j].any()}
        lines = conflict_lines(shop, lambda store, settings: _has_plan(Shop(store, settings), unhurried), misfits)
        raise NoFeasiblePlanError("\n".join([str(error), *lines])) from None


def _has_plan(shop: Shop, monitor: Monitor) -> bool:
    """Return whether a short search finds a plan."""
    if monitor.interrupted:
        raise cut_short_error(monitor)
    if evident_causes(problems := _problems(shop)):
        return False
    duals = bound_of_parts(problems, monitor.step(0))[1]  # The first guess at the prices will do.
    if not shop.store.planograms:
        parameters = SearchParameters(repair=RepairParameters(rounds=_CONFLICT_ROUNDS))
        return find_first_plan(RunAnnealer(problems[0], duals[0], monitor, parameters), monitor).has_plan
    short = BlockParameters(repair=replace(BlockParameters.repair, rounds=_CONFLICT_ROUNDS))
    parts = [PartData(problem, dual, short) for problem, dual in zip(problems, duals, strict=True) if problem.required]
    return not parts or BlockSearch(parts, monitor).find_first_layouts()
