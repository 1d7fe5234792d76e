"""Lost sales and substitution, with figures that can be checked by hand."""

import math
from dataclasses import replace

import pytest

from apsa_cli import Article, InputError, Segment, Shelf, Store, evaluate
from apsa_cli.domain.sales.gain import gain_of
from apsa_cli.domain.sales.stock import expected_sales
from tests.support import definitions
from tests.support.shops import layout, sales, with_article, with_today
from tests.support.tiny_fixtures import FAMILIES

# E[min(N, s)] for a Poisson N with mean 2, at s = 1, 2 and 3.
G1, G2, G3 = 1 - math.exp(-2), 2 - 4 * math.exp(-2), 3 - 9 * math.exp(-2)


def shop(count=1, **cells):
    """Alike products p0, p1 and so on, of one group. Each earns 2 × 5 a week, and a facing holds one pack."""
    articles = [Article(f"p{at}", 2, 5, 1, group="g", stock_per_facing=1, **cells) for at in range(count)]
    return Store("shop", shelves=[Shelf("s", (Segment(200, 1),))], articles=articles)


def row(count):
    return ",".join(f"p{at} 1" for at in range(count))


def profit(store, text, **options):
    return evaluate(store, layout(store, s=text), sales(**{"elasticity": 0} | options)).objective


@pytest.mark.parametrize("cases", FAMILIES)
def test_today_scores_what_the_shop_earns_under_any_settings(cases):
    with_layouts = [(store, settings) for store, settings in cases(range(40)) if store.today]
    assert len(with_layouts) > 10
    for store, settings in with_layouts:
        earned = sum(store.articles_by_name[name].profit for name in store.today.spaces())
        assert evaluate(store, store.today, replace(settings, refill_days=7, transfer=0.6)).objective == pytest.approx(
            earned
        )


@pytest.mark.parametrize("mean", [1e-9, 0.3, 2, 45.5, 900])
@pytest.mark.parametrize("stock", [0.5, 1, 2.5, 40, 100, 700, 930, 1200])
def test_expected_sales_are_the_sum_over_the_poisson_terms(mean, stock):
    assert expected_sales(mean, stock) == pytest.approx(definitions.expected_sales(mean, stock), rel=1e-9, abs=1e-11)


def test_a_new_product_sells_what_its_stock_allows():
    assert [profit(shop(), f"p0 {n}", refill_days=7) for n in (1, 2, 3)] == pytest.approx([5 * G1, 5 * G2, 5 * G3])
    assert profit(shop(), "p0 1", refill_days=3.5) == pytest.approx(5 * 2 * (1 - math.exp(-1)))
    assert profit(shop(refill_days=7), "p0 1", refill_days=1) == pytest.approx(5 * G1)


def test_more_facings_raise_both_demand_and_stock():
    assert profit(shop(), "p0 2", refill_days=3.5, elasticity=1) == pytest.approx(5 * 2 * G2)


def test_todays_product_is_scaled_to_what_it_sells_today():
    store = with_today(shop(), s="p0 2")
    assert [profit(store, f"p0 {n}", refill_days=7) for n in (1, 2, 3)] == pytest.approx(
        [10 * G1 / G2, 10, 10 * G3 / G2]
    )


def test_demand_between_refills_is_cut_to_todays_stock():
    assert profit(with_today(shop(), s="p0 2"), "p0 3", refill_days=70) == pytest.approx(10 * G3 / G2)


def test_unknown_stock_never_runs_out():
    assert profit(with_article(shop(), "p0", stock_per_facing=None), "p0 1", refill_days=70) == pytest.approx(10)


@pytest.mark.parametrize(
    ("cells", "sold"),
    [({}, G1), ({"max_stack": 2}, G2), ({"max_stack": 9}, G3), ({"depth": 0.1}, G3), ({"stock_per_facing": 2}, G2)],
)
def test_in_a_planogram_a_facing_holds_what_fits_behind_and_above(cells, sold):
    shelf = Shelf("s", (Segment(9, 1),), height=0.7, depth=0.3, planogram="P", level=1)
    article = Article("p0", 2, 5, 1, **{"height": 0.2, "depth": 0.2} | cells)
    assert profit(Store("shop", shelves=[shelf], articles=[article]), "p0 1", refill_days=7) == pytest.approx(5 * sold)


def test_the_gain_from_fewer_empty_shelves():
    store = with_today(shop(), s="p0 2")
    gain = gain_of(store, layout(store, s="p0 3"), sales(refill_days=7, elasticity=0))
    assert (gain.total, gain.from_fewer_empty_shelves) == pytest.approx((10 * G3 / G2 - 10,) * 2)
    assert gain_of(store, layout(store, s="p0 3"), sales()).from_fewer_empty_shelves is None


@pytest.mark.parametrize("transfer", [0, 0.3, 0.8])
def test_delisting_one_of_many_loses_the_share_that_does_not_transfer_and_the_last_loses_all(transfer):
    store = with_today(shop(100), s=row(100))
    assert 1000 - profit(store, row(99), transfer=transfer) == pytest.approx(10 * (1 - transfer), rel=0.005)
    assert profit(store, "", transfer=transfer) == 0


def test_a_set_earns_the_weighted_geometric_mean_of_today_and_the_plan():
    assert profit(shop(4), row(1), transfer=0.5) == pytest.approx(math.sqrt(40 * 10))
    assert profit(with_today(shop(4), s=row(1)), row(4), transfer=0.5) == pytest.approx(math.sqrt(10 * 40))


def test_a_transfer_cell_serves_its_set_and_beats_the_option():
    assert profit(with_article(shop(4), "p3", transfer=0.5), row(1), transfer=0.9) == pytest.approx(20)
    assert profit(with_article(shop(4), "p3", transfer=0), row(1), transfer=0.9) == pytest.approx(10)
    with pytest.raises(InputError, match="a set of substitutes has one"):
        with_article(shop(2, transfer=0.5), "p1", transfer=0.4)


def test_a_substitutes_cell_replaces_the_group():
    assert profit(with_article(shop(5), "p0", substitutes="own"), row(2), transfer=0.5) == pytest.approx(10 + 20)


def test_a_loss_counts_in_full():
    assert profit(with_article(shop(5), "p0", unit_profit=-3), row(2), transfer=0.5) == pytest.approx(-6 + 20)


def test_a_set_that_sells_nothing_today_earns_its_own_profit():
    store = with_today(with_article(shop(3), "p0", group="other"), s="p0 1")
    assert profit(store, row(3), transfer=0.5) == pytest.approx(30)
