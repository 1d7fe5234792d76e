"""The store as a plan sees it, with an estimate in place of each demand that has `weeks` of sales behind it."""

from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from apsa_cli.domain.article import EVIDENCE_FIGURES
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
    estimates = {
        article.name: {"demand": float(f"{mean:.{_DIGITS}g}")} | dict.fromkeys(EVIDENCE_FIGURES)
        for article, mean in zip(posterior.articles, posterior.means, strict=True)
    }
    return replace(store, articles=tuple(replace(own, **estimates.get(own.name, {})) for own in store.articles))


def posterior_of(store: Store, settings: Settings) -> "Posterior | None":
    """Return the posterior of the demands, or None if they are to be taken as recorded."""
    return _posterior(store) if not settings.raw_demand and has_counted_sales(store) else None


def has_counted_sales(store: Store) -> bool:
    """Return whether some product with `weeks` has sold anything in them, here or elsewhere in its chain."""
    counted = (own for own in store.articles if own.weeks is not None)
    return any((own.demand and own.weeks) or (own.chain_demand and own.chain_weeks) for own in counted)


@lru_cache(maxsize=1)  # A run asks for it to plan, to find the gain and to report.
def _posterior(store: Store) -> "Posterior":
    from apsa_cli.domain.sales.estimation.evidence import Posterior

    return Posterior(store, [article for article in store.articles if article.weeks is not None])
