"""The constraint `block_order`, on layouts that can be checked by eye."""

from dataclasses import replace

import pytest

from apsa_cli import evaluate
from apsa_cli.domain.sales.idle_options import warn_of_idle_options
from apsa_cli.report.sales.words import rival_plans
from benchmarks.grocers import grocer, with_order_of
from tests.support.drawn_fixtures import as_today, drawn, fixture
from tests.support.shops import corner_shop, layout, sales, with_article, with_order

A_THEN_B = with_order(fixture(), ax1=1, bx1=2)
B_IS_LEFT = 'group "a" is out of order in planogram "P": by block_order it must stand left of or above "b"'


def faults(store, plan, **options):
    return [v.message for v in evaluate(store, plan, sales(**options)).violations if v.constraint == "block_order"]


@pytest.mark.parametrize(
    ("rows", "options", "is_in_order"),
    [
        ({"L1": "ax2 bx2"}, {}, True),
        ({"L1": "bx2 ax2"}, {}, False),
        ({"L1": "bx2 ax2"}, {"groups": "free"}, True),
        ({"L1": "ax2", "R2": "bx2"}, {}, True),
        ({"L1": "bx2", "R2": "ax2"}, {}, True),
        ({"L1": "bx2", "R2": "ax2"}, {"groups": "vertical"}, False),
        ({"L2": "bx2", "R1": "ax2"}, {}, False),
        ({"L2": ". bx2 bx2", "L1": "ax2 ax2"}, {}, True),
        ({"L2": ". bx2 bx2", "L1": "ax2 ax2"}, {"block_tolerance": 9}, False),
    ],
)
def test_the_lower_rank_stands_to_the_left_or_wholly_above(rows, options, is_in_order):
    assert (not faults(A_THEN_B, drawn(A_THEN_B, **rows), **options)) == is_in_order


def test_a_rank_is_the_lowest_cell_and_equal_ranks_are_free():
    store = with_order(fixture(), ax1=5, ax2=1, ay1=3, bx1=1, by1=1)
    assert faults(store, drawn(store, L1="by1 bx1 ax1 ay1")) == []
    assert faults(store, drawn(store, L1="ay1 ax1")) == [
        'brand "x" of group "a" is out of order in planogram "P": by block_order it must stand left of or above "y"'
    ]


def test_under_a_limit_only_todays_disorder_may_stay():
    store = as_today(with_order(fixture(), ax1=1, ay1=2, bx1=3), L1="bx1 ax1 ay1")
    evaluation = evaluate(store, drawn(store, L1="bx1 ay1 ax1"), sales(max_changes=5))
    assert [fault.message for fault in evaluation.tolerated] == [B_IS_LEFT]
    assert [fault.message[:9] for fault in evaluation.violations] == ['brand "x"']
    assert faults(store, store.today) == [B_IS_LEFT]


def test_on_a_list_all_of_one_group_comes_before_the_next():
    store = with_order(corner_shop(), milk=1, tea=2)
    assert faults(store, layout(store, front="gum 1, milk 1", back="cream 1, tea 1")) == []
    assert faults(store, layout(store, front="milk 1", back="tea 1, cream 1")) == [
        'group "dairy" is out of order on the ambient shelves: by block_order it must stand before "drinks"'
    ]


def test_one_misplaced_group_is_one_fault():
    store = with_order_of(grocer(1))
    assert faults(with_article(store, store.articles[-1].name, block_order=0), store.today) == [
        'group "G030" is out of order on the ambient shelves: by block_order it must stand before '
        '"G001", "G002", "G003", "G004", "G005" and 24 more'
    ]


def test_the_report_names_the_order_only_where_it_applies():
    assert "the blocks in their order" in rival_plans(A_THEN_B, sales())
    assert "order" not in rival_plans(A_THEN_B, sales(groups="free")) + rival_plans(fixture(), sales())


def test_a_column_that_orders_nothing_gets_a_warning():
    store = with_order(corner_shop(), gum=1)
    with pytest.warns(UserWarning, match="block_order has no effect on corner"):
        warn_of_idle_options(replace(store, today=None), sales())
