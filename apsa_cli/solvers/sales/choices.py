"""The shelves and the facings that each product may choose. Sizes, stock, locks and levels only narrow these."""

import math
from collections import defaultdict

import numpy as np

from apsa_cli.domain.article import Article
from apsa_cli.domain.errors import option
from apsa_cli.domain.sales.limits import SIZES, size_fault, stock_needs
from apsa_cli.domain.sales.restrictions import whereabouts
from apsa_cli.domain.sales.stock import ROUNDING, stock_per_facing
from apsa_cli.domain.store import Shelf
from apsa_cli.solvers.runtime.records import Array
from apsa_cli.solvers.sales.shop import Part, Shop

# Past this, doubles no longer tell one count from the next.
_MOST_FACINGS = 2**40


class Choices:
    """The arrays of the same names in `Problem`. `misfits` says by name why a product has no choice at all."""

    def __init__(self, part: Part) -> None:
        self._part, shop, articles = part, part.shop, part.articles
        self._limits = limits = [shop.limits[article.name] for article in articles]
        self.misfits = {a.name: own.misfit for a, own in zip(articles, limits, strict=True) if own.misfit}
        self._least = np.array([min(own.fewest, _MOST_FACINGS) for own in limits])
        self.max_facings = np.array([min(own.most, _MOST_FACINGS) for own in limits])
        self._only_shelf = {j: article.on_shelf for j, article in enumerate(articles) if article.on_shelf}
        for j, article in enumerate(articles):
            if article.locked and (fault := self._lock(j, article)):
                self.misfits[article.name] = fault

        self.kind_of, examples = self._kinds()
        # Without planograms a product's stock, and so its fewest facings, are the same on every shelf.
        packs = np.column_stack([self._packs(shelf) for shelf in (examples if shop.store.planograms else examples[:1])])
        fewest, shape = self._fewest(packs), (len(articles), len(examples))
        self.packs, self.fewest = np.broadcast_to(packs, shape), np.broadcast_to(fewest, shape)
        self.fits = self._fits(examples)
        self.min_facings = fewest.min(axis=1)

    def _figures(self, column: str, blank: float) -> Array:
        return np.array([getattr(article, column) or blank for article in self._part.articles], float)

    def _lock(self, j: int, article: Article) -> str:
        """Leave a locked product only today's shelf and facings. Return why it cannot have those, or nothing."""
        today = self._part.shop.today
        places = today.places.get(article.name, [])
        locked = f"it is locked {whereabouts(today, places)}"
        if len(places) != 1:
            return locked + ", but a product stands in one piece" * bool(places)
        facings = today.facings(*places)
        if fault := _lock_fault(
            self._part.shop, article, self._part.shop.store.shelves_by_name[places[0].shelf], facings
        ):
            return f"{locked}, but {fault}"
        self._only_shelf[j], self._least[j], self.max_facings[j] = places[0].shelf, facings, facings
        return ""

    def _kinds(self) -> tuple[Array, list[Shelf]]:
        """Return each shelf's kind, and one shelf of each kind. Names count only where a product is bound to them."""
        kinds: dict[tuple[object, ...], tuple[int, Shelf]] = {}
        named, kind_of, bound_to = set(self._only_shelf.values()), [], self._part.shop.restrictions.planograms_for
        planograms = {name for a in self._part.articles for fixture in a.fixtures for name in bound_to(a, fixture)}
        for shelf in self._part.shelves:
            key = (shelf.fixture, shelf.capacity, *(getattr(shelf, allowed) for _, allowed, _ in SIZES))
            names = shelf.planogram in planograms and shelf.planogram, shelf.name in named and shelf.name
            in_planogram = shelf.planogram and (shelf.level, shelf.segments)
            kind = kinds.setdefault((*key, *names, in_planogram), (len(kinds), shelf))
            kind_of.append(kind[0])
        return np.array(kind_of), [shelf for _, shelf in kinds.values()]

    def _packs(self, shelf: Shelf) -> Array:
        """Return the stock that one facing of each product holds on this shelf, or infinity if that is not known."""
        stated = self._figures("stock_per_facing", math.inf)
        if not shelf.planogram or shelf.depth is None:
            return stated
        deep, high = (
            np.maximum(1, np.floor(np.minimum(room / self._figures(size, math.nan) * (1 + ROUNDING), 2**62)))
            for size, room in (("depth", shelf.depth), ("height", math.nan if shelf.height is None else shelf.height))
        )
        computed = deep * np.fmin(self._figures("max_stack", 1), high)
        return np.asarray(np.where(np.isfinite(stated) | np.isnan(computed), stated, computed))

    def _fewest(self, packs: Array) -> Array:
        stocks = np.array([[limits.least_stock] for limits in self._limits])
        highest = np.array(
            [[min(own.most, _MOST_FACINGS) if own.falls_short else _MOST_FACINGS] for own in self._limits]
        )
        for_stock = np.minimum(np.ceil(stocks / packs * (1 - ROUNDING)), highest)
        return np.asarray(np.maximum(self._least[:, None], for_stock), int)

    def _fits(self, examples: list[Shelf]) -> Array:
        articles, restrictions = self._part.articles, self._part.shop.restrictions
        width, sizes = self._figures("width", 0), [self._figures(own, 0) for own, _, _ in SIZES]
        lowest, highest = self._figures("min_level", 0), self._figures("max_level", math.inf)
        # The products that may stand in each fixture: by planogram, or under "" in any.
        open_to: dict[tuple[str, str], list[int]] = defaultdict(list)
        for j, article in enumerate(articles):
            for fixture in article.fixtures if article.name not in self.misfits else ():
                for planogram in restrictions.planograms_for(article, fixture) or [""]:
                    open_to[fixture, planogram].append(j)
        fits = np.zeros((len(articles), len(examples)), bool)
        for kind, shelf in enumerate(examples):
            column = fits[:, kind]
            column[open_to[shelf.fixture, ""] + open_to[shelf.fixture, shelf.planogram]] = True
            column[[j for j, name in self._only_shelf.items() if name != shelf.name]] = False
            column &= self.fewest[:, kind] <= np.minimum(self.max_facings, shelf.capacity / width * (1 + ROUNDING))
            for size, (_, allowed, _) in zip(sizes, SIZES, strict=True):
                column &= True if (limit := getattr(shelf, allowed)) is None else size <= limit * (1 + ROUNDING)
            if shelf.planogram and shelf.level:
                column &= (lowest <= shelf.level) & (shelf.level <= highest)
        return fits


def _lock_fault(shop: Shop, article: Article, shelf: Shelf, facings: float) -> str:
    """Return the limit or the rule that these facings on this shelf would break, or nothing."""
    limits, needs = shop.limits[article.name], stock_needs(article, shop.settings)
    if restriction := shop.restrictions.fault(article, shelf):
        return restriction[1]
    if shelf.fixture not in article.fixtures:
        return f"it needs the fixture {' or '.join(article.fixtures)}"
    if fault := size_fault(article, shelf):
        return f"there it is {fault}"
    if facings != int(facings):
        return "facings must be whole"
    if facings < limits.fewest:
        return f"its min_facings or min_space ask for {limits.fewest}"
    if facings * article.width > shelf.capacity * (1 + ROUNDING):
        return "that shelf is too short for them"
    if facings > limits.most:
        return f"its max_facings or max_space allow {limits.most}"
    if facings < (fewest := limits.fewest_with(stock_per_facing(article, shelf))):
        name = "min_days" if needs["days"] >= needs["cases"] else "min_cases"
        return f"{option(name, f'{getattr(shop.settings, name):g}')} asks for {fewest}"
    return ""
