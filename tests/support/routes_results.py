"""A result under the routes model for a given plan, so that a test of the report needs no search."""

from apsa_cli import Settings, evaluate
from apsa_cli.domain.plan import changes_between
from apsa_cli.domain.result import Result, TracePoint
from apsa_cli.domain.routes.scoring import score_today


def routes_result(store, plan, today=None, **options):
    """Its gap is 20%."""
    settings = Settings(model="routes", **options)
    evaluation = evaluate(store, plan, settings)
    assert evaluation.feasible
    bound = 1.25 * evaluation.objective
    return Result(
        plan=plan,
        evaluation=evaluation,
        bound=bound,
        bound_method="coverage",
        cpu_seconds=1.0,
        stop_reason="budget",
        iterations=1,
        settings=settings,
        trace=(TracePoint(1.0, evaluation.objective, bound, "end"),),
        current=today and score_today(store, today, settings),
        changes=changes_between(today, plan) if today else (),
    )
