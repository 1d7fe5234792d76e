"""Both searches under an order of blocks, on stores that are too large for the enumeration."""

import random
from dataclasses import replace

import pytest

from apsa_cli import Segment, solve
from benchmarks.fixtures import fixture, without_today
from benchmarks.grocers import grocer, with_locks, with_neighbours, with_order_of
from tests.support.definitions import Constraints, layout_of
from tests.support.sampling import first
from tests.support.shops import corner_shop, sales, with_order
from tests.support.tiny_fixtures import with_random_order

STORES = {"list": lambda seed: grocer(seed, 12, 80, 15), "planogram": lambda seed: fixture(seed, 3, 4, 70)}


def assert_planned(store, settings):
    result = solve(store, settings)
    assert Constraints(store, settings).broken(layout_of(store, result.plan)) == set()
    return result


@pytest.mark.parametrize("kind", STORES)
def test_the_order_of_a_free_plan_costs_next_to_nothing(kind):
    store, settings = without_today(STORES[kind](1)), sales(effort=0.1)
    free = solve(store, settings)
    assert assert_planned(with_order_of(store, free.plan), settings).objective > 0.997 * free.objective


@pytest.mark.parametrize("seed", first(2, range(40)))
@pytest.mark.parametrize("kind", STORES)
def test_all_of_todays_products_find_room_in_any_order(kind, seed):
    store = STORES[kind](seed)
    stocked = store.today.spaces()
    store = replace(store, articles=[replace(a, required=a.name in stocked) for a in store.articles])
    groups = "vertical" if store.planograms and seed % 3 == 0 else "together"
    store = with_random_order(store if seed % 2 else without_today(store), seed)
    assert_planned(store, sales(effort=0.02, groups=groups))


@pytest.mark.parametrize("seed", first(2, range(40)))
@pytest.mark.parametrize("kind", STORES)
def test_locks_and_neighbours_of_today_go_with_todays_order(kind, seed):
    store, chance = STORES[kind](seed), random.Random(seed)
    stocked = store.today.spaces()
    store = replace(store, articles=[article for article in store.articles if article.name in stocked])
    store = with_order_of(with_neighbours(with_locks(store, share=0.1)))
    free = {a.group for a in store.articles if chance.random() < 0.1 * (seed % 2)}
    store = replace(store, articles=[replace(a, block_order=None) if a.group in free else a for a in store.articles])
    result = assert_planned(store, sales(effort=0.02))
    assert result.objective > result.current.objective


def test_a_shelf_of_even_traffic_is_not_tidied_back_out_of_order():
    store = corner_shop()
    store = replace(store, shelves=[replace(store.shelves[0], segments=(Segment(200, 0.5),))], today=None)
    plan = solve(with_order(store, milk=2, tea=1), sales(effort=0.1)).plan
    assert [piece.product for piece in plan.placements if piece.product != "gum"] == ["tea", "coffee", "milk", "cream"]
