"""What a report says of lost sales and substitution, and why it says that a product is left out."""

import html
import math
from dataclasses import replace
from pathlib import Path

import pytest

from apsa_cli import Article, Rule, Segment, Shelf, Store
from apsa_cli.report.sales.page import SalesReport
from apsa_cli.report.sales.words import rival_plans
from apsa_cli.report.terminal import describe_result
from tests.report.planograms import result_of, small_fixture
from tests.support.shops import corner_shop, layout, sales, with_article, with_today


def said(store, result):
    page = " ".join(html.unescape(SalesReport(store, result).html()).split())
    return page, describe_result(store, result, Path("out"))


def left_out(store, plan, **options):
    columns, *rows = SalesReport(store, result_of(store, plan, **options)).sheets()["left_out"]
    return {row[0]: dict(zip(columns, row, strict=False)) for row in rows}


@pytest.mark.parametrize(
    ("facings", "on_the_page", "in_the_terminal"),
    [(6, "It includes {} a week from fewer empty", "fewer empty shelves add {}"), (1, "which costs {}", "cost {}")],
)
def test_the_part_of_the_gain_from_empty_shelves_is_stated(facings, on_the_page, in_the_terminal):
    store = corner_shop()
    result = result_of(store, layout(store, front=f"milk {facings}"), refill_days=1)
    (page, printed), amount = said(store, result), f"{abs(result.gain.from_fewer_empty_shelves):.2f}"
    assert on_the_page.format(amount) in page and in_the_terminal.format(amount) in printed
    assert "Shelves are refilled every day" in page


def test_a_store_without_the_new_options_hears_nothing_of_them():
    store = corner_shop()
    page, printed = said(store, result_of(store, layout(store, front="milk 6")))
    assert "Buyers of a dropped product buy nothing instead" in page
    assert not any(word in page + printed for word in ("refill", "substitute", "tolerance", "empty shel", "bay"))


def test_a_dropped_products_buyers_go_to_its_stocked_substitutes():
    """Dairy earns 140 today, and √(140 × 100) without the cream's 40. Nothing else is sold of the drinks."""
    store = corner_shop()
    plan = layout(store, front="milk 4")
    rows = left_out(store, plan, transfer=0.5)
    assert rows["cream"]["share_passed_on"] == pytest.approx((14_000**0.5 - 100) / 40)
    assert rows["cream"]["buyers"] == "46% of its profit stays in dairy: 46% to milk"
    assert (rows["tea"]["share_passed_on"], "buyers" in rows["gum"]) == (0, False)
    page, printed = said(store, result_of(store, plan, transfer=0.5))
    assert "18.32 a week from buyers who are assumed to switch" in page and "earn 18.32 a week" in printed
    assert "apsa's own assumption" in page and "46% to milk" in page and "buy nothing instead" not in page


def test_the_proof_and_the_assumptions_name_a_planograms_conditions():
    store = with_article(small_fixture(), "cocoa", max_level=1)
    assert rival_plans(store, sales(min_cases=1.5)) == (
        "plan that keeps the groups and brands in blocks, each product in one place, the locked products, the limits "
        "on where a product stands, 1.5 cases on the shelf and each product on a shelf that suits it"
    )
    assert "groups in columns" in rival_plans(store, sales(groups="vertical"))
    assert "block tolerance of 15 cm, the median" in said(store, result_of(store, store.today))[0]
    assert "strict rectangles" in said(store, result_of(store, store.today, block_tolerance=0))[0]


def test_the_reason_follows_locks_levels_brands_and_neighbours():
    store = with_today(small_fixture(), b1l1="black 2, white 4", b1l2="green 4", b2l1="cocoa 2")

    def reason(store, **options):
        return left_out(store, store.today, **options)["mint"]["reason"]

    assert reason(store) == "The search found no place where it adds profit"
    assert reason(with_article(store, "mint", locked=True)) == "It is locked, and is not on the shelves today"
    assert reason(with_article(store, "mint", min_level=3)).startswith("It fits nowhere: its min_level is 3")
    assert "“mint next to cocoa”" in reason(replace(store, rules=[Rule("next_to", "mint", "cocoa")]))
    full = with_article(store, "white", locked=True)
    assert reason(full) == "Beside its brand, other products earn more in its space"
    assert reason(full, groups="free") == "The search found no place where it adds profit"
    assert reason(with_article(full, "mint", max_level=1, height=30), groups="free").startswith("The search")
    assert reason(with_article(full, "mint", on_shelf="b1l1")) == "Other products earn more in its space"


def test_the_reason_allows_for_lost_sales_and_for_buyers_who_only_switch():
    store = corner_shop()
    store = with_article(with_article(store, "gum", stock_per_facing=0.1), "tea", group="")

    def reason(store, **options):
        return left_out(store, store.today, groups="free", **options)["gum"]["reason"]

    assert reason(store).startswith("The search found no place")
    assert reason(store, refill_days=7) == "Other products earn more in its space"
    alike = with_article(with_article(store, "gum", substitutes="sweet", transfer=0.99), "tea", substitutes="sweet")
    assert reason(with_article(alike, "tea", locked=True)) == "Other products earn more in its space"


@pytest.mark.parametrize("address", [{}, {"planogram": "Tea", "level": 1}])
def test_the_gain_from_empty_shelves_is_what_poisson_demand_gives_by_hand(address):
    """One buyer a day finds one pack, which sells 1 − 1/e. Two buyers a day find two, which sell 2 − 4/e²."""
    shelves, articles = [Shelf("top", (Segment(20, 1),), **address)], [Article("tea", 7, 1, 10, stock_per_facing=1)]
    store = with_today(Store("shop", shelves=shelves, articles=articles), top="tea 1")
    page, printed = said(store, result_of(store, layout(store, top="tea 2"), refill_days=1, elasticity=1))
    today, planned = 1 - 1 / math.e, 2 - 4 / math.e**2
    assert f"{7 * planned / today - 14:.2f}" == "2.15"
    assert "It includes 2.15 a week from fewer empty shelves" in page and "gain         9.15 a week" in printed
    assert f">{1 - planned / 2:.1%}<" in page and f">{1 - today:.1%}<" in page


def test_in_a_planogram_buyers_switch_to_any_brand_of_the_group():
    """Tea earns 70 + 14 + 7 today, and √(91 × 84) = 87.43 without the last. So 3.43 of those 7 stay."""
    store = small_fixture()
    plan = layout(store, b1l1="black 2", b1l2="green 4", b2l1="cocoa 2")
    page, _ = said(store, result_of(store, plan, transfer=0.5))
    assert "includes 3.43 a week from buyers" in page
    assert "49% of its profit stays in Tea: 41% to black, 8% to green" in page


@pytest.mark.parametrize(("refill_days", "is_marked"), [(1, False), (7, True)])
def test_few_lost_sales_from_a_short_supply_are_explained(refill_days, is_marked):
    """Today's milk lasts 1.4 days."""
    store = corner_shop()
    page, _ = said(store, result_of(store, layout(store, front="milk 6"), refill_days=refill_days))
    assert ('"number">* ' in page, "* Today's stock cannot last" in page) == (is_marked, is_marked)
