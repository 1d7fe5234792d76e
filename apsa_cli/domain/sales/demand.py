"""What each product sells and earns under a plan: by its exposure, within its stock, and after substitution."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from apsa_cli.domain.article import Article
from apsa_cli.domain.sales.places import Place, Rows, places_by_product
from apsa_cli.domain.sales.stock import DAYS_IN_A_WEEK, expected_sales, stock_in
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store


def elasticity_of(article: Article, settings: Settings) -> float:
    return settings.elasticity if article.elasticity is None else article.elasticity


def refill_days_of(article: Article, settings: Settings) -> float | None:
    return settings.refill_days if article.refill_days is None else article.refill_days


class Refill(NamedTuple):
    """A product's demand between two refills, at today's exposure."""

    mean: float  # μ
    fill_rate_today: float  # The share of that demand that today's stock meets. It is 1 for a new product.
    is_cut: bool  # Whether μ is today's stock, because that is less than the product sells between two refills.


class SubstituteSet(NamedTuple):
    """Products whose buyers partly switch between them. `name` is empty for a product that is a set of its own."""

    name: str
    products: tuple[str, ...]
    transfer: float
    profit_today: float  # P₀

    def earned(self, profit: float) -> float:
        """Return what the set earns, where `profit` is the sum of its products' own positive profits."""
        return float(set_profit(self.profit_today, profit, self.transfer))


def set_profit(profit_today: Any, profit: Any, transfer: float) -> Any:
    """Return P₀^t × P^(1 − t), for numbers or for arrays of them."""
    return profit_today**transfer * profit ** (1 - transfer)


class Demand:
    """The demand model of one store under given settings.

    `refills` has the products that can run out, and `sets` the sets of substitutes in which buyers do switch.
    """

    def __init__(self, store: Store, today: Today, settings: Settings) -> None:
        self._store, self._today, self._settings = store, today, settings
        self.refills = {a.name: refill for a in store.articles if (refill := self._refill(a))}
        self.sets = list(self._sets())

    def profits(self, rows: Rows) -> dict[str, float]:
        """Return each stocked product's profit. They add up to the objective."""
        return self.after_substitution(self.own_profits(rows))

    def own_profits(self, rows: Rows, factor: float = 1.0, as_available_as_today: bool = False) -> dict[str, float]:
        """Return each stocked product's profit before substitution. `factor` scales each elasticity, up to 1.

        With `as_available_as_today`, each of today's products loses the same share of its sales as it does today.
        """
        profits = {}
        for name, places in places_by_product(rows).items():
            if article := self._store.articles_by_name.get(name):
                lift = self._lift(article, sum(place.exposure for place in places), factor)
                profits[name] = article.profit * lift
                if name in self.refills and not (as_available_as_today and name in self._today.places):
                    stock = stock_in(self._store, article, places)
                    profits[name] *= self._fill_rate(name, lift, stock) / self.refills[name].fill_rate_today
        return profits

    def fill_rate(self, article: Article, places: list[Place]) -> float:
        """Return the share of the product's demand that finds a pack in these places."""
        if article.name not in self.refills:
            return 1.0
        lift = self._lift(article, sum(place.exposure for place in places))
        return self._fill_rate(article.name, lift, stock_in(self._store, article, places))

    def after_substitution(self, own_profits: Mapping[str, float]) -> dict[str, float]:
        """Share out what each set earns among its profitable products, in proportion to their own profits."""
        profits = dict(own_profits)
        for substitutes in self.sets:
            earning = [name for name in substitutes.products if own_profits.get(name, 0) > 0]
            total = sum(own_profits[name] for name in earning)
            for name in earning:
                profits[name] *= substitutes.earned(total) / total
        return profits

    def _lift(self, article: Article, exposure: float, factor: float = 1.0) -> float:
        power = min(1.0, factor * elasticity_of(article, self._settings))
        return float((exposure / self._today.exposures[article.name]) ** power)

    def _fill_rate(self, name: str, lift: float, stock: float) -> float:
        mean = self.refills[name].mean * lift
        return expected_sales(mean, stock) / mean if mean else 1.0

    def _refill(self, article: Article) -> Refill | None:
        days = refill_days_of(article, self._settings)
        if not days or not article.demand:
            return None
        places, wanted = self._today.places.get(article.name), article.demand * days / DAYS_IN_A_WEEK
        stock = stock_in(self._store, article, places) if places else math.inf
        mean = min(wanted, stock)
        return Refill(mean, expected_sales(mean, stock) / mean, wanted > stock * (1 + 1e-9)) if mean else None

    def _sets(self) -> Iterator[SubstituteSet]:
        members: dict[tuple[str, str], list[Article]] = defaultdict(list)
        for article in self._store.articles:
            members[article.substitute_set].append(article)
        for (name, _), articles in members.items():
            transfer = next((a.transfer for a in articles if a.transfer is not None), self._settings.transfer)
            selling = (a for a in articles if self._store.today is None or a.name in self._today.places)
            if transfer and (profit := sum(max(0.0, article.profit) for article in selling)):
                yield SubstituteSet(name, tuple(article.name for article in articles), transfer, profit)
