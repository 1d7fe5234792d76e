"""The routes annealer and its bounds, on stores too large to enumerate."""

import threading
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from apsa_cli import InputError, NoFeasiblePlanError, Plan, Product, Segment, Settings, Shelf, Store, evaluate, solve
from apsa_cli.domain.routes.traffic import Routes
from apsa_cli.solvers.apsa.anneal.state import StepParameters
from apsa_cli.solvers.apsa.problem import Problem
from apsa_cli.solvers.routes import annealer as annealer_module
from apsa_cli.solvers.routes import encoding
from apsa_cli.solvers.routes.annealer import RoutesAnnealer
from apsa_cli.solvers.routes.bound import offer_bounds
from apsa_cli.solvers.routes.network import Network
from apsa_cli.solvers.runtime.monitor import Monitor
from benchmarks.floors import store_on_a_floor
from tests.support.commands import apsa
from tests.support.drawn_floors import drawing, random_floor_case
from tests.support.sampling import first
from tests.support.stores import plan_of

QUICK = Settings(model="routes", effort=0.05)


@cache
def store():
    return store_on_a_floor(1, shelves=12, baskets=200, aisles=3, cross_aisles=1)


@cache
def apsa_plan():
    return solve(store(), Settings(model="apsa", method="anneal", bound="sorting", effort=0.1)).plan


def corridor(**traits):
    """The way to the checkout passes `near`. Shelf `far` is at the end of a side aisle: 11 steps in all, against 5."""
    floor = "near,near,#,#,#,#\nentrance,.,.,.,.,checkout\n#,#,.,#,#,#\n#,#,.,#,#,#\n#,far,.,#,#,#\n#,far,.,#,#,#"
    products = Product("milk", 10, 1, 1, fast_mover=True, **traits), Product("sweets", 100, 1, 1)
    shelves = Shelf("near", (Segment(1, 0),)), Shelf("far", (Segment(1, 0),), "chilled")
    return Store("corridor", products, shelves, floor=drawing(floor), baskets=[["milk"]])


@pytest.mark.parametrize("seed", first(6, range(100)))
@pytest.mark.parametrize("is_exact", [False, True])
def test_the_running_totals_are_those_of_the_plan(seed, is_exact):
    floor_store, settings = random_floor_case(seed, 7)[0], replace(QUICK, list_share=0.7, max_walk=1e6, seed=seed)
    problem = Problem(floor_store, settings)
    annealer = RoutesAnnealer(floor_store, problem, Network(floor_store.floor_plan), [()] * len(floor_store.shelves))
    annealer.load_kernels(Monitor(settings))
    annealer.run_step(StepParameters(0.2, 1.0, 0.0, 2**62, 2**62, 0.1, is_exact), 50_000)
    annealer.counters.best_value = -np.inf
    value, steps = annealer.counters.value, annealer._shoppers.traffic.totals.steps
    annealer.revalue()
    scored = evaluate(floor_store, problem.to_plan(annealer.best_layout()), settings)
    assert scored.feasible and scored.product_profits
    assert value == pytest.approx(scored.objective, rel=1e-5)
    assert steps / annealer._shoppers.trips.shoppers == scored.mean_walk


def test_the_best_state_keeps_its_value_when_the_search_returns_to_it():
    problem = Problem(store(), QUICK)
    annealer = RoutesAnnealer(store(), problem, Network(store().floor_plan), problem.to_layout(apsa_plan()))
    annealer.load_kernels(Monitor(QUICK))
    annealer.run_step(StepParameters(0.001, 0.0, 0.0, 2**62, 2**62, 0.1, False), 20_000)
    annealer.return_to_best()
    scored = evaluate(store(), problem.to_plan(annealer.best_layout()), QUICK)
    assert annealer.counters.best_value == pytest.approx(scored.objective, rel=1e-6)


def test_planning_for_routes_beats_apsa_with_and_without_its_walk():
    before = evaluate(store(), apsa_plan(), QUICK)
    free, limited = (solve(store(), replace(QUICK, max_walk=walk)) for walk in (None, before.mean_walk))
    assert free.objective > limited.objective > 1.01 * before.objective
    assert limited.evaluation.mean_walk <= before.mean_walk < free.evaluation.mean_walk
    assert solve(store(), QUICK).plan == free.plan


def test_without_list_shoppers_it_is_apsa_with_its_tight_bound():
    routes, plain = (solve(store(), replace(QUICK, **own)) for own in ({"list_share": 0}, {"model": "apsa"}))
    assert (routes.plan, routes.objective, routes.bound) == (plain.plan, plain.objective, plain.bound)


def test_it_starts_from_today_and_keeps_a_limit_on_moves():
    kept, few = (solve(store(), replace(QUICK, max_moves=moves), current=apsa_plan()) for moves in (0, 6))
    assert kept.moves == 0 and 0 < few.moves <= 6
    assert few.objective > kept.objective >= kept.current.objective


@pytest.mark.parametrize("counted", [10**9, 60])
def test_a_search_on_a_sample_keeps_the_walk_of_all_shoppers(monkeypatch, counted):
    limited = replace(QUICK, max_walk=evaluate(store(), apsa_plan(), QUICK).mean_walk - 1)
    usual = solve(store(), limited)
    monkeypatch.setattr(annealer_module, "PARAMETERS", replace(annealer_module.PARAMETERS, sample_size=50))
    monkeypatch.setattr(encoding, "_MAX_CHANCES", counted * Network(store().floor_plan).row_length)
    sampled = solve(store(), limited)
    assert sampled.plan != usual.plan
    assert sampled.evaluation.mean_walk <= limited.max_walk
    assert sampled.objective == pytest.approx(usual.objective, rel=0.04)


def test_a_search_on_a_sample_stops_soon_after_it_reaches_the_target_gap(monkeypatch):
    monkeypatch.setattr(annealer_module, "PARAMETERS", replace(annealer_module.PARAMETERS, sample_size=50))
    whole, early = (solve(store(), replace(QUICK, epsilon=epsilon)) for epsilon in (0, 60))
    assert early.stop_reason == "gap" and early.gap_pct <= 60
    assert early.iterations < whole.iterations / 20


def test_a_stop_that_shifts_along_its_shelf_is_a_change_but_no_move():
    result = solve(store(), replace(QUICK, max_moves=0), current=apsa_plan())
    old, new = (Routes(store(), plan).stop_segments for plan in (apsa_plan(), result.plan))
    kinds = {change.product: change.kind for change in result.changes}
    assert {kinds[name] for name in old if old[name] != new[name]} - {"resized"} == {"shifted"}
    assert all(old[name] != new[name] for name in kinds if kinds[name] == "shifted")


def test_a_product_is_shortened_to_bring_its_stop_within_the_walk():
    shop = corridor()
    shelves = shop.shelves[0], Shelf("far", (Segment(1, 1), Segment(3, 1)), "chilled")
    milk = replace(shop.products[0], min_space=2, max_space=4, min_facing=1, fixtures=("chilled",))
    result = solve(replace(shop, products=[milk], shelves=shelves), replace(QUICK, list_share=0, max_walk=11))
    assert [placed.space for placed in result.plan.placements] == [1, 1]


@pytest.mark.parametrize("today", [False, True])
def test_a_run_that_is_stopped_at_once_has_a_plan_within_the_walk(today):
    stop = threading.Event()
    stop.set()
    direct = replace(QUICK, max_walk=Routes(store(), Plan()).mean_walk, rules="none")
    result = solve(store(), direct, stop=stop, current=apsa_plan() if today else None)
    assert result.stop_reason == "interrupted" and result.objective > 0
    assert result.evaluation.mean_walk == direct.max_walk


def test_a_fast_mover_that_loses_money_is_stocked_for_its_traffic():
    shop = corridor(fixtures=("chilled",))
    milk, sweets = shop.products
    products = replace(milk, potential=-1), replace(sweets, fixtures=("chilled",))
    shelves = shop.shelves[0], replace(shop.shelves[1], segments=(Segment(2, 0),))
    result = solve(replace(shop, products=products, shelves=shelves), replace(QUICK, list_share=1))
    assert result.plan.shelf_of() == {"milk": "far", "sweets": "far"}
    assert result.objective == pytest.approx(99 / 2 * 0.5)  # The stop is at the first of the shelf's two cells.


@pytest.mark.parametrize(
    ("traits", "limit", "cause"),
    [
        ({}, 4.9, "straight from the entrance to the checkout takes at least 5 steps"),
        (
            {"required": True, "fixtures": ("chilled",)},
            10.9,
            'past "milk", which every plan must stock, takes at least 11',
        ),
    ],
)
def test_a_walk_that_no_plan_meets_is_refused_with_the_shortest(traits, limit, cause):
    with pytest.raises(NoFeasiblePlanError, match=f"max_walk {limit}: cannot be met; the walk {cause}"):
        solve(corridor(**traits), replace(QUICK, max_walk=limit))
    assert solve(corridor(**traits), replace(QUICK, max_walk=limit + 0.1)).evaluation.mean_walk == round(limit)


def test_a_walk_that_the_search_does_not_meet_is_not_called_impossible():
    shop, today = corridor(fixtures=("chilled",)), plan_of(("far", 1, "milk", 1))
    with pytest.raises(
        NoFeasiblePlanError, match=r"found no plan within it, given max_moves 0; .* 11 steps .* no proof"
    ):
        solve(shop, replace(QUICK, max_walk=8, max_moves=0), current=today)


@pytest.mark.parametrize("method", ["heuristic", "exact", "whole-mip"])
def test_other_methods_are_refused_by_name(method):
    apsa("init", ".")
    said = apsa("solve", "example", "--model", "routes", "--method", method, status=2).stderr
    assert f"--method {method}: does not solve the routes model; use --method anneal" in said
    config = f"stores: example\ngrids: [{{model: [apsa, routes], method: {method}}}]"
    Path("grid.yaml").write_text(config)
    assert f"method {method}: does not solve the routes model" in apsa("sweep", "grid.yaml", status=2).stderr
    if method != Settings.method:
        with pytest.raises(InputError, match="does not solve"):
            Settings(model="routes", method=method)


def test_a_shorter_walk_lowers_the_bound():
    bounds = []
    for walk in (None, 14, 10):
        settings, floor = replace(QUICK, max_walk=walk), Network(store().floor_plan)
        offer_bounds(store(), Problem(store(), settings), floor, monitor := Monitor(settings))
        bounds.append(monitor.bound)
        assert solve(store(), settings).objective < monitor.bound
    assert bounds[0] > bounds[1] > bounds[2] and monitor.bound_method == "coverage"
