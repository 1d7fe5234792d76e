"""One entry point for every model and method."""

import threading
from collections.abc import Callable
from dataclasses import replace

from apsa_cli.domain.errors import InputError, SolverError, collected_warnings
from apsa_cli.domain.evaluate import evaluate, scoring_of
from apsa_cli.domain.evaluation import Evaluation
from apsa_cli.domain.models import load
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.result import Comparison, Result, TracePoint
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.files.plugins import Plugin
from apsa_cli.solvers.interface import Solution, Solver
from apsa_cli.solvers.plugged import plan_by_plugin
from apsa_cli.solvers.runtime.clock import off_clock
from apsa_cli.solvers.runtime.monitor import Monitor

_BOUND_ROUNDING = 1e-5


def solve(
    store: Store,
    settings: Settings | None = None,
    *,
    current: Plan | None = None,
    on_progress: Callable[[TracePoint], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Plan the store, starting from `current` if it is given. The sales model falls back on `store.today`.

    `on_progress` is called often with the best figures so far. Setting `stop` ends the run early with its best plan.
    Raises NoFeasiblePlanError if the required products or the limit on moves or changes cannot be met.
    """
    return solve_with(None, store, settings or Settings(), current, on_progress, stop)


def solve_with(
    plugin: Plugin | None,
    store: Store,
    settings: Settings,
    current: Plan | None = None,
    on_progress: Callable[[TracePoint], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Do what `solve` does, where the settings' method may be a function of the plugin."""
    if settings.plugin_hash and plugin is None:
        raise InputError(
            f"method: \"{settings.method}\" is a plugin's function, and solve() runs only apsa's own methods; "
            'give it dataclasses.replace(settings, method="anneal")'
        )
    scoring = scoring_of(settings)
    monitor = Monitor(settings, on_progress, stop)
    with collected_warnings() as warnings:
        given, store = store, scoring.store_for(store, current, settings)
        current = current or store.today
        check_solvable(store, settings, current)
        settings.warn_of_unused()
        before = None if current is None else scoring.score_today(store, current, settings)
        plan, stop_reason, iterations, typical_profit = _solution(plugin, store, settings, current, monitor)
        evaluation = evaluate(store, plan, settings)
        evaluation.warn_of_tolerated()
    if not evaluation.feasible:
        raise SolverError(f"the {settings.method} method gave a plan that breaks {evaluation.violations[0]}")
    bound = _checked_bound(monitor, evaluation, typical_profit)
    changes, gain = Comparison() if current is None else scoring.compare(given, current, plan, settings)
    end = TracePoint(monitor.seconds, evaluation.objective, bound, "end")
    return Result(
        plan=plan,
        evaluation=evaluation,
        bound=bound,
        bound_method=monitor.bound_method,
        cpu_seconds=end.cpu_seconds,
        stop_reason=stop_reason,
        iterations=iterations,
        settings=settings,
        trace=(*(_within_end(point, end) for point in monitor.trace), end),
        current=before,
        changes=changes,
        gain=gain,
        demand={article.name: article.demand for article in store.articles},
        warnings=tuple(warnings),
    )


def check_solvable(store: Store, settings: Settings, current: Plan | None = None) -> None:
    """Refuse settings that cannot work on this store, without solving."""
    settings.check_against(store)
    _solver_of(settings).check_solvable(store, settings, current)


def _solver_of(settings: Settings) -> Solver:
    with off_clock():
        solver: Solver = load(settings.model_row.solver)
    return solver


def _solution(
    plugin: Plugin | None, store: Store, settings: Settings, current: Plan | None, monitor: Monitor
) -> Solution:
    if plugin is None:
        return _solver_of(settings).run(store, settings, current, monitor)
    typical_profit = _solver_of(settings).bound_alone(store, settings, current, monitor)
    return Solution(plan_by_plugin(plugin, store, settings), "returned", 0, typical_profit)


def _within_end(point: TracePoint, end: TracePoint) -> TracePoint:
    """Keep a point within the final figures: a solver may lose a plan that it has shown, and a bound may round."""
    return replace(point, objective=min(point.objective, end.objective), bound=max(point.bound, end.bound))


def _checked_bound(monitor: Monitor, evaluation: Evaluation, typical_profit: float) -> float:
    """Return the bound. Rounding may put it just below the plan; any more is a fault, and must not pass as a proof."""
    objective, turnover = evaluation.objective, sum(map(abs, evaluation.product_profits.values()))
    if objective - monitor.bound > _BOUND_ROUNDING * (turnover or typical_profit) > 0:
        raise SolverError(f"the {monitor.bound_method} bound {monitor.bound} lies below a feasible plan's {objective}")
    return max(monitor.bound, objective)
