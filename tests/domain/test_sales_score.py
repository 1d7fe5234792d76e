from dataclasses import replace

import pytest

from apsa_cli import Article, InputError, Placement, Plan, Rule, Segment, Settings, Shelf, Store, evaluate
from apsa_cli.domain.sales.changes import changes_from
from apsa_cli.domain.sales.gain import gain_of
from apsa_cli.domain.sales.places import rows_of
from apsa_cli.domain.sales.today import Today
from tests.support.shops import corner_shop, layout, sales, with_article, with_today
from tests.support.stores import tiny_store


def broken(store, settings=None, **rows):
    return [fault.constraint for fault in evaluate(store, layout(store, **rows), settings or sales()).violations]


def letters(shelves=4, fixtures=""):
    """Products a1 to c4, one long, in the group of their letter."""
    articles = [Article(f"{g}{n}", 1, 1, 1, group=g, fixtures=("ambient", "x")) for g in "abc" for n in range(1, 5)]
    kinds = ["x" if fixtures[at : at + 1] == "x" else "ambient" for at in range(shelves)]
    return Store(
        "s", shelves=[Shelf(f"s{at}", (Segment(9, 1),), kinds[at]) for at in range(shelves)], articles=articles
    )


def rows(text):
    """ "a1 b1 | b2" is two shelves, with one facing for each product."""
    return {f"s{at}": ",".join(f"{name} 1" for name in row.split()) for at, row in enumerate(text.split("|"))}


def test_today_scores_what_the_shop_earns_at_any_elasticity():
    store = corner_shop()
    assert [evaluate(store, store.today, sales(elasticity=b)).objective for b in (0, 0.17, 1)] == [190] * 3


def test_profit_follows_exposure():
    store = with_article(corner_shop(), "tea", elasticity=1)
    profits = evaluate(store, layout(store, front="tea 1, milk 3", back="gum 3"), sales()).product_profits
    # Milk has 20 at 0.8 and 10 at 0.4. Gum would have the median 2 facings at the mean traffic of 52 / 120.
    assert profits == pytest.approx(
        {"tea": 30 * 16 / 8, "milk": 100 * (20 / 32) ** 0.17, "gum": 10 * (3 / (10 * 52 / 120)) ** 0.17}
    )


def test_a_newcomer_starts_from_its_own_facings_or_from_one():
    def exposure(store):
        return Today(store).exposures["gum"] / (5 * 52 / 120)

    assert exposure(with_article(corner_shop(), "gum", facings=3)) == pytest.approx(3)
    assert exposure(replace(corner_shop(), today=None)) == pytest.approx(1)


def test_an_exposure_of_0_names_the_product():
    store = corner_shop()
    dark = replace(store, shelves=[store.shelves[0], Shelf("back", (Segment(60, 0),))])
    with pytest.raises(InputError, match=r'"tea" has no exposure.*shelf "back" has no traffic'):
        evaluate(dark, Plan(), sales())


def test_an_overfull_shelf_is_scaled_to_fit_and_a_stranger_takes_the_median_width():
    store = with_today(corner_shop(), front="milk 8, ghost 4")
    assert Today(store).exposures["milk"] == pytest.approx(40 * 0.8)
    evaluation = evaluate(store, store.today, sales())
    assert evaluation.objective == pytest.approx(100)
    assert {"capacity", "listed"} <= {fault.constraint for fault in evaluation.violations}


def test_current_replaces_today():
    store = corner_shop()
    other = layout(store, back="milk 1")
    assert evaluate(store, other, sales(), current=other).objective == 100 > evaluate(store, other, sales()).objective


def test_the_gain_has_its_range_and_its_guess_apart():
    store = with_article(corner_shop(), "milk", elasticity=0.8)
    gain = gain_of(store, layout(store, front="milk 2, gum 2"), sales(elasticity=0))
    assert (gain.total, gain.from_new_products) == pytest.approx((100 * 0.5**0.8 + 10 - 190, 10))
    assert gain.range == pytest.approx((50 - 190, 100 * 0.5**0.4 + 10 - 190))


@pytest.mark.parametrize(
    ("fields", "plan", "expected"),
    [
        ({}, {"front": "gum 1, milk 5"}, []),
        ({}, {"front": "milk 6, gum 1"}, ["capacity"]),
        ({}, {"front": "milk 1.5"}, ["facings"]),
        ({}, {"front": "milk 1", "back": "milk 1"}, ["one_place"]),
        ({}, {"front": "milk 1, cream 1, milk 1"}, ["one_place"]),
        ({"min_facings": 2}, {"front": "milk 1"}, ["facings"]),
        ({"max_facings": 2}, {"front": "milk 3"}, ["facings"]),
        ({"min_space": 11}, {"front": "milk 1"}, ["facings"]),
        ({"max_space": 29}, {"front": "milk 3"}, ["facings"]),
        ({"required": True}, {}, ["required"]),
        ({"fixtures": ("cold",)}, {"front": "milk 1"}, ["fixture"]),
    ],
)
def test_each_constraint_of_a_product(fields, plan, expected):
    assert broken(with_article(corner_shop(), "milk", **fields), **plan) == expected


@pytest.mark.parametrize(("own", "allowed"), [("height", "height"), ("depth", "depth"), ("weight", "max_weight")])
def test_sizes_count_where_both_are_given(own, allowed):
    store = with_article(with_article(corner_shop(), "milk", **{own: 3}), "cream", **{own: 2})
    store = replace(store, shelves=[replace(store.shelves[0], **{allowed: 2}), store.shelves[1]])
    assert (broken(store, front="milk 1"), broken(store, front="cream 1, gum 1", back="milk 1")) == (["size"], [])


def test_days_of_supply():
    days = sales(min_days=0.7)  # 200 a week is 20 in that time, and a facing holds 10.
    assert (broken(corner_shop(), days, front="milk 1"), broken(corner_shop(), days, front="milk 2")) == (["days"], [])


def test_rules_are_told_in_words():
    store = corner_shop([Rule("H2", "cream", "coffee")])
    (fault,) = evaluate(store, store.today, sales()).violations
    assert fault.message == 'the rule requires is broken: "cream" is on "front" and "coffee" is on "back"'
    assert evaluate(store, store.today, sales(rules="none")).feasible


def test_a_product_on_both_sides_of_a_gap_is_in_two_places():
    store = replace(corner_shop(), shelves=[Shelf("front", (Segment(10, 1),) * 3)], today=None)
    plan = Plan([Placement("front", 1, "milk", 8), Placement("front", 2, "milk", 4), Placement("front", 3, "milk", 8)])
    assert [fault.constraint for fault in evaluate(store, plan, sales()).violations] == ["one_place"]


@pytest.mark.parametrize(
    ("plan", "fixtures", "is_together"),
    [
        ("a1 a2 b1 | c1 b2 | c2 | c3 | ", "", True),
        ("b1 a1 | c1 b2", "", True),
        ("a1 b1 a2", "", False),
        ("a1 | b1 | a2", "", False),
        ("a1 | | a2", "", False),
        ("a1 | a2 b1 | a3", "", False),
        ("a1 b1 | a2 b2", "", False),
        ("a1 | b1 | a2", "-x-", True),
        ("a1 | b1 | b2 | a2", "--xx", True),
    ],
)
def test_groups_stand_together(plan, fixtures, is_together):
    store = letters(5, fixtures)
    assert broken(store, **rows(plan)) == ([] if is_together else ["group"])
    assert broken(store, sales(groups="free"), **rows(plan)) == []


@pytest.mark.parametrize(
    ("today", "plan", "is_allowed"),
    [
        ("a1 b1 a2", "a1 b1 a2 a3", True),
        ("a1 b1 a2", "a1 b1 a2 | | a3", False),
        ("a1 b1 a2", "a1 b1 a2 b2", False),
        ("a1 b1 | a2 b2", "a1 a3 b1 | a2 b2", True),
        ("a1 b1 | a2 b2", "a1 b1 c1 | a2 b2 c2", False),
        ("a1 | | a1", "a1 a2 | | a1", True),
        ("a1 | | a1", "a1 | a1", False),
    ],
)
def test_under_a_limit_untidiness_may_stay_but_not_grow(today, plan, is_allowed):
    store = with_today(letters(), **rows(today))
    assert (broken(store, sales(max_changes=9), **rows(plan)) == []) == is_allowed
    assert broken(store, **rows(plan)) != []


@pytest.mark.parametrize(
    ("today", "plan", "expected"),
    [
        ("a1 a2 a3", "a2 a3", {"a1": "leaves"}),
        ("a1 a2 a3 a4", "a4 a1 a2 a3", {"a4": "reordered"}),
        ("a1 a2 | b1", "a1 b1 a2 | c1", {"b1": "moves", "c1": "enters"}),
        ("a1 a2 a3", "a3 a3 a1 a2", {"a3": "resized"}),
        ("a1 a2 | a1", "a1 a2", {"a1": "gathered"}),
        ("a1 b1 a1 c1 a1", "a1 a1 c1 a1", {"b1": "leaves"}),
        ("a1 a2 a3 | a1", "a2 a3 a1 | a1", {"a1": "reordered"}),
    ],
)
def test_changes_are_counted_as_a_shop_does(today, plan, expected):
    store = with_today(letters(), **rows(today))
    changes = changes_from(store, Today(store), rows_of(store, layout(store, **rows(plan))))
    assert {change.product: change.kind for change in changes} == expected
    assert "changes" in broken(store, sales(max_changes=len(expected) - 1), **rows(plan))
    assert "changes" not in broken(store, sales(max_changes=len(expected)), **rows(plan))


@pytest.mark.parametrize(
    ("store", "options", "said"),
    [
        (tiny_store(), {"model": "sales"}, "needs each product's demand, unit_profit and width"),
        (corner_shop(), {}, "use model sales"),
        (replace(corner_shop(), today=None), {"model": "sales", "max_changes": 1}, "counted from today's layout"),
        (corner_shop(), {"model": "sales", "method": "exact"}, "does not solve the sales model"),
        (corner_shop(), {"model": "sales", "max_moves": 1}, "use max_changes"),
        (corner_shop(), {"model": "sales", "elasticity": 1.1}, "a number from 0 to 1"),
        (tiny_store(), {"max_changes": 1}, "belongs to model sales"),
    ],
)
def test_what_does_not_go_together_is_refused(store, options, said):
    with pytest.raises(InputError, match=said):
        evaluate(store, Plan(), Settings(**options))
