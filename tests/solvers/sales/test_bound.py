"""The bound alone, against an enumeration of tiny stores with planograms or the planner's own rules."""

from dataclasses import replace

import pytest

from apsa_cli import evaluate
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.sales.bound.data import RelaxationParameters
from apsa_cli.solvers.sales.bound.dual import BoundParameters, bound_of_parts, lagrangian_bound
from apsa_cli.solvers.sales.problem import Problem
from apsa_cli.solvers.sales.shop import Shop
from tests.support.enumeration import best_profit
from tests.support.sampling import first
from tests.support.shops import random_shop
from tests.support.tiny_fixtures import FAMILIES, tiny_stores_in_parts

STORES_IN_A_BATCH = 20
# Only a large store would have shelves that share a zone, and options with several counts of facings.
COARSE = BoundParameters(
    RelaxationParameters(
        most_shelves_as_zones=0, most_zones=1, most_zones_of_planograms=1, most_options=1, most_bands=2
    )
)


def bound_of(store, settings):
    shop = Shop(store, settings)
    parts = shop.parts() if store.planograms else [shop.whole()]
    return bound_of_parts([Problem(store, settings, part) for part in parts], Monitor(settings))[0]


def assert_bounded(profit, store, settings):
    least = profit - 1e-9 * abs(profit)
    assert bound_of(store, settings) >= least, store.name
    assert lagrangian_bound(Problem(store, settings), Monitor(settings), COARSE).bound >= least, store.name


def seeds_of(batch):
    return range(batch * STORES_IN_A_BATCH, (batch + 1) * STORES_IN_A_BATCH)


@pytest.mark.parametrize("batch", first(1, range(25)))
@pytest.mark.parametrize("cases", FAMILIES)
def test_it_is_never_below_the_best_plan(cases, batch):
    solved = [(best, *case) for case in cases(seeds_of(batch)) if (best := best_profit(*case)) is not None]
    assert solved
    for case in solved:
        assert_bounded(*case)


@pytest.mark.parametrize("batch", first(1, range(25)))
def test_nor_below_a_layout_with_fractions_and_second_places_that_stays_as_it_is(batch):
    kept = []
    for store, settings in (random_shop(seed, products=(5, 9), on_grid=False) for seed in seeds_of(batch)):
        if store.today:
            store = replace(store, articles=[replace(a, required=False) for a in store.articles], rules=())
            settings = replace(settings, max_changes=0, refill_days=3, transfer=0.5 * (settings.seed % 2))
            if (evaluation := evaluate(store, store.today, settings)).feasible:
                kept.append((evaluation.objective, store, settings))
    assert kept
    for case in kept:
        assert_bounded(*case)


def test_the_stores_in_parts_do_fall_into_parts():
    assert {len(Shop(*case).parts()) for case in tiny_stores_in_parts(range(25))} == {1, 2, 3}
