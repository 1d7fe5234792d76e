"""The store as a plan sees it, with an estimate in place of each demand that has `weeks` of sales behind it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store

if TYPE_CHECKING:
    from apsa_cli.domain.sales.estimation.evidence import Posterior

# Fewer than a float has, so that the last bits of one machine's arithmetic do not steer the search.
_DIGITS = 6


def as_estimated(store: Store, settings: Settings) -> Store:
    """Return the store with its estimated demands. They have no `weeks`, and so are never estimated again."""
    if (posterior := posterior_of(store, settings)) is None:
        return store
    means = zip(posterior.articles, posterior.means, strict=True)
    return with_demand(store, {article.name: float(f"{mean:.{_DIGITS}g}") for article, mean in means})


def with_demand(store: Store, demand: Mapping[str, float]) -> Store:
    """Return the store with this demand in place of each one that has `weeks`."""
    if all(own.weeks is None for own in store.articles):
        return store  # A copy would check every product and shelf again.
    articles = (
        own if own.weeks is None else replace(own, demand=demand[own.name], weeks=None) for own in store.articles
    )
    return replace(store, articles=tuple(articles))


def posterior_of(store: Store, settings: Settings) -> "Posterior | None":
    """Return the posterior of the demands, or None if they are to be taken as recorded."""
    return _posterior(store) if is_estimated(store, settings) else None


def is_estimated(store: Store, settings: Settings) -> bool:
    """Return whether an estimate is wanted, and some product with `weeks` has sold, here or elsewhere in its chain."""
    counted = (own for own in store.articles if own.weeks is not None and not settings.raw_demand)
    return any((own.demand and own.weeks) or (own.chain_demand and own.chain_weeks) for own in counted)


@lru_cache(maxsize=1)  # A run asks for it to plan, and again for the gain.
def _posterior(store: Store) -> "Posterior":
    from apsa_cli.domain.sales.estimation.evidence import Posterior

    return Posterior(store, [article for article in store.articles if article.weeks is not None])
