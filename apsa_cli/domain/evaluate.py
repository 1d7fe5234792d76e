"""Scores a plan and checks it, under any model. It shares no code with any solver."""

from dataclasses import replace

from apsa_cli.domain.apsa import score as apsa
from apsa_cli.domain.evaluation import Evaluation
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.sales import score as sales
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store


def evaluate(store: Store, plan: Plan, settings: Settings | None = None, *, current: Plan | None = None) -> Evaluation:
    """The objective of any plan, and every constraint that it breaks.

    Under the sales model, `current` replaces the store's layout of today. APSA has no use for it.
    """
    settings = settings or Settings()
    store = store_for(store, settings, current)
    settings.check_against(store)
    score = sales.score if settings.is_sales else apsa.score
    return score(store, plan, settings)


def store_for(store: Store, settings: Settings, current: Plan | None) -> Store:
    """The store as the settings' model sees it."""
    if not settings.is_sales:
        return store
    return store.for_sales() if current is None else replace(store.for_sales(), today=current)
