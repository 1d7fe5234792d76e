"""What the search makes of lost sales and substitution in a store without planograms."""

import pytest

from apsa_cli import Article, Segment, Shelf, Store, evaluate, read_store, solve
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.sales.bound.dual import lagrangian_bound
from apsa_cli.solvers.sales.problem import Problem
from apsa_cli.solvers.sales.runs.annealer import RunAnnealer
from benchmarks.grocers import grocer, with_stock
from tests.support.folders import ROOT
from tests.support.shops import corner_shop, sales, with_today


def facings(plan):
    return {placed.product: placed.facings for placed in plan.placements if placed.facings}


def one_shelf(length, *articles):
    return Store("s", shelves=[Shelf("a", (Segment(length, 1),))], articles=articles)


def test_with_a_weekly_refill_the_example_shop_keeps_its_kitchen_roll_in_stock():
    store = read_store(ROOT / "apsa_cli/files/examples/shop", model="sales")
    roll = next(article for article in store.articles if article.description == "Kitchen roll")

    def days(plan):
        return 7 * facings(plan)[roll.name] * roll.stock_per_facing / roll.demand

    assert days(store.today) > 6
    assert days(solve(store, sales(effort=0.3)).plan) < 1.5
    assert days(solve(store, sales(effort=0.3, refill_days=7)).plan) > 4


def test_facings_that_draw_no_buyers_still_go_where_the_stock_runs_out():
    store = one_shelf(6, Article("fast", 50, 1, 1, stock_per_facing=10), Article("slow", 5, 1, 1, stock_per_facing=10))
    assert facings(solve(store, sales(elasticity=0, refill_days=7, effort=0.1)).plan) == {"fast": 5, "slow": 1}


def test_the_last_of_a_set_stays_and_one_of_many_gives_way():
    colas = [Article(f"cola{n}", 30 - n, 1, 1, group="cola", max_facings=1) for n in range(3)]
    store = one_shelf(3, *colas, Article("salt", 20, 1, 1, max_facings=1))
    assert set(facings(solve(store, sales(elasticity=0, effort=0.1)).plan)) == {"cola0", "cola1", "cola2"}
    assert set(facings(solve(store, sales(elasticity=0, transfer=0.6, effort=0.1)).plan)) == {"cola0", "cola1", "salt"}


def test_two_sets_share_a_busy_stretch_by_what_they_earn_after_substitution():
    shelf = Shelf("a", (Segment(10, 0.01), Segment(1, 1), Segment(10, 0.01)))
    articles = [Article(name, demand, 1, 5, max_facings=1) for name, demand in (("x", 30), ("y", 10))]
    store = Store("s", shelves=[shelf], articles=articles)
    # For a product that is a set of its own, a transfer rate t turns the elasticity β into β · (1 − t).
    results = [
        solve(store, sales(effort=0.1, **own)) for own in ({"elasticity": 1, "transfer": 0.5}, {"elasticity": 0.5})
    ]
    assert results[0].objective == pytest.approx(results[1].objective, rel=1e-5)


def test_a_product_in_two_places_runs_out_as_a_whole():
    store = with_today(corner_shop(), front="milk 3, cream 3", back="milk 1, tea 2, coffee 1")
    settings = sales(max_changes=0, refill_days=1, transfer=0.5)
    problem, monitor = Problem(store, settings), Monitor(settings)
    annealer = RunAnnealer(problem, lagrangian_bound(problem, monitor), monitor)
    annealer.start_from_today()
    assert annealer.totals.profit == pytest.approx(evaluate(store, store.today, settings).objective)


@pytest.mark.parametrize("demand", [1e-3, 1e3, 1e7])
def test_the_searchs_fill_rate_holds_for_any_demand(demand):
    article = Article("x", demand, 1, 1, stock_per_facing=max(1, demand / 3), facings=3, max_facings=3)
    store, settings = one_shelf(3, article), sales(refill_days=7, effort=0.1)
    result = solve(store, settings)
    found = [point.objective for point in result.trace if point.stage != "end"]
    assert (facings(result.plan), max(found)) == ({"x": 3}, pytest.approx(result.objective, rel=1e-6))


@pytest.mark.parametrize(("options", "widest"), [({"refill_days": 3}, 1), ({"transfer": 0.5}, 0.25)])
def test_a_grocer_is_proven_near_its_best(options, widest):
    assert solve(with_stock(grocer(77)), sales(effort=0.15, **options)).gap_pct < widest
