"""The packs that a product has on its shelf, and the sales that this stock allows."""

import math
from collections.abc import Iterable

from apsa_cli.domain.article import Article
from apsa_cli.domain.sales.places import Place
from apsa_cli.domain.store import Shelf, Store

DAYS_IN_A_WEEK = 7
# Room for the rounding in a quotient of lengths, relative to its size.
ROUNDING = 1e-13
# A Poisson variable lies within this many standard deviations, and this many units, of its mean but for 1e-14.
_DEVIATIONS, _UNITS = 8, 16


def packs_high(article: Article, shelf: Shelf) -> int:
    """Return how many packs stand on top of each other in one facing. Only a planogram has stacks."""
    if not shelf.planogram:
        return 1
    fitting = _fitting(shelf.height, article.height)
    return article.max_stack if fitting is None else min(article.max_stack, fitting)


def stock_per_facing(article: Article, shelf: Shelf) -> float | None:
    """Return the packs that one facing holds on this shelf, or None if that is not known."""
    if article.stock_per_facing is not None or not shelf.planogram:
        return article.stock_per_facing
    deep = _fitting(shelf.depth, article.depth)
    return None if deep is None else deep * packs_high(article, shelf)


def _fitting(room: float | None, size: float | None) -> int | None:
    """Return how many packs fit in the room. It is at least 1, since today's layout may hold too large a pack."""
    if room is None or not size:
        return None
    return max(1, math.floor(min(room / size * (1 + ROUNDING), 2**62)))


def stock_in(store: Store, article: Article, places: Iterable[Place]) -> float:
    """Return the packs that the product's places hold. Stock that is not known counts as infinite."""
    packs = ((place, stock_per_facing(article, store.shelves_by_name[place.shelf])) for place in places)
    return sum(math.inf if each is None else each * place.length / article.width for place, each in packs)


def days_of_supply(article: Article, shelf: Shelf, facings: float) -> float | None:
    each = stock_per_facing(article, shelf)
    return None if each is None or article.demand == 0 else DAYS_IN_A_WEEK * facings * each / article.demand


def expected_sales(mean: float, stock: float) -> float:
    """Return E[min(N, stock)], where the demand N is Poisson with this mean."""
    reach = _DEVIATIONS * math.sqrt(mean) + _UNITS
    if mean <= 0 or abs(stock - mean) > reach:
        return min(mean, stock)
    from scipy.special import pdtr, pdtrc

    whole = math.floor(stock)
    return float(mean * (pdtr(whole - 1, mean) if whole else 0) + stock * pdtrc(whole, mean))
