"""Scores a plan and checks it, under any model. No solver computes its profits or its constraints with this code."""

from typing import Protocol

from apsa_cli.domain.evaluation import Evaluation
from apsa_cli.domain.models import load
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.result import Comparison
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store


class Scoring(Protocol):
    """What a model's `scoring` module provides."""

    def store_for(self, store: Store, current: Plan | None, settings: Settings) -> Store:
        """Return the store as the model sees it, where `current` is today's layout."""

    def check_settings(self, store: Store, settings: Settings) -> None:
        """Raise InputError if the settings mean nothing for this store."""

    def warn_of_idle_options(self, store: Store, settings: Settings) -> None:
        """Warn of the model's options that have no effect on some or all of this store's products."""

    def score(self, store: Store, plan: Plan, settings: Settings) -> Evaluation:
        """Return a plan's objective, and every constraint that it breaks."""

    def score_today(self, store: Store, today: Plan, settings: Settings) -> Evaluation:
        """Return the same for today's layout, which may hold products that the store no longer lists."""

    def compare(self, store: Store, today: Plan, plan: Plan, settings: Settings) -> Comparison:
        """Return what changes from today's layout to the plan. It gets the store as given, not `store_for`'s."""

    def normalised(self, store: Store, plan: Plan) -> Plan:
        """Return a feasible plan from elsewhere in the form that the model's own plans have."""


def scoring_of(settings: Settings) -> Scoring:
    scoring: Scoring = load(settings.model_row.scoring)
    return scoring


def evaluate(store: Store, plan: Plan, settings: Settings | None = None, *, current: Plan | None = None) -> Evaluation:
    """Return the objective of any plan, and every constraint that it breaks.

    Under the sales model, `current` replaces the store's layout of today. APSA has no use for it.
    """
    settings = settings or Settings()
    scoring = scoring_of(settings)
    store = scoring.store_for(store, current, settings)
    scoring.check_settings(store, settings)
    return scoring.score(store, plan, settings)
