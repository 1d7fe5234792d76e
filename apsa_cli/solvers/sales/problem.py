"""A store of articles and its settings by index, as the search and the bound use them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from apsa_cli.domain.plan import Plan
from apsa_cli.domain.rules import ELSEWHERE, HERE, RULE_KINDS
from apsa_cli.domain.sales.demand import elasticity_of
from apsa_cli.domain.sales.places import Place, cut
from apsa_cli.domain.sales.stock import ROUNDING
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.solvers.runtime.records import Array, Records
from apsa_cli.solvers.sales.choices import Choices
from apsa_cli.solvers.sales.profit import ProfitCurve, Substitutes, profit_curves
from apsa_cli.solvers.sales.shop import Part, Shop

# No index: of a shelf, a product, a group and so on.
NONE = -1


class RuleEdge(NamedTuple):
    """A rule as one of its two products sees it. The places are bits of HERE, ELSEWHERE and OUT."""

    partner: int
    allowed: int  # Where the partner may be, if this product is stocked.
    allowed_back: int  # Where this product may be, if the partner is stocked.
    needs_neighbours: bool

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


def packed(row: list[Stretch], left: float = 0.0) -> list[Stretch]:
    """Return the stretches side by side, without gaps, from this position on."""
    starts = accumulate((stretch.length for stretch in row), initial=left)
    return [stretch._replace(start=start) for stretch, start in zip(row, starts, strict=False)]


class Problem:
    """Arrays by product j and by shelf s, for a whole store or for a part of it that shares nothing with the rest.

    The shelves of one fixture are consecutive, in their listed order. `room` is each shelf's length. Shelves of one
    kind offer each product the same choices: by `[j, kind_of[s]]`, `fits` says whether product j may be put on shelf s,
    `fewest` with how many facings at least, and `packs` how much stock one facing holds. `required` has the required
    and the locked products, and all that rules make them need. `places` has today's places by product name.
    """

    def __init__(self, store: Store, settings: Settings, part: Part | None = None) -> None:
        self.part = part = part or Shop(store, settings).whole()
        self.store, self.settings, self.today = store, settings, part.shop.today
        self.articles, self.shelves, self.places = articles, _, _ = part.articles, part.shelves, part.places
        self.product_index = {article.name: j for j, article in enumerate(articles)}
        self.shelf_index = {shelf.name: s for s, shelf in enumerate(self.shelves)}

        self.width = np.array([article.width for article in articles], float)
        self._known_profits = np.array([article.profit for article in articles], float)
        self.curves = self._curves()
        self.sets, self.set_of = self._sets()

        self.edges: list[list[RuleEdge]] = [[] for _ in articles]
        for rule in part.rules:
            one, other, kind = self.product_index[rule.product], self.product_index[rule.other], RULE_KINDS[rule.kind]
            self.edges[one].append(RuleEdge(other, *kind.partner_may_be, kind.needs_neighbours))
            self.edges[other].append(RuleEdge(one, *kind.partner_may_be[::-1], kind.needs_neighbours))
        self.required = self.with_needs([j for j, article in enumerate(articles) if part.shop.must_stock(article)])

        self.has_change_limit = settings.max_changes is not None
        self.pinned = self._pinned() if self.has_change_limit else []
        self.room = self._room()
        choices = Choices(part)
        self.kind_of, self.fits, self.fewest, self.packs = choices.kind_of, choices.fits, choices.fewest, choices.packs
        self.fits[self._barred(self.fits)] = False
        self.misfits, self.min_facings = choices.misfits, choices.min_facings
        self.max_facings = self._useful_facings(choices.max_facings)

    def most(self, products: Array, shelves: Array) -> Array:
        """Return the most facings that are of use to each of these products, on the shelf that goes with it."""
        fitting = np.minimum(self.max_facings[products], np.floor(self.room[shelves] / self.width[products]))
        return np.asarray(np.maximum(self.fewest[products, self.kind_of[shelves]], fitting), int)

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
        return {name: max(places, key=lambda place: place.length) for name, places in self.places.items()}

    @property
    def forced_changes(self) -> int:
        """The number of today's products that may no longer be stocked, or stand where they may not."""
        return len(self.places) - len(self.pinned_by_product) if self.has_change_limit else 0

    @cached_property
    def typical_profit(self) -> float:
        """About what one product earns: the mean, with outliers capped. Temperatures and penalties are in this unit."""
        usable = np.asarray(self.fits.any(axis=1))
        usable[list(self.pinned_by_product)] = True
        profits = np.abs(self._known_profits[usable & (self._known_profits != 0)])
        return float(np.minimum(profits, 10 * np.quantile(profits, 0.75)).mean()) if len(profits) else 1.0

    def to_plan(self, layout: Layout) -> Plan:
        return plan_of_parts([self], [layout])

    def _pinned(self) -> list[PinnedPlace]:
        return [
            PinnedPlace(self.product_index[place.product], s, place)
            for s, shelf in enumerate(self.shelves)
            for place in self.today.rows[shelf.name]
            if self.part.shop.may_stay(place.product)
        ]

    def _room(self) -> Array:
        """Return each shelf's length, with room for rounding. Today's layout may pass it by evaluate()'s tolerance."""
        held = np.zeros(len(self.shelves))
        for pinned in self.pinned:
            held[pinned.shelf] += pinned.place.length
        room: Array = np.maximum(held, [shelf.capacity for shelf in self.shelves]) * (1 + 2 * ROUNDING)
        return room

    def _curves(self) -> Records[ProfitCurve]:
        refills = [self.part.shop.demand.refills.get(article.name) for article in self.articles]
        return profit_curves(
            self._known_profits / [refill.fill_rate_today if refill else 1.0 for refill in refills],
            np.array([self.today.exposures[article.name] for article in self.articles]),
            np.array([elasticity_of(article, self.settings) for article in self.articles], float),
            np.array([refill.mean if refill else 0.0 for refill in refills]),
        )

    def _sets(self) -> tuple[Records[Substitutes], Array]:
        """Return the sets of substitutes, and each product's. A loss counts in full, so such a product is in none."""
        set_of = np.full(len(self.articles), NONE)
        for number, own in enumerate(self.part.sets):
            set_of[[self.product_index[name] for name in own.products if name in self.product_index]] = number
        set_of[self._known_profits <= 0] = NONE
        return Substitutes.from_rows((own.transfer, own.profit_today) for own in self.part.sets), set_of

    def _useful_facings(self, most: Array) -> Array:
        """Return each product's most facings. Where more facings earn nothing, it keeps today's if there is room."""
        fewest = self.min_facings
        held = [sum(place.length for place in self.places.get(a.name, ())) for a in self.articles]
        as_today = np.clip(np.round(held / self.width), fewest, np.maximum(most, fewest)).astype(int)
        can_run_out = (self.curves["refill_demand"] > 0) & np.isfinite(self.packs).any(axis=1)
        gains_by_facings = (self.curves["elasticity"] > 0) | can_run_out
        return np.asarray(np.where(self._known_profits > 0, np.where(gains_by_facings, most, as_today), fewest))

    def _barred(self, fits: Array) -> list[int]:
        """Return the products that fit nowhere, and those that need one of them."""
        barred = [int(j) for j in np.flatnonzero(~fits.any(axis=1)) if j not in self.pinned_by_product]
        return self._reachable(barred, lambda edge: edge.allowed_back == HERE)


def plan_of_parts(problems: Sequence[Problem], layouts: Sequence[Layout]) -> Plan:
    """Return the plan in which each part of a store has its layout."""
    pieces = {
        shelf.name: [
            piece
            for product, start, length, facings in row
            for piece in cut(shelf, problem.articles[product].name, start, length, facings)
        ]
        for problem, layout in zip(problems, layouts, strict=True)
        for shelf, row in zip(problem.shelves, layout, strict=True)
    }
    return Plan(tuple(piece for shelf in problems[0].store.shelves for piece in pieces.get(shelf.name, ())))
