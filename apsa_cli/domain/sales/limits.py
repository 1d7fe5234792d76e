"""Which shelves each product may stand on, and with how many facings."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from apsa_cli.domain.article import Article
from apsa_cli.domain.sales.restrictions import Restrictions
from apsa_cli.domain.sales.stock import DAYS_IN_A_WEEK, ROUNDING, stock_per_facing
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Shelf, Store

# The product's figure, the shelf's, and the word for having too much.
SIZES = (("height", "height", "high"), ("depth", "depth", "deep"), ("weight", "max_weight", "heavy"))


class Limits(NamedTuple):
    """A product's facings by its own cells and the longest shelf. `misfit` says why no shelf will do.

    Its stock must be at least `least_stock` packs. If it `falls_short` of that on every shelf, `most` facings will do.
    """

    fewest: int
    most: int
    misfit: str
    least_stock: float = 0.0
    falls_short: bool = False

    def fewest_with(self, packs_in_a_facing: float | None) -> int:
        """Return the fewest facings on a shelf where one facing holds this many packs."""
        for_stock = _at_least(self.least_stock / packs_in_a_facing) if packs_in_a_facing else 0
        return max(self.fewest, min(for_stock, self.most) if self.falls_short else for_stock)


def size_fault(article: Article, shelf: Shelf) -> str:
    """Return why the pack does not go on the shelf, or nothing."""
    for own, allowed, too in SIZES:
        size, limit = getattr(article, own), getattr(shelf, allowed)
        if size is not None and limit is not None and size > limit * (1 + ROUNDING):
            return f"too {too} ({size:.10g}, where {limit:.10g} is allowed)"
    return ""


def stock_needs(article: Article, settings: Settings) -> dict[str, float]:
    """Return the packs that the product must have on its shelf, by the constraint that asks for them."""
    return {
        "days": (settings.min_days or 0) * article.demand / DAYS_IN_A_WEEK,
        "cases": (settings.min_cases or 0) * (article.case_size or 0),
    }


def facing_limits(store: Store, settings: Settings) -> dict[str, Limits]:
    restrictions, anywhere = Restrictions(store, settings), _longest_of_each_kind(store.shelves)
    by_planogram = {name: _longest_of_each_kind(own.shelves) for name, own in store.planograms.items()}

    def shelves_to_try(article: Article, fixture: str) -> list[Shelf]:
        if article.on_shelf:
            return [store.shelves_by_name[article.on_shelf]]
        named = restrictions.planograms_for(article, fixture)
        return [shelf for name in named for shelf in by_planogram[name]] or anywhere

    limits = {}
    for article in store.articles:
        own = [s for fixture in article.fixtures for s in shelves_to_try(article, fixture) if s.fixture == fixture]
        own.sort(key=lambda shelf: -shelf.capacity)
        limits[article.name] = _limits(article, own, restrictions, max(stock_needs(article, settings).values()))
    return limits


def _longest_of_each_kind(shelves: Iterable[Shelf]) -> list[Shelf]:
    kinds: dict[tuple[object, ...], Shelf] = {}
    for shelf in sorted(shelves, key=lambda shelf: -shelf.capacity):
        kinds.setdefault((shelf.fixture, shelf.height, shelf.depth, shelf.max_weight, shelf.level), shelf)
    return list(kinds.values())


def _limits(article: Article, longest_first: list[Shelf], restrictions: Restrictions, least_stock: float) -> Limits:
    fewest = max(1, article.min_facings, _at_least((article.min_space or 0) / article.width))
    most = 2**62 if article.max_facings is None else article.max_facings
    if article.max_space is not None:
        most = min(most, _at_most(article.max_space / article.width))

    allowed = [shelf for shelf in longest_first if not restrictions.fault(article, shelf)]
    taking = [shelf for shelf in allowed if not size_fault(article, shelf)]
    if not taking:
        return Limits(fewest, most, _why_no_shelf(article, longest_first, allowed, restrictions))
    if fewest > most:
        lengths = f"no whole number of facings of {article.width:.10g} lies within its limits"
        return Limits(fewest, most, "its max_facings is 0" if article.max_facings == 0 else lengths)
    fitting = [min(most, _at_most(shelf.capacity / article.width)) for shelf in taking]
    if fewest > fitting[0]:
        longest = "its on_shelf" if article.on_shelf else "the longest shelf for it"
        return Limits(
            fewest, most, f"it needs {fewest * article.width:.10g}, {longest} holds {taking[0].capacity:.10g}"
        )
    limits = Limits(fewest, fitting[0], "", least_stock)
    needs = (limits.fewest_with(stock_per_facing(article, shelf)) for shelf in taking)
    return limits._replace(falls_short=all(need > room for need, room in zip(needs, fitting, strict=True)))


def _why_no_shelf(article: Article, tried: list[Shelf], allowed: list[Shelf], restrictions: Restrictions) -> str:
    kinds = " or ".join(article.fixtures)
    if not tried:
        return (
            f'its on_shelf "{article.on_shelf}" is not {kinds}'
            if article.on_shelf
            else f"the store has no {kinds} shelf"
        )
    asked = dict.fromkeys(fault[1] for shelf in tried if (fault := restrictions.fault(article, shelf)))
    if article.on_shelf:
        asked = {f'its on_shelf is "{article.on_shelf}"': None} | asked
    if not allowed:
        return f"{' and '.join(asked)}, which leaves no {kinds} shelf"
    too_large = f'no {kinds} shelf takes it; for "{allowed[0].name}" it is {size_fault(article, allowed[0])}'
    return f"{' and '.join(asked)}, and there {too_large}" if asked else too_large


def _at_least(count: float) -> int:
    return math.ceil(min(count * (1 - ROUNDING), 2**62))


def _at_most(count: float) -> int:
    return math.floor(min(count * (1 + ROUNDING), 2**62))
