"""One entry point for every method."""

import importlib
import threading
from collections.abc import Callable
from dataclasses import replace

from apsa_cli.domain.errors import InputError, SolverError, collected_warnings, did_you_mean, option, some_names, warn
from apsa_cli.domain.evaluate import Evaluation, evaluate
from apsa_cli.domain.fit import misfits
from apsa_cli.domain.plan import Plan, changes_between, listed_part
from apsa_cli.domain.result import Result, TracePoint
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.solvers.mip.size import check_mip_size
from apsa_cli.solvers.monitor import Monitor, Outcome
from apsa_cli.solvers.problem import NO_SHELF, Layout, Problem
from apsa_cli.solvers.steady import like_today

# Each module has `run(problem, start, monitor)`. They load on first use: numba and PuLP are slow to import.
_METHODS = {
    "heuristic": "apsa_cli.solvers.heuristic.run",
    "exact": "apsa_cli.solvers.mip.exact",
    "anneal": "apsa_cli.solvers.anneal.run",
}
_BOUND_ROUNDING = 1e-5


def solve(
    store: Store,
    settings: Settings | None = None,
    *,
    current: Plan | None = None,
    on_progress: Callable[[TracePoint], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Plan the store, starting from `current` if it is given.

    `on_progress` is called often with the best figures so far. Setting `stop` ends the run early with its best plan.
    Raises NoFeasiblePlanError if the required products or the limit on moves cannot be met.
    """
    settings = settings or Settings()
    monitor = Monitor(settings, on_progress, stop)
    from apsa_cli.solvers.bounds.choose import tighten_bound
    from apsa_cli.solvers.start.first_layout import first_layout

    check_solvable(store, settings, current)
    before = None if current is None else evaluate(store, listed_part(store, current), settings)
    problem = Problem(store, settings, current)
    with collected_warnings() as doubts:
        _warn_of_delisted(problem)
        start = first_layout(problem, monitor)
        _warn_of_impossible_rules(problem)
    tighten_bound(problem, monitor)
    monitor.record("start", problem.value(start))
    run: Callable[[Problem, Layout, Monitor], Outcome] = importlib.import_module(_METHODS[settings.method]).run
    outcome = run(problem, start, monitor)

    plan = problem.to_plan(like_today(problem, outcome.layout))
    evaluation = evaluate(store, plan, settings)
    if not evaluation.feasible:
        raise SolverError(f"the {settings.method} method gave a plan that breaks {evaluation.violations[0]}")
    bound = _checked_bound(problem, monitor, evaluation)
    end = TracePoint(monitor.seconds, evaluation.objective, bound, "end")
    return Result(
        plan=plan,
        evaluation=evaluation,
        bound=bound,
        bound_method=monitor.bound_method,
        cpu_seconds=end.cpu_seconds,
        stop_reason=outcome.stop_reason,
        iterations=outcome.iterations,
        settings=settings,
        trace=(*(_within_end(point, end) for point in monitor.trace), end),
        current=before,
        changes=() if current is None else changes_between(current, plan),
        warnings=tuple(doubts),
    )


def check_solvable(store: Store, settings: Settings, current: Plan | None = None) -> None:
    """Refuse settings that cannot work on this store, without solving."""
    settings.check_against(store)
    if settings.max_moves is not None and current is None:
        raise InputError(
            f"{option('max_moves')}: moves are counted from today's layout; give it with {option('current')}"
        )
    if settings.method == "exact" or settings.bound == "lp":
        check_mip_size(store)


def _warn_of_delisted(problem: Problem) -> None:
    if problem.delisted:
        absent = (item.name for item, home in zip(problem.products, problem.home, strict=True) if home == NO_SHELF)
        warn(
            f"today's layout holds {some_names(problem.delisted, most=20)}, which the store does not list; that counts "
            f"as leaving, and earns nothing today{did_you_mean(problem.delisted[0], absent)}"
        )


def _warn_of_impossible_rules(problem: Problem) -> None:
    accounted = {problem.products[product].name for product in problem.usable} | misfits(problem.store).keys()
    if barred := [product.name for product in problem.products if product.name not in accounted]:
        warn(f"no plan can stock {some_names(barred)}: the rules tie them to products that cannot share their shelf")


def _within_end(point: TracePoint, end: TracePoint) -> TracePoint:
    """A solver may lose a plan that it has shown, and a bound may be a rounding below the final plan."""
    return replace(point, objective=min(point.objective, end.objective), bound=max(point.bound, end.bound))


def _checked_bound(problem: Problem, monitor: Monitor, evaluation: Evaluation) -> float:
    """Rounding may put a tight bound a hair below the plan. More than that is a fault, and must not pass as a proof."""
    objective, turnover = evaluation.objective, sum(map(abs, evaluation.product_profits.values()))
    if objective - monitor.bound > _BOUND_ROUNDING * (turnover or problem.best_piece) > 0:
        raise SolverError(f"the {monitor.bound_method} bound {monitor.bound} lies below a feasible plan's {objective}")
    return max(monitor.bound, objective)
