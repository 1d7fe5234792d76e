"""The search for planograms, on fixtures that are too large for the enumeration."""

import random
import threading
from dataclasses import replace
from itertools import pairwise

import pytest

from apsa_cli import Rule, Segment, evaluate, solve
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.runtime.threads import on_one_core
from apsa_cli.solvers.sales.blocks.chain import Chain, PartData
from apsa_cli.solvers.sales.blocks.parameters import BlockParameters
from apsa_cli.solvers.sales.blocks.stages import repair_stages, stages_of
from apsa_cli.solvers.sales.bound.dual import lagrangian_bound
from apsa_cli.solvers.sales.problem import Problem
from benchmarks.fixtures import fixture, without_today
from benchmarks.grocers import with_order_of
from tests.support import drawn_fixtures
from tests.support.definitions import Constraints, layout_of
from tests.support.sampling import first
from tests.support.shops import sales
from tests.support.tiny_fixtures import with_random_order


def medium_fixture(seed):
    """A store with any features, whose layout for today is a quick plan. Its rules are drawn so as to hold there."""
    chance = random.Random(seed)
    sizes = chance.randint(1, 4), chance.randint(3, 5), chance.randint(18, 50), chance.choice([1, 1, 2])
    store = without_today(fixture(seed, *sizes, is_uneven=chance.random() < 0.5))
    blanks = [column for column in ("group", "brand", "planogram") if chance.random() < 0.3]
    articles = [replace(a, **{column: "" for column in blanks if chance.random() < 0.4}) for a in store.articles]
    if chance.random() < 0.25:
        halves = ((shelf, shelf.capacity / 2) for shelf in store.shelves)
        store = replace(store, shelves=[replace(s, segments=(Segment(c, 0.4), Segment(c, 0.9))) for s, c in halves])
    settings = sales(
        seed=seed,
        effort=0.02,
        groups=chance.choice(["together"] * 4 + ["vertical", "free"]),
        block_tolerance=chance.choice([None, None, 0, 400]),
        refill_days=chance.choice([None, 3]),
        transfer=chance.choice([None, 0.4]),
    )
    today = solve(replace(store, articles=articles), replace(settings, effort=0.002)).plan
    places = layout_of(replace(store, articles=articles), today)
    articles = [
        replace(
            a,
            demand=a.demand * chance.lognormvariate(0, 0.7),
            locked=a.name in places and chance.random() < 0.05,
            required=a.name in places and chance.random() < 0.2,
            on_shelf=places[a.name].shelf if a.name in places and chance.random() < 0.05 else "",
        )
        for a in articles
    ]
    pairs = [(a, b) for a, b in pairwise(places) if places[a].shelf == places[b].shelf and chance.random() < 0.05]
    store = replace(store, articles=articles, today=today, rules=[Rule("next_to", *pair) for pair in pairs])
    return store, replace(settings, max_changes=chance.choice([None, None, 0, 3, 10, 1000]))


def rows(plan):
    found = {}
    for placed in plan.placements:
        found.setdefault(placed.shelf, []).append(placed.product)
    return found


def part_of(store, settings):
    problem = Problem(store, settings)
    return PartData(problem, lagrangian_bound(problem, Monitor(settings)), BlockParameters())


@pytest.mark.parametrize("seed", first(8, range(400)))
def test_every_plan_keeps_the_definitions_and_is_no_worse_than_today(seed):
    store, settings = medium_fixture(seed)
    result = solve(store, settings)
    assert Constraints(store, settings).broken(layout_of(store, result.plan)) == set()
    assert result.current.feasible
    assert result.objective >= result.current.objective * (1 - 1e-9)


@pytest.mark.parametrize("seed", first(4, range(200)))
def test_so_it_is_with_an_order_that_today_keeps_or_that_a_limit_excuses(seed):
    store, settings = medium_fixture(seed)
    store = with_order_of(store) if seed % 2 else with_random_order(store, seed)
    if not evaluate(store, store.today, settings).feasible:
        settings = replace(settings, max_changes=seed % 7)
    result = solve(store, settings)
    assert Constraints(store, settings).broken(layout_of(store, result.plan)) == set()
    assert result.objective >= result.current.objective * (1 - 1e-9)


@pytest.mark.parametrize("seed", first(4, range(100)))
def test_what_the_moves_add_up_to_is_the_profit_of_evaluate(seed):
    store, settings = medium_fixture(seed)
    part = part_of(store, settings)
    chain = Chain(part, Monitor(settings), 0, shares_limit=False)
    chain.try_today()
    for stages in (repair_stages(part.problem, part.parameters, 0), stages_of(part.problem, part.parameters, 0, 0.1)):
        chain.begin(stages)
        chain.advance(1.0, 3e6)
        chain.collect()
    assert chain.found
    for found in chain.found:
        evaluation = evaluate(store, part.problem.to_plan(chain.finished(found.layout)), settings)
        assert (evaluation.violations, evaluation.objective >= found.profit * (1 - 1e-7)) == ((), True)
        if not len(part.data.segments):  # Otherwise finishing may find that today's positions earn more.
            assert evaluation.objective == pytest.approx(found.profit, rel=1e-7)


@pytest.mark.parametrize(
    ("options", "widest"), first(2, [({}, 1.2), ({"refill_days": 7}, 2.5), ({"groups": "vertical"}, 1.2)])
)
def test_a_made_up_fixture_is_proven_near_its_best(options, widest):
    assert solve(fixture(77), sales(effort=0.2, **options)).gap_pct < widest


def test_a_seed_repeats_on_any_number_of_cores_and_effort_scales_the_work():
    def planned(seed, effort):
        return solve(fixture(1, articles=60, planograms=3), sales(seed=seed, effort=effort))

    with on_one_core():
        alone = planned(1, 0.01)
    again, other, longer = planned(1, 0.01), planned(2, 0.01), planned(1, 0.05)
    assert (alone.plan, alone.bound, alone.stop_reason) == (again.plan, again.bound, "budget")
    assert alone.plan != other.plan
    assert longer.iterations > 2 * alone.iterations


@pytest.mark.parametrize(("limit", "planograms"), first(2, [(None, 1), (5, 3), (None, 3), (5, 1)]))
def test_a_run_that_is_cut_short_has_a_real_plan(limit, planograms):
    store, stop = fixture(2, articles=60, planograms=planograms), threading.Event()
    stop.set()
    stopped = solve(store, sales(max_changes=limit), stop=stop)
    hurried = solve(store, sales(max_changes=limit, effort=1e5, time_limit=0.6))
    assert (stopped.stop_reason, hurried.stop_reason) == ("interrupted", "time_limit")
    assert hurried.objective > hurried.current.objective
    assert stopped.objective >= stopped.current.objective * (1 - 1e-12)


def test_the_run_stops_at_its_target_gap():
    result = solve(fixture(2), sales(epsilon=1.5))
    assert (result.stop_reason, result.gap_pct <= 1.5) == ("gap", True)


def test_a_part_that_is_near_its_bound_gets_no_second_round():
    """A target that it cannot reach makes it use the whole budget."""
    store = without_today(fixture(3, articles=200))
    early, whole = (solve(store, sales(groups="free", effort=0.05, epsilon=target)) for target in (0, 1e-6))
    assert early.iterations < 0.6 * whole.iterations


def test_parts_share_a_limit_by_what_each_gains():
    store = fixture(4, articles=40, bays=2, planograms=3)
    articles = [replace(a, unit_profit=a.unit_profit * (100 if a.planogram == "F2" else 1)) for a in store.articles]
    changes = solve(replace(store, articles=articles), sales(max_changes=6, effort=0.1)).changes
    assert [change.product[:2] for change in changes] == ["F2"] * 6


def test_a_new_blocks_products_stand_as_they_are_listed():
    plan = solve(without_today(fixture(5, articles=60)), sales(effort=0.02)).plan
    neighbours = [pair for row in rows(plan).values() for pair in pairwise(row) if pair[0][:5] == pair[1][:5]]
    assert len(neighbours) > 10
    assert all(left < right for left, right in neighbours)


def test_products_that_stay_in_a_piece_keep_todays_order():
    store = drawn_fixtures.fixture(bays="L", levels=1)
    store = drawn_fixtures.as_today(replace(store, articles=store.articles[:3]), L1="ax3 ax1 ax2")
    assert rows(solve(store, sales(effort=0.1)).plan) == {"L1": ["ax3", "ax1", "ax2"]}


def test_the_floorplans_bays_do_not_overlap_even_by_rounding():
    """A rectangle that ended in such an overlap would be valued as wider than it is."""
    part = part_of(fixture(1), sales())
    bays = part.trees.new_state(part.new_profits()).bays
    assert bays["right"][:-1].tolist() == bays["left"][1:].tolist()
