import random
import threading
from contextlib import suppress
from dataclasses import replace

import pytest

from apsa_cli import Article, NoFeasiblePlanError, Rule, Segment, Shelf, Store, evaluate, solve
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.sales.bound.dual import lagrangian_bound
from apsa_cli.solvers.sales.problem import Problem
from apsa_cli.solvers.sales.runs.annealer import RunAnnealer
from apsa_cli.solvers.sales.search.repair import find_first_plan
from benchmarks.grocers import grocer
from tests.support.sampling import first, long
from tests.support.shops import corner_shop, random_shop, sales, with_article, with_today
from tests.support.tiny_fixtures import with_random_order


def medium_shop(seed):
    store, settings = random_shop(seed, products=(8, 40), shelves=(6, 14), on_grid=seed % 2)
    optional = [replace(article, required=article.required and article.width < 2) for article in store.articles]
    return replace(store, articles=optional), replace(settings, effort=0.02)


def with_planners_cells(seed, store, settings):
    """Lost sales and substitution, and a few locks, shelves and neighbours that today's layout mostly keeps."""
    chance, today = random.Random(seed), store.today.placements if store.today else ()
    shelf_of = {placed.product: placed.shelf for placed in today}
    articles = [
        replace(
            article,
            locked=article.name in shelf_of and chance.random() < 0.04,
            on_shelf=shelf_of.get(article.name, store.shelves[0].name) * (chance.random() < 0.06),
            refill_days=chance.choice([None, None, 0.5, 14]),
            case_size=chance.choice([None, 6]),
            substitutes=chance.choice(["", "", "x"]),
        )
        for article in store.articles
    ]
    pairs = [chance.sample([article.name for article in articles[at : at + 4]], 2) for at in range(0, 6, 2)]
    rules = [*store.rules, *(Rule("next_to", *pair) for pair in pairs)]
    options = {"refill_days": [None, 3], "transfer": [None, 0.3, 0.9], "min_cases": [None, None, 1]}
    return replace(store, articles=articles, rules=rules), replace(
        settings, **{name: chance.choice(values) for name, values in options.items()}
    )


def facings(result):
    return {placed.product: placed.facings for placed in result.plan.placements if placed.facings}


@pytest.mark.parametrize("seed", first(12, range(40)))
def test_the_searchs_own_profit_and_violations_are_those_of_evaluate(seed):
    assert_as_evaluated(*medium_shop(seed))


@pytest.mark.parametrize("seed", first(12, range(200)))
def test_so_they_are_with_lost_sales_substitution_and_the_planners_own_rules(seed):
    assert_as_evaluated(*with_planners_cells(seed, *medium_shop(seed)))


@pytest.mark.parametrize("seed", first(8, range(200)))
def test_so_they_are_with_an_order_of_groups(seed):
    store, settings = with_planners_cells(seed, *medium_shop(seed)) if seed % 2 else medium_shop(seed)
    assert_as_evaluated(with_random_order(store, seed), settings)


def assert_as_evaluated(store, settings):
    """At every look, hot or cold, and with every kind of move."""
    problem, monitor = Problem(store, settings), Monitor(settings)
    annealer = RunAnnealer(problem, lagrangian_bound(problem, monitor), monitor)
    find_first_plan(annealer, monitor)
    for step in range(12):
        annealing = annealer.cold._replace(
            temperature=problem.typical_profit * 0.5**step,
            change_price=problem.typical_profit * 0.1 * problem.has_change_limit,
            group_move_share=0.2 * annealer.has_groups,
            uses_compound_moves=step % 2 == 1,
        )
        annealer.search(annealing, 50_000)
        evaluation = evaluate(store, problem.to_plan(annealer.layout()), settings)
        if annealer.is_feasible and annealer.totals.changes <= annealer.cold.change_limit:
            assert evaluation.violations == ()
        # A product that keeps two places is valued by each alone, which is exact only where it has not slid.
        if not annealer.totals.overfull_shelves and all(len(own) == 1 for own in problem.pinned_by_product.values()):
            assert annealer.totals.profit == pytest.approx(evaluation.objective, rel=1e-7, abs=1e-7)
    # A call ends by summing its total afresh, but the best plan's profit is what the moves had added up.
    if annealer.has_plan and all(len(own) == 1 for own in problem.pinned_by_product.values()):
        best = annealer.best()
        rows = [[annealer._stretch(slot) for slot in slots[:count]] for slots, count in zip(*best, strict=True)]
        objective = evaluate(store, problem.to_plan(rows), settings).objective
        assert annealer.best_profit == pytest.approx(objective, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize(
    ("count", "has_cells", "least_solved"), [(12, False, 8), (8, True, 4), *long((60, False, 41), (60, True, 30))]
)
def test_every_plan_is_feasible_and_no_worse_than_today(count, has_cells, least_solved):
    solved = 0
    for seed in range(100, 100 + count):
        store, settings = with_planners_cells(seed, *medium_shop(seed)) if has_cells else medium_shop(seed)
        with suppress(NoFeasiblePlanError):
            result, solved = solve(store, settings), solved + 1
            assert evaluate(store, result.plan, settings).violations == ()
            assert settings.max_changes is None or len(result.changes) <= settings.max_changes
            if result.current and result.current.feasible:
                assert result.gain.total >= 0
    assert solved >= least_solved


@pytest.mark.parametrize(("on_grid", "widest"), first(1, [(True, 0.35), (False, 1)]))
def test_a_grocer_is_proven_near_its_best(on_grid, widest):
    assert solve(grocer(77, on_grid=on_grid), sales(effort=0.5)).gap_pct < widest


def test_a_seed_repeats_and_effort_scales_the_work():
    first, again, other, longer = (
        solve(grocer(1), sales(seed=seed, effort=effort))
        for seed, effort in ((1, 0.02), (1, 0.02), (2, 0.02), (1, 0.08))
    )
    assert (first.plan, first.bound, first.stop_reason) == (again.plan, again.bound, "budget")
    assert first.plan != other.plan
    assert longer.iterations > 2 * first.iterations


@pytest.mark.parametrize("limit", [None, 5])
def test_a_run_that_is_cut_short_has_a_real_plan(limit):
    store, stop, stages = grocer(2), threading.Event(), []
    stop.set()
    stopped = solve(store, sales(max_changes=limit), stop=stop, on_progress=lambda point: stages.append(point.stage))
    hurried = solve(store, sales(max_changes=limit, effort=1e5, time_limit=0.3))
    assert (stopped.stop_reason, hurried.stop_reason, stages[-1]) == ("interrupted", "time_limit", "start")
    assert hurried.objective > hurried.current.objective
    assert stopped.objective >= stopped.current.objective * (1 - 1e-12)


def test_the_run_stops_at_its_target_gap():
    result = solve(grocer(2), sales(epsilon=1, effort=0.2))
    assert (result.stop_reason, result.gap_pct <= 1) == ("gap", True)


def test_a_limit_of_0_keeps_today_however_untidy():
    store = with_today(corner_shop(), front="milk 2.5, tea 1, cream 1", back="milk 1, coffee 7")
    result = solve(store, sales(max_changes=0))
    assert (result.changes, result.plan.spaces()) == ((), {**result.plan.spaces(), "coffee": {"back": 52.5}})
    assert [(p.product, p.facings) for p in result.plan.placements if p.facings] == [
        *(("milk", 2.5), ("tea", 1), ("cream", 1)),
        *(("milk", 1), ("coffee", 7)),
    ]
    assert [warning.split('"')[1] for warning in result.warnings if "no whole" in warning] == ["milk"]
    assert any('overfull on "back"' in warning for warning in result.warnings)
    assert any('"milk" stands in 2 places' in warning for warning in result.warnings)
    assert any('group "dairy" stands in 2 parts' in warning for warning in result.warnings)


def test_a_limit_of_0_on_full_shelves_is_proven_best():
    result = solve(store := grocer(3), sales(max_changes=0))
    assert (result.plan, result.gain.total) == (store.today, 0)
    assert result.gap_pct < 1e-4


def test_what_earns_nothing_is_stocked_only_where_it_must_be_and_at_its_fewest():
    articles = [
        Article("needed", 10, 0, 1, min_facings=2),
        Article("required", 10, -1, 1, required=True),
        Article("idle", 0, 1, 1),
        Article("seller", 10, 5, 1, max_facings=3),
    ]
    store = Store(
        "s", shelves=[Shelf("a", (Segment(20, 1),))], rules=[Rule("H2", "seller", "needed")], articles=articles
    )
    assert facings(solve(store, sales(effort=0.1))) == {"needed": 2, "required": 1, "seller": 3}


def test_where_space_sells_nothing_today_stays():
    store = corner_shop()
    assert solve(replace(store, articles=store.articles[:4]), sales(elasticity=0, effort=0.1)).changes == ()
    alone = with_today(replace(with_article(store, "milk", elasticity=0), shelves=store.shelves[:1]), front="milk 4")
    alone = replace(alone, articles=[alone.articles[0], replace(store.articles[4], max_facings=2)])
    assert facings(solve(alone, sales(effort=0.1))) == {"milk": 4, "gum": 2}


def test_a_maximum_of_0_takes_a_product_off_under_any_limit():
    result = solve(with_article(corner_shop(), "coffee", max_facings=0), sales(max_changes=1, effort=0.1))
    assert [(change.product, change.kind) for change in result.changes] == [("coffee", "leaves")]


def test_where_nothing_earns_the_empty_plan_is_proven_best():
    result = solve(Store("s", shelves=corner_shop().shelves, articles=[Article("x", 1, 1, 99)]), sales())
    assert (result.objective, result.bound, result.stop_reason) == (0, 0, "optimal")


def test_days_of_supply_give_way_to_the_maximum_with_a_warning():
    store = with_article(corner_shop(), "milk", max_facings=5)
    result = solve(store, sales(min_days=3, effort=0.1))
    assert facings(result)["milk"] == 5
    assert any('more facings than "milk" can have' in warning for warning in result.warnings)
    assert any("for lack of a stock_per_facing" in warning for warning in result.warnings)


def test_two_products_share_a_busy_stretch_where_no_segment_ends():
    shelf = Shelf("a", (Segment(10, 0.01), Segment(1, 1), Segment(10, 0.01)))
    articles = [Article(name, demand, 1, 5, max_facings=1) for name, demand in (("x", 30), ("y", 10))]
    result = solve(Store("s", shelves=[shelf], articles=articles), sales(elasticity=0.5, effort=0.1))
    # At β = ½ exposure goes by the square of the demand: nine tenths of 1.09 to x, of which 0.05 is its base.
    assert sum(p.space for p in result.plan.placements if (p.product, p.segment) == ("x", 2)) == pytest.approx(
        (0.981 - 0.05) / 0.99, abs=1e-3
    )


def test_where_traffic_is_even_most_products_keep_their_shelf():
    store = grocer(4)
    even = replace(store, shelves=[replace(s, segments=(Segment(240, 1),) * 3) for s in store.shelves])
    result = solve(even, sales(effort=0.3, groups="free"))
    assert (result.moves < len(store.articles) / 2, result.gap_pct < 0.2) == (True, True)
