"""Locks, `on_shelf`, `next_to` and case packs in a store without planograms."""

from dataclasses import replace
from itertools import pairwise

import pytest

from apsa_cli import Article, NoFeasiblePlanError, Rule, Segment, Shelf, Store, solve
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.sales.bound.dual import lagrangian_bound
from apsa_cli.solvers.sales.problem import Problem
from apsa_cli.solvers.sales.runs.annealer import RunAnnealer
from benchmarks.grocers import grocer, with_locks, with_neighbours, with_stock
from tests.support.sampling import first
from tests.support.shops import corner_shop, sales, with_article, with_today


def places(plan):
    return {placed.product: (placed.shelf, placed.facings) for placed in plan.placements if placed.facings}


def even_shelf(names, *pairs):
    """One shelf with room for one facing of each product. A name's first letter is its group."""
    articles = [Article(name, 10, 1, 1, group=name[0], max_facings=1) for name in names.split()]
    rules = [Rule("next_to", *pair.split()) for pair in pairs]
    store = Store("s", shelves=[Shelf("a", (Segment(len(articles), 1),))], articles=articles, rules=rules)
    return with_today(store, a=", ".join(f"{name} 1" for name in names.split()))


def order(result):
    return " ".join(places(result.plan))


@pytest.mark.parametrize("options", first(2, [{}, {"max_changes": 10}, {"groups": "free"}]))
def test_a_grocer_keeps_all_of_them_and_gains(options):
    store = with_neighbours(with_locks(with_stock(grocer(5, 10, 70, 12))))
    result = solve(store, sales(effort=0.05, refill_days=3, transfer=0.3, **options))
    today, planned = places(store.today), places(result.plan)
    neighbours = {frozenset(pair) for pair in pairwise(planned)}
    assert all(planned[article.name] == today[article.name] for article in store.articles if article.locked)
    assert all(planned[a.name][0] == a.on_shelf for a in store.articles if a.on_shelf and a.name in planned)
    assert all(pair in neighbours for rule in store.rules if (pair := {rule.product, rule.other}) <= planned.keys())
    assert result.gain.total > 0


def test_the_first_layout_has_each_product_on_its_shelf_and_its_group_around_it():
    store = with_locks(grocer(6), 0.06)
    articles = [replace(a, locked=False, required=bool(a.on_shelf)) for a in store.articles]
    problem, monitor = Problem(replace(store, articles=articles[::-1], today=None), sales()), Monitor(sales())
    annealer = RunAnnealer(problem, lagrangian_bound(problem, monitor), monitor)
    annealer.start_afresh(only_required=False)
    assert annealer.is_feasible
    assert sum(map(len, annealer.layout())) > 0.9 * len(articles)


def test_a_chain_of_neighbours_crosses_from_one_group_to_the_next():
    store = even_shelf("a1 a2 a3 b1 b2 c1 c2", "a2 c2", "a2 a1", "c1 b1")
    assert order(solve(store, sales(effort=0.1))) in ("a3 a1 a2 c2 c1 b1 b2", "b2 b1 c1 c2 a2 a1 a3")


def test_on_an_even_shelf_only_the_neighbours_leave_todays_order():
    assert order(solve(even_shelf("a1 a2 a3 b1 b2", "a3 b1"), sales(effort=0.1))) == "a1 a2 a3 b1 b2"
    assert len(solve(even_shelf("a1 a2 a3 a4 b1 b2 c1", "a1 a3"), sales(effort=0.1)).changes) == 1


def test_neighbours_that_are_apart_today_take_a_change():
    store = even_shelf("a1 a2 a3 a4", "a1 a4")
    assert [change.kind for change in solve(store, sales(max_changes=1, effort=0.1)).changes] == ["reordered"]
    with pytest.raises(NoFeasiblePlanError, match="next_to"):
        solve(store, sales(max_changes=0, effort=0.1))


def test_a_product_cannot_have_three_neighbours():
    store = even_shelf("a1 a2 a3 a4", "a1 a2", "a1 a3", "a1 a4")
    assert len(places(solve(store, sales(effort=0.1)).plan)) == 3
    with pytest.raises(NoFeasiblePlanError, match="keeps their rules"):
        solve(replace(store, articles=[replace(a, required=True) for a in store.articles]), sales(effort=0.1))


def test_under_a_limit_a_lock_keeps_facings_that_are_not_whole():
    store = with_article(with_today(corner_shop(), front="milk 2.5, cream 1", back="tea 1"), "milk", locked=True)
    assert places(solve(store, sales(max_changes=3, effort=0.1)).plan)["milk"] == ("front", 2.5)


def test_a_stocked_product_holds_its_cases():
    store = with_article(corner_shop(), "gum", stock_per_facing=4, case_size=12, required=True)
    held = [places(solve(store, sales(min_cases=cases, effort=0.1)).plan)["gum"][1] for cases in (None, 2)]
    assert held[0] < 6 <= held[1]
