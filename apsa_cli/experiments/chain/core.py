"""The core range: the chain's most profitable products, which every branch must stock."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from apsa_cli.domain.errors import option, warn
from apsa_cli.domain.sales.limits import facing_limits
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store


def core_range(stores: Iterable[Store], size: int) -> list[str]:
    """Return this many products, with the most recorded profit over all branches first.

    A sum over the branches has little noise, and is a figure that a chain can check in its own reports.
    """
    profits: dict[str, float] = defaultdict(float)
    for article in (article for store in stores for article in store.articles):
        profits[article.name] += article.profit
    earning = sorted((name for name in profits if profits[name] > 0), key=lambda name: (-profits[name], name))
    if len(earning) < size:
        warn(f"{option('core', str(size))}: only {len(earning):,} products earn anything, so the core range has those")
    return earning[:size]


def with_core(store: Store, core: Sequence[str], settings: Settings) -> Store:
    """Return the store with the core products required. Warn of those that it cannot stock in any plan."""
    limits, today = facing_limits(store, settings), Today(store)

    def obstacle(name: str) -> str:
        if name not in store.listed:
            return "it is not among the branch's products"
        if store.articles_by_name[name].locked and name not in today.places:
            return "it is locked, and is not on the shelves today"
        return limits[name].misfit

    obstacles = {name: obstacle(name) for name in core}
    for name in filter(obstacles.get, core):
        warn(f'the core product "{name}" cannot be required: {obstacles[name]}')
    articles = (replace(own, required=True) if obstacles.get(own.name) == "" else own for own in store.articles)
    return replace(store, articles=tuple(articles))
