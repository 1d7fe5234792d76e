"""The order of blocks that a chain's layouts have in common."""

import random
from dataclasses import replace
from itertools import permutations

import pytest

from apsa_cli import Article, InputError, Placement, Plan, evaluate
from apsa_cli.domain.sales.block_order import common_order
from benchmarks.fixtures import fixture as large_fixture
from benchmarks.grocers import grocer
from tests.support.definitions import Constraints, Place, plan_of
from tests.support.drawn_fixtures import drawn, fixture
from tests.support.sampling import first
from tests.support.shops import corner_shop, layout, sales, with_order

# Each product is a group of its own.
STORE = fixture(levels=3, articles=[Article(name, 1, 1, 10, group=name) for name in "abcde"])


def order_of(*layouts):
    numbers = common_order([(STORE, drawn(STORE, **rows)) for rows in layouts], STORE.articles)
    return "".join(sorted(numbers, key=numbers.get))


def test_without_layouts_the_order_is_that_of_the_products():
    cells = [("b", "y"), ("a", ""), ("", ""), ("b", "x"), ("", "x"), ("b", ""), ("b", "y")]
    articles = (Article(f"p{at}", 1, 1, 1, group=group, brand=brand) for at, (group, brand) in enumerate(cells))
    assert list(common_order([], articles).values()) == [1, 3, 5, 2, 4, 1, 1]


def test_the_majority_decides_and_what_stands_nowhere_comes_last():
    assert order_of({"L1": "e c b"}, {"L1": "c e b"}, {"L1": "b e c"}) == "ecbad"


def test_a_pair_that_may_be_read_either_way_yields_to_one_that_may_not():
    either = {"L1": "a", "R2": "b"}
    assert order_of(either)[:2] == "ab"
    assert order_of(either, either, {"L2": "b", "R1": "a"})[:2] == "ba"


def test_columns_and_bands_are_each_read_whole():
    assert order_of({"L3": "d d", "L2": "d d", "L1": "c c", "R3": "b b", "R2": "a a", "R1": "a a"}) == "dcbae"
    assert order_of({"L2": "d d d c", "L1": "b a a a"}) == "dcbae"


def test_groups_in_columns_go_from_left_to_right_even_if_they_overlap_a_little():
    assert order_of({"L1": "b b", "L2": ". a a"})[:2] == "ba"


def test_a_layout_on_an_unknown_shelf_is_refused():
    with pytest.raises(InputError, match="nowhere"):
        common_order([(STORE, Plan([Placement("nowhere", 1, "a", 10, 0)]))], STORE.articles)


def test_a_cycle_is_broken_alike_whatever_the_order_of_the_branches():
    cycle = [{"L1": "a b c d"}, {"L1": "b c a d"}, {"L1": "c a b d"}]
    assert {order_of(*layouts) for layouts in permutations(cycle)} == {"abcde"}


def test_a_list_with_strangers_split_groups_and_no_positions():
    store = corner_shop()
    plan = layout(store, front="stranger 1, tea 9, milk 1", back="coffee 1, cream 1")
    for own in (plan, Plan(replace(piece, start=None) for piece in plan.placements)):
        assert common_order([(store, own)], store.articles) == {"tea": 1, "coffee": 1, "milk": 2, "cream": 2, "gum": 3}


@pytest.mark.parametrize("store", [grocer(1), large_fixture(1, planograms=2, is_uneven=True)], ids=["list", "bays"])
def test_a_branch_with_any_part_of_the_range_keeps_its_own_order(store):
    numbers = common_order([(store, store.today)], store.articles[::-1])
    store = with_order(replace(store, articles=store.articles[::3]), **numbers)
    assert "block_order" not in {fault.constraint for fault in evaluate(store, store.today, sales()).violations}


@pytest.mark.parametrize("seed", first(20, range(500)))
def test_layouts_that_keep_some_order_keep_the_common_one(seed):
    chance, store = random.Random(seed), fixture(levels=3)
    store = replace(store, articles=[replace(a, group=a.name[0] + a.name[2]) for a in store.articles])
    groups = chance.sample(sorted({article.group for article in store.articles}), 6)
    secret = {a.name: groups.index(a.group) + chance.random() for a in store.articles}
    constraints, layouts = Constraints(with_order(store, **secret), sales()), [{}, {}, {}]
    for own in layouts:
        for name in chance.choices(list(secret), k=60):
            place = Place(chance.choice(store.shelves).name, chance.randint(1, 2), 10 * chance.randrange(4))
            if constraints.allows(own | {name: place}):
                own[name] = place
    numbers = common_order([(store, plan_of(store, own)) for own in layouts], store.articles)
    assert len(set(numbers.values())) == 12
    assert all(map(Constraints(with_order(store, **numbers), sales()).allows, layouts))
