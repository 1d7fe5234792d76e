"""The routes model as `evaluate()` and `solve()` use it. See `Scoring` for what each function is to do."""

from dataclasses import replace

from apsa_cli.domain.apsa import scoring as apsa
from apsa_cli.domain.apsa.scoring import normalised as normalised
from apsa_cli.domain.arranging import listed_part
from apsa_cli.domain.errors import InputError, option, warn
from apsa_cli.domain.evaluation import Evaluation, Violation
from apsa_cli.domain.plan import Change, Plan
from apsa_cli.domain.result import Comparison
from apsa_cli.domain.routes.baskets import basket_faults, listed_fast_movers
from apsa_cli.domain.routes.traffic import Routes, stop_segments, with_walked_traffic
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store

# A mean walk may pass its limit by this many steps, so that a limit which was copied from a summary holds for its plan.
WALK_TOLERANCE = 1e-9


def store_for(store: Store, current: Plan | None, settings: Settings) -> Store:
    return store


def check_settings(store: Store, settings: Settings) -> None:
    """Refuse what APSA refuses, and a store without a sound floor and baskets."""
    apsa.check_settings(store, settings)
    store.release_table_messages()
    if missing := [table for table in ("floor", "baskets") if not getattr(store, table)]:
        raise InputError(f"{store.name}: has no {' and no '.join(missing)}, which {option('model', 'routes')} needs")
    _ = store.floor_plan  # Building it checks it.
    if faults := list(basket_faults(store, f"{store.name}: baskets")):
        raise InputError(*faults)


def warn_of_idle_options(store: Store, settings: Settings) -> None:
    """Warn if no plan can change any route."""
    if not listed_fast_movers(store):
        warn(f"{store.name}: no basket holds a fast-mover, so every shopper goes straight to the checkout")


def score(store: Store, plan: Plan, settings: Settings) -> Evaluation:
    """Return APSA's objective at the traffic that the plan's own routes make, and the constraints that it breaks."""
    routes = Routes(store, plan)
    evaluation = apsa.score(with_walked_traffic(store, settings.list_share, routes.segment_shares), plan, settings)
    violations = evaluation.violations
    if settings.max_walk is not None and routes.mean_walk > settings.max_walk + WALK_TOLERANCE:
        message = f"the mean walk is {routes.mean_walk:.10g} steps, above the limit of {settings.max_walk:.10g}"
        violations += (Violation("max_walk", message),)
    return replace(evaluation, violations=violations, mean_walk=routes.mean_walk)


def score_today(store: Store, today: Plan, settings: Settings) -> Evaluation:
    return score(store, listed_part(store, today), settings)


def compare(store: Store, today: Plan, plan: Plan, settings: Settings) -> Comparison:
    """Return APSA's changes, and each other fast-mover whose stop is at another segment of its shelf."""
    changes, spaces = apsa.compare(store, today, plan, settings).changes, plan.spaces()
    old, changed = stop_segments(store, listed_part(store, today)), {change.product for change in changes}
    shifted = (
        Change(name, "shifted", shelf, shelf, *[round(spaces[name][shelf], 6)] * 2)
        for name, (shelf, number) in stop_segments(store, plan).items()
        if name not in changed and old[name] != (shelf, number)
    )
    return Comparison((*changes, *shifted))
