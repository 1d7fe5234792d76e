"""Recorded sales beside the estimates that a plan uses in their place."""

from typing import NamedTuple

from apsa_cli.domain.article import Article
from apsa_cli.domain.result import Result
from apsa_cli.domain.sales.estimation.estimate import is_estimated
from apsa_cli.domain.store import Store

# Two figures differ much if the smaller is below this share of the larger.
_SIMILAR = 0.8


class Estimate(NamedTuple):
    article: Article  # With its demand as recorded.
    demand: float

    @property
    def units(self) -> float:
        """The units that were counted."""
        return round(self.article.demand * (self.article.weeks or 0), 3)

    @property
    def differs_much(self) -> bool:
        return min(self.demand, self.article.demand) < _SIMILAR * max(self.demand, self.article.demand)


def estimates(recorded: Store, result: Result) -> list[Estimate]:
    """Return the estimated products. Those whose profit changes most by it come first."""
    if not is_estimated(recorded, result.settings):
        return []
    found = (Estimate(own, result.demand[own.name]) for own in recorded.articles if own.weeks is not None)
    return sorted(found, key=lambda one: -abs((one.demand - one.article.demand) * one.article.unit_profit))
