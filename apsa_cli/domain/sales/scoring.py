"""The sales model as `evaluate()` and `solve()` use it. See `Scoring` for what each function is to do."""

from dataclasses import replace

from apsa_cli.domain.errors import InputError, option, some_names
from apsa_cli.domain.evaluation import Evaluation
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.result import Comparison
from apsa_cli.domain.sales.changes import changes_from
from apsa_cli.domain.sales.estimation.estimate import as_estimated
from apsa_cli.domain.sales.gain import gain_of
from apsa_cli.domain.sales.idle_options import warn_of_idle_options as warn_of_idle_options
from apsa_cli.domain.sales.places import rows_of
from apsa_cli.domain.sales.score import score as score
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store


def store_for(store: Store, current: Plan | None, settings: Settings) -> Store:
    return as_estimated(_with_today(store, current), settings)


def _with_today(store: Store, current: Plan | None) -> Store:
    return store.for_sales() if current is None else replace(store.for_sales(), today=current)


def check_settings(store: Store, settings: Settings) -> None:
    if settings.max_changes is not None and store.today is None:
        raise InputError(
            f"{option('max_changes')}: changes are counted from today's layout, and {store.name} has none; "
            f"add today.csv or a sheet named today, or, outside a sweep, give {option('current')}"
        )
    if store.today is None and (locked := [article.name for article in store.articles if article.locked]):
        raise InputError(
            f"product {some_names(locked)} is locked to its place in today's layout, and {store.name} has none; "
            "add today.csv or a sheet named today, or use on_shelf"
        )
    has_no_record = settings.raw_demand and not any(article.demand for article in store.articles)
    if has_no_record and any(article.chain_demand for article in store.articles):
        raise InputError(f"{option('raw_demand')}: {store.name} has no sales of its own, so a plan needs the estimate")
    if not store.planograms and (settings.groups == "vertical" or settings.block_tolerance is not None):
        asked = option("groups", "vertical") if settings.groups == "vertical" else option("block_tolerance")
        raise InputError(
            f"{asked}: needs bays and levels, and {store.name} is only a list of shelves; "
            "give its shelves the columns planogram, bay and level"
        )


def score_today(store: Store, today: Plan, settings: Settings) -> Evaluation:
    """Score today's layout without the limit on changes, under which its untidiness would pass."""
    return score(store, today, replace(settings, max_changes=None))


def compare(store: Store, today: Plan, plan: Plan, settings: Settings) -> Comparison:
    store = _with_today(store, today)
    return Comparison(changes_from(store, Today(store), rows_of(store, plan)), gain_of(store, plan, settings))


def normalised(store: Store, plan: Plan) -> Plan:
    """Return the plan as it is, since its positions are part of what it earns."""
    return plan
