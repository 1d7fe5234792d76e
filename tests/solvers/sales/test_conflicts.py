"""Where the planner's rules conflict, the error names those rules and no others."""

from dataclasses import replace

import pytest

from apsa_cli import NoFeasiblePlanError, Rule, solve
from benchmarks.fixtures import fixture as large_fixture
from tests.support.drawn_fixtures import as_today, fixture
from tests.support.shops import corner_shop, sales, with_article

LOCKED, REQUIRED = {"locked": True}, {"required": True}


def error_of(store, cells, rules=(), **options):
    for name, own in cells.items():
        store = with_article(store, name, **own)
    with pytest.raises(NoFeasiblePlanError) as error:
        solve(replace(store, rules=rules), sales(effort=0.1, **options))
    return str(error.value)


def named(*arguments, **options):
    return [line[2:] for line in error_of(*arguments, **options).splitlines() if line.startswith("- ")]


def test_neighbours_that_are_locked_on_two_shelves():
    store = as_today(fixture(), L1="ax1 ay1", L2="ax2", R1="bx1")
    cells = {"ax1": LOCKED, "ax2": LOCKED, "bx1": LOCKED, "by1": REQUIRED}
    assert sorted(named(store, cells, [Rule("next_to", "ax1", "ax2"), Rule("next_to", "bx1", "by1")])) == [
        '"ax1" and "ax2": the rule next_to',
        '"ax1": locked on shelf "L1" with 1 facing',
        '"ax2": locked on shelf "L2" with 1 facing',
    ]


def test_locks_that_leave_no_rectangles():
    store = as_today(fixture(), L1="ax1", L2="bx1", R1="bx2", R2="ax2")
    cells = dict.fromkeys(["ax1", "ax2", "bx1", "bx2"], LOCKED)
    *locks, blocks = named(store, cells | {"ay1": {"max_level": 1}})
    assert (len(locks), blocks) == (4, "groups together: groups and brands stand as blocks")


def test_locks_against_the_order_of_blocks():
    store = as_today(fixture(), L2="bx1", R1="ax1")
    cells = {"ax1": LOCKED, "bx1": LOCKED, "ay3": {"block_order": 1}, "by3": {"block_order": 2}, "ay1": REQUIRED}
    assert named(store, cells)[2:] == [
        'block_order: the order is "a", "b"',
        "groups together: groups and brands stand as blocks",
    ]


def test_shelves_against_the_order_of_groups_on_a_list():
    cells = {
        "milk": {"required": True, "on_shelf": "back", "block_order": 1},
        "tea": {"required": True, "on_shelf": "front", "block_order": 2},
    }
    said = error_of(corner_shop(), cells)
    assert "keeps the groups together and in their block_order" in said
    assert '- block_order: the order is "dairy", "drinks"' in said


def test_case_packs_that_do_not_fit_on_the_only_shelf():
    cell = {"required": True, "on_shelf": "R2", "case_size": 6}
    assert named(fixture(), {"ax1": cell, "ax2": cell, "bx1": REQUIRED}, min_cases=1) == [
        '"ax1", "ax2": required',
        '"ax1", "ax2": on_shelf "R2"',
        "min_cases 1",
    ]


def test_the_rules_are_those_of_the_product_that_fits_nowhere():
    store = as_today(fixture(), L1="by3")
    crowded = {"required": True, "on_shelf": "R2", "case_size": 6}
    cells = {"ax1": crowded, "ax2": crowded, "by3": {"locked": True, "case_size": 6}}
    assert named(store, cells, min_cases=1) == ['"by3": locked on shelf "L1" with 1 facing', "min_cases 1"]


def test_a_conflict_of_three_is_found_among_many_rules():
    store = large_fixture(1)
    one, *others = (placed for placed in store.today.placements[:60])
    other = next(placed for placed in others if placed.shelf != one.shelf)
    cells = {placed.product: REQUIRED for placed in others} | {one.product: LOCKED, other.product: LOCKED}
    lines = named(store, cells, [Rule("next_to", one.product, other.product)])
    assert [line.partition(": ")[2].split()[0] for line in lines] == ["locked", "locked", "the"]


def test_a_group_whose_cells_name_two_planograms():
    store = large_fixture(1, articles=30, planograms=2)
    said = error_of(store, {store.articles[0].name: {"planogram": "F2"}})
    assert said.startswith('group "F1 group 1" must stand in one planogram, but')


def test_a_limit_that_is_too_low_for_a_new_rule_blames_no_rule():
    store = as_today(fixture(), L1="ax1 ax2")
    said = error_of(store, {"ax1": {"min_level": 2}, "ax2": {"min_level": 2}}, max_changes=1)
    assert "max_changes 1 is too low" in said
    assert "conflict" not in said
