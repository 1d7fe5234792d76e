"""Made-up shops and chains whose true demand is known, and the sales that their tills record in a few weeks."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from apsa_cli import Store
from benchmarks.fixtures import fixture, with_full_shelves
from benchmarks.grocers import grocer, todays_layout

WEEKS = 4


def at_rate(store: Store, rate: float) -> Store:
    """The mean product sells this many units a week."""
    factor = rate / np.mean([article.demand for article in store.articles])
    return replace(store, articles=[replace(own, demand=float(own.demand * factor)) for own in store.articles])


def units_sold(generator: np.random.Generator, mean: float, units_per_purchase: float) -> int:
    """Purchases are Poisson, and each is of a geometric number of units."""
    return int(generator.geometric(1 / units_per_purchase, generator.poisson(mean / units_per_purchase)).sum())


def recorded(truth: Store, seed: int, weeks: float = WEEKS, units_per_purchase: float = 1.0) -> Store:
    """The store as its till shows it. What is not on the shelves keeps its true demand."""
    generator, shelved = np.random.default_rng([seed, 1]), {placed.product for placed in truth.today.placements}
    dispersion = 2 * units_per_purchase - 1 if units_per_purchase > 1 else None
    sold = partial(units_sold, generator, units_per_purchase=units_per_purchase)
    articles = [
        replace(own, demand=sold(own.demand * weeks) / weeks, weeks=weeks, dispersion=dispersion)
        if own.name in shelved
        else own
        for own in truth.articles
    ]
    return replace(truth, articles=articles)


def with_demand(store: Store, seed: int, draw: Callable[[np.random.Generator, int], np.ndarray], guess: float) -> Store:
    """The demand is drawn anew. Today's space follows the shop's guess at it, which is off by this log deviation."""
    generator = np.random.default_rng([seed, 2])
    demands = draw(generator, len(store.articles))
    guesses = demands * generator.lognormal(0, guess, len(demands))
    true, guessed = (
        replace(store, articles=[replace(a, demand=float(d)) for a, d in zip(store.articles, own, strict=True)])
        for own in (demands, guesses)
    )
    return replace(true, today=todays_layout(guessed))


def small_grocer(seed: int) -> Store:
    return grocer(seed, shelves=12, articles=120, groups=15)


def guessing_grocer(seed: int) -> Store:
    store = small_grocer(seed)
    return with_demand(store, seed, lambda *_: np.array([own.demand for own in store.articles]), guess=1.0)


def gamma_grocer(seed: int) -> Store:
    return with_demand(small_grocer(seed), seed, lambda generator, count: generator.gamma(1, 1, count), guess=1.0)


def pareto_grocer(seed: int) -> Store:
    return with_demand(small_grocer(seed), seed, lambda generator, count: 1 + generator.pareto(1.5, count), guess=0.7)


def dear_sells_less(seed: int) -> Store:
    store = small_grocer(seed)
    return with_demand(store, seed, lambda *_: np.array([a.demand / a.unit_profit for a in store.articles]), guess=1.0)


def full_planogram(seed: int) -> Store:
    return with_full_shelves(fixture(seed, bays=3, articles=100))
