"""A store of articles and its settings by index, as the search and the bound use them."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from apsa_cli.domain.plan import Plan
from apsa_cli.domain.rules import ELSEWHERE, HERE, RULE_KINDS
from apsa_cli.domain.sales.demand import elasticity_of
from apsa_cli.domain.sales.limits import SIZES, facing_limits
from apsa_cli.domain.sales.places import Place, cut
from apsa_cli.domain.sales.stock import ROUNDING
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.solvers.runtime.records import Array
from apsa_cli.solvers.sales.profit import profit_curves

# No index: of a shelf, a product, a group and so on.
NONE = -1
# Past this, doubles no longer tell one count from the next.
_MOST_FACINGS = 2**40


class RuleEdge(NamedTuple):
    """A rule as one of its two products sees it. The places are bits of HERE, ELSEWHERE and OUT."""

    partner: int
    allowed: int  # Where the partner may be, if this product is stocked.
    allowed_back: int  # Where this product may be, if the partner is stocked.

    @property
    def ties(self) -> bool:
        """Whether the rule can force the two products onto one shelf."""
        return not self.allowed & self.allowed_back & ELSEWHERE


class PinnedPlace(NamedTuple):
    """A place of today's that may stay as it is, under a limit on changes."""

    product: int
    shelf: int
    place: Place


class Stretch(NamedTuple):
    """The part of a shelf that one product takes."""

    product: int
    start: float
    length: float
    facings: float


# Each shelf's stretches, from left to right.
Layout = list[list[Stretch]]


class Problem:
    """Arrays by product j and by shelf s. The shelves of one fixture are consecutive, in their listed order.

    `room` is each shelf's length. `fits[j, kind_of[s]]` says whether product j may be put on shelf s. `required` has
    the required products and all that rules make them need.
    """

    def __init__(self, store: Store, settings: Settings) -> None:
        self.store, self.settings, self.today = store, settings, Today(store)
        self.articles = articles = store.articles
        self.shelves = [shelf for own in store.shelves_by_fixture.values() for shelf in own]
        self.product_index = {article.name: j for j, article in enumerate(articles)}
        self.shelf_index = {shelf.name: s for s, shelf in enumerate(self.shelves)}
        self.limits = facing_limits(store, settings)

        self.width = np.array([article.width for article in articles], float)
        self._known_profits = known = np.array([article.profit for article in articles], float)
        elasticities = np.array([elasticity_of(article, settings) for article in articles], float)
        self.curves = profit_curves(known, np.array([self.today.exposures[a.name] for a in articles]), elasticities)
        self.min_facings = fewest = np.array(
            [min(self.limits[a.name].fewest_with(a.stock_per_facing), _MOST_FACINGS) for a in articles]
        )
        most = np.array([min(self.limits[a.name].most, _MOST_FACINGS) for a in articles])
        # Where more facings earn nothing, a product keeps today's if there is room.
        held = [sum(place.length for place in self.today.places.get(a.name, ())) for a in articles]
        as_today = np.clip(np.round(held / self.width), fewest, np.maximum(most, fewest)).astype(int)
        self.max_facings = np.where(known > 0, np.where(elasticities > 0, most, as_today), fewest)

        self.edges: list[list[RuleEdge]] = [[] for _ in articles]
        for rule in settings.active_rules(store):
            one, other = self.product_index[rule.product], self.product_index[rule.other]
            allowed = RULE_KINDS[rule.kind].partner_may_be
            self.edges[one].append(RuleEdge(other, *allowed))
            self.edges[other].append(RuleEdge(one, *allowed[::-1]))
        self.required = self.with_needs([j for j, article in enumerate(articles) if article.required])

        self.has_change_limit = settings.max_changes is not None
        self.pinned = self._pinned() if self.has_change_limit else []
        self.room = self._room()
        self.kind_of, self.fits = self._fits()

    def with_needs(self, products: list[int]) -> list[int]:
        """Return the products and all that they need on their shelf, through any chain of rules."""
        return self._reachable(products, lambda edge: edge.allowed == HERE)

    def _reachable(self, products: list[int], follows: Callable[[RuleEdge], bool]) -> list[int]:
        found, seen = list(products), set(products)
        for product in found:
            for edge in self.edges[product]:
                if follows(edge) and edge.partner not in seen:
                    seen.add(edge.partner)
                    found.append(edge.partner)
        return found

    @cached_property
    def pinned_by_product(self) -> dict[int, list[PinnedPlace]]:
        places: dict[int, list[PinnedPlace]] = {}
        for pinned in self.pinned:
            places.setdefault(pinned.product, []).append(pinned)
        return places

    @cached_property
    def main_places(self) -> dict[str, Place]:
        """Each product's longest place in today's layout, by its name."""
        return {name: max(places, key=lambda place: place.length) for name, places in self.today.places.items()}

    @property
    def forced_changes(self) -> int:
        """The number of today's products that may no longer be stocked, or stand in the wrong fixture."""
        return len(self.today.places) - len(self.pinned_by_product) if self.has_change_limit else 0

    @cached_property
    def typical_profit(self) -> float:
        """About what one product earns: the mean, with outliers capped. Temperatures and penalties are in this unit."""
        usable = np.asarray(self.fits.any(axis=1))
        usable[list(self.pinned_by_product)] = True
        profits = np.abs(self._known_profits[usable & (self._known_profits != 0)])
        return float(np.minimum(profits, 10 * np.quantile(profits, 0.75)).mean()) if len(profits) else 1.0

    def to_plan(self, layout: Layout) -> Plan:
        pieces = (
            piece
            for shelf in self.store.shelves
            for product, start, length, facings in layout[self.shelf_index[shelf.name]]
            for piece in cut(shelf, self.articles[product].name, start, length, facings)
        )
        return Plan(tuple(pieces))

    def _pinned(self) -> list[PinnedPlace]:
        def may_stay(name: str) -> bool:
            fixtures = {self.store.shelves_by_name[place.shelf].fixture for place in self.today.places[name]}
            article = self.store.articles_by_name[name]
            return fixtures <= set(article.fixtures) and article.max_facings != 0

        return [
            PinnedPlace(self.product_index[place.product], s, place)
            for s, shelf in enumerate(self.shelves)
            for place in self.today.rows[shelf.name]
            if may_stay(place.product)
        ]

    def _room(self) -> Array:
        """Return each shelf's length, with room for rounding. Today's layout may pass it by evaluate()'s tolerance."""
        held = np.zeros(len(self.shelves))
        for pinned in self.pinned:
            held[pinned.shelf] += pinned.place.length
        room: Array = np.maximum(held, [shelf.capacity for shelf in self.shelves]) * (1 + 2 * ROUNDING)
        return room

    def _fits(self) -> tuple[Array, Array]:
        """Return each shelf's kind, and by product and kind whether the product may be put there."""
        kinds: dict[tuple[object, ...], int] = {}
        columns: list[Array] = []
        kind_of = []
        sizes = [np.array([getattr(a, own) or 0.0 for a in self.articles]) for own, _, _ in SIZES]
        is_usable = np.array([not self.limits[article.name].misfit for article in self.articles])
        suits = {
            fixture: is_usable & [fixture in article.fixtures for article in self.articles]
            for fixture in self.store.shelves_by_fixture
        }
        for shelf in self.shelves:
            limits = [getattr(shelf, allowed) for _, allowed, _ in SIZES]
            kind_of.append(kinds.setdefault((shelf.fixture, shelf.capacity, *limits), len(kinds)))
            if len(kinds) > len(columns):
                column = suits[shelf.fixture] & (self.min_facings <= shelf.capacity / self.width * (1 + ROUNDING))
                for size, limit in zip(sizes, limits, strict=True):
                    column &= True if limit is None else size <= limit * (1 + ROUNDING)
                columns.append(column)
        fits = np.column_stack(columns)
        fits[self._barred(fits)] = False
        return np.array(kind_of), fits

    def _barred(self, fits: Array) -> list[int]:
        """Return the products that fit nowhere, and those that need one of them."""
        barred = [int(j) for j in np.flatnonzero(~fits.any(axis=1)) if j not in self.pinned_by_product]
        return self._reachable(barred, lambda edge: edge.allowed_back == HERE)
