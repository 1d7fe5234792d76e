"""Scores a plan and checks it, under any model. It shares no code with any solver."""

from apsa_cli.domain.apsa.score import score
from apsa_cli.domain.evaluation import Evaluation
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store


def evaluate(store: Store, plan: Plan, settings: Settings | None = None) -> Evaluation:
    """The objective of any plan, and every constraint that it breaks."""
    return score(store, plan, settings or Settings())
