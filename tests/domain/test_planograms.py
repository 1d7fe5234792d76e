"""Bays, blocks and the planner's own rules, on a fixture small enough to check by eye."""

import json
from dataclasses import replace

import pytest

from apsa_cli import InputError, Rule, Segment, Shelf, evaluate, read_plan, read_store, write_plan
from apsa_cli.domain.sales.changes import changes_from
from apsa_cli.domain.sales.places import rows_of
from apsa_cli.domain.sales.today import Today
from tests.support.commands import apsa
from tests.support.drawn_fixtures import as_today, drawn, fixture, with_shelves
from tests.support.shops import sales, with_article, write_shop

COLUMNS = {"L2": "ax1 ax1 bx1 bx1", "L1": "ax2 ax2 bx2 bx2"}
STEP = {"L2": "ax1 ax1 ax1 bx1", "L1": "ax2 ax2 bx2 bx2"}
CHEQUERS = {"L2": "ax1 ax1 bx1 bx1", "L1": "bx2 bx2 ax2 ax2"}
BANDS = {"L2": "ax1 ax1 ax1 ax1", "R2": "ax2", "L1": "bx1 bx1 bx1 bx1", "R1": "bx2"}


def broken(store, rows, **options):
    return [fault.constraint for fault in evaluate(store, drawn(store, **rows), sales(**options)).violations]


def test_a_vertical_block_is_no_violation_though_it_is_one_on_a_list_of_shelves():
    store = fixture()
    assert broken(store, COLUMNS, block_tolerance=0) == []
    assert broken(replace(store, shelves=[Shelf(s.name, s.segments) for s in store.shelves]), COLUMNS) == ["group"]


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        (STEP, {}, []),
        (STEP, {"block_tolerance": 10}, []),
        (STEP, {"block_tolerance": 9.99}, ["group"]),
        (CHEQUERS, {"block_tolerance": 39}, ["group"]),
        (CHEQUERS, {"groups": "free"}, []),
        (BANDS, {"block_tolerance": 0}, []),
        (BANDS, {"groups": "vertical"}, ["group"]),
        (COLUMNS, {"groups": "vertical", "block_tolerance": 0}, []),
        # From the top of one bay to the floor of the next, which the list of shelves would call a run.
        ({"L2": "ax1 ax1", "R1": "ax2 ax2", "L1": "bx1 bx1"}, {}, ["group"]),
        ({"L1": "ax1 bx1 ax2"}, {"block_tolerance": 99}, ["group", "brand"]),
        ({"L1": "ax1 ay1 ax2"}, {"block_tolerance": 99}, ["brand"]),
        ({"L2": "ax1 ax1 ay1 ay1", "L1": "ax2 ax2 ay2 ay2"}, {"block_tolerance": 0}, []),
        ({"L2": "ax1 ax1 ay1 ay1", "L1": "ay2 ay2 ax2 ax2"}, {}, ["brand"]),
        ({"L2": "ax1 ax1", "L1": "ay1 ay1"}, {"groups": "vertical"}, []),
    ],
)
def test_blocks(rows, options, expected):
    assert broken(fixture(), rows, **options) == expected


def test_a_box_spans_the_levels_between_its_products():
    assert broken(fixture(levels=3), {"L3": "ax1 ax1", "L2": "bx1 bx1", "L1": "ax2 ax2"}) == ["group"]


def test_elevations_and_not_levels_say_which_shelves_are_in_line():
    # Group a is on R1 and on L2, and b on R2. Those two are in line only while the bays are alike.
    rows = {"L2": "ax1 ax1", "R1": "ax2 ax2", "R2": "bx1 bx1"}
    assert broken(fixture(), rows) == ["group"]
    assert broken(with_shelves(fixture(), R1={"height": 45}), rows) == []


def test_a_bay_is_as_wide_as_its_longest_shelf():
    store = with_shelves(fixture(), L1={"segments": (Segment(10, 1),)})
    assert [(bay.left, bay.width) for bay in store.planograms["P"].bays] == [(0, 40), (40, 40)]


def test_a_group_stands_in_one_planogram_which_any_of_its_cells_names():
    store = with_shelves(fixture(), R1={"planogram": "Q"}, R2={"planogram": "Q"})
    assert broken(store, {"L1": "ax1", "R1": "ax2"}) == ["group"]
    store = with_article(store, "ay3", planogram="Q")
    assert [broken(store, {"L1": "ax1"}, groups=groups) for groups in ("together", "free")] == [["planogram"], []]


def test_a_limit_on_changes_tolerates_todays_overlaps_and_no_others():
    store = as_today(fixture(), **CHEQUERS)
    evaluation = evaluate(store, store.today, sales(max_changes=0))
    assert (evaluation.violations, [fault.constraint for fault in evaluation.tolerated]) == ((), ["group"])
    assert broken(store, CHEQUERS) == ["group"]
    assert broken(as_today(store, **COLUMNS), CHEQUERS, max_changes=9) == ["group"]


@pytest.mark.parametrize(
    ("cells", "rows", "expected"),
    [
        ({"locked": True}, {"L1": ". . ax1 ax1"}, []),
        ({"locked": True}, {"L1": "ax1"}, ["locked"]),
        ({"locked": True}, {"L2": "ax1 ax1"}, ["locked"]),
        ({"locked": True}, {}, ["locked"]),
        ({"on_shelf": "R2"}, {"L1": "ax1 ax1"}, ["on_shelf"]),
        ({"on_shelf": "R2"}, {}, []),
        ({"min_level": 2}, {"L1": "ax1 ax1"}, ["level"]),
        ({"min_level": 2}, {"R2": "ax1"}, []),
        ({"max_level": 1}, {"R2": "ax1"}, ["level"]),
    ],
)
@pytest.mark.parametrize("max_changes", [None, 1])
def test_the_planners_rules_hold_even_where_today_breaks_them(cells, rows, expected, max_changes):
    store = as_today(with_article(fixture(), "ax1", **cells), L1="ax1 ax1")
    assert broken(store, rows, max_changes=max_changes) == expected


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ({"L1": "ax2 . ax1"}, []),
        ({"L1": "ax1"}, []),
        ({"L1": "ax1 ax3 ax2"}, ["rule"]),
        ({"L1": ". . . ax1", "R1": "ax2"}, ["rule"]),
    ],
)
def test_next_to(rows, expected):
    assert broken(fixture(rules=[Rule("next_to", "ax1", "ax2")]), rows) == expected


def test_the_facings_for_a_case_depend_on_the_shelf():
    # A facing is 2 deep and 2 high on L1, and 3 deep and 3 high on L2.
    store = with_shelves(with_article(fixture(), "ax1", case_size=6, max_stack=3), L2={"depth": 45, "height": 99})
    plans = {"L1": "ax1 ax1"}, {"L1": "ax1 ax1 ax1"}, {"L2": "ax1"}
    assert [broken(store, rows, min_cases=1.5) for rows in plans] == [["cases"], [], []]


def test_where_no_shelf_holds_the_cases_the_most_facings_will_do():
    store = with_article(fixture(), "ax1", case_size=24, max_facings=2)
    assert [broken(store, {"L1": row}, min_cases=1) for row in ("ax1", "ax1 ax1")] == [["cases"], []]


def test_what_needs_today_or_bays_says_so():
    with pytest.raises(InputError, match=r'"ax1" is locked.*has none'):
        broken(with_article(fixture(), "ax1", locked=True), {})
    plain = replace(fixture(), shelves=[Shelf("L1", (Segment(40, 1),))])
    for options in ({"groups": "vertical"}, {"block_tolerance": 0}):
        with pytest.raises(InputError, match="needs bays and levels"):
            broken(plain, {}, **options)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"L2": {"level": 1}}, "both level 1 of one bay"),
        ({"L2": {"level": None}}, '"L2" has no level'),
        ({"L2": {"planogram": ""}}, '"L2" has no planogram'),
        ({"L1": {"elevation": 50}, "L2": {"elevation": 20}}, "level 1 is the lowest"),
    ],
)
def test_shelves_that_form_no_fixture_are_refused(changes, said):
    with pytest.raises(InputError, match=said):
        with_shelves(fixture(), **changes)


@pytest.mark.parametrize(
    ("flags", "options", "expected"),
    [
        ([], {}, []),
        (["--block-tolerance", 5], {"block_tolerance": 5}, ["group"]),
        (["--groups", "vertical"], {"groups": "vertical"}, ["group"]),
        (["--min-cases", 1], {"min_cases": 1}, ["cases"]),
        (["--refill-days", 3, "--transfer", 0.4], {"refill_days": 3, "transfer": 0.4}, []),
    ],
)
def test_apsa_check_says_what_evaluate_does(tmp_path, flags, options, expected):
    store = as_today(with_article(fixture(levels=3), "bx1", case_size=4), L1="ax1 ax2 ay1 bx1")
    plan = drawn(store, L3="ax1 ax1 ax1 bx1", L2="ax2 ax2 bx2 bx2")
    if options.get("groups"):
        plan = drawn(store, **BANDS)
    write_plan("plan.csv", plan)
    shop = write_shop(tmp_path / "fixture", store)
    said = json.loads(
        apsa("check", shop, "plan.csv", "--model", "sales", "--json", *flags, status=len(expected)).stdout
    )
    assert [fault["constraint"] for fault in said["violations"]] == expected
    assert said["objective"] == pytest.approx(evaluate(store, plan, sales(**options)).objective)
    assert (read_store(shop, model="sales"), read_plan("plan.csv", store)) == (store, plan)


@pytest.mark.parametrize("locked", ["ax1", "ax2"])
def test_of_two_that_change_places_the_one_without_a_lock_is_lifted(locked):
    store = with_article(as_today(fixture(), L1="ax1 ax2"), locked, locked=True)
    (change,) = changes_from(store, Today(store), rows_of(store, drawn(store, L1="ax2 ax1")))
    assert change.product != locked
