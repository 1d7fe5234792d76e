"""The traffic of the routes model, against single shoppers and against figures worked out by hand."""

import json
from dataclasses import replace

import pytest

from apsa_cli import Settings, evaluate, write_plan
from apsa_cli.domain.routes.traffic import Routes
from apsa_cli.files.output import write_tables
from apsa_cli.files.routes.stores import tables_of
from tests.support.commands import apsa
from tests.support.drawn_floors import random_floor_case, walked_store
from tests.support.folders import warnings_of
from tests.support.sampling import first
from tests.support.shoppers import Shoppers
from tests.support.stores import plan_of

# Milk's stop is B3. From there two paths of three steps lead to the checkout, over B2 or over C3.
MILK_AT_THE_BACK = plan_of(("back", 1, "milk", 4), ("front", 1, "chocolate", 4), ("front", 2, "soap", 4))


def assert_agrees(store, plan, shoppers, walked, tolerance):
    routes, cells = Routes(store, plan), store.floor_plan.open_cells
    assert set(cells) == shoppers.walkable
    assert routes.shares_passing(cells) == pytest.approx({cell: walked.shares[cell] for cell in cells}, abs=tolerance)
    assert routes.segment_shares == pytest.approx(shoppers.segment_shares(walked), abs=tolerance)
    evaluation = evaluate(store, plan, Settings(model="routes", list_share=0.7))
    assert evaluation.mean_walk == pytest.approx(walked.mean_walk, abs=1e-12)
    assert evaluation.objective == pytest.approx(shoppers.objective(walked, 0.7), rel=tolerance)


@pytest.mark.parametrize("seed", first(40, range(400)))
def test_traffic_equals_an_enumeration_of_all_paths(seed):
    store, plan = random_floor_case(seed, side=5 + seed % 2)
    shoppers = Shoppers(store, plan)
    assert_agrees(store, plan, shoppers, shoppers.enumerated(), tolerance=1e-9)


@pytest.mark.parametrize("seed", first(3, range(30)))
def test_traffic_is_that_of_simulated_shoppers(seed):
    """With 3,000 shoppers or more, a share's standard error is at most 0.009."""
    store, plan = random_floor_case(seed, side=12)
    shoppers = Shoppers(store, plan)
    walked = shoppers.simulated(times=500 // len(store.floor_plan.entrances) + 1, seed=seed)
    assert_agrees(store, plan, shoppers, walked, tolerance=0.035)


@pytest.mark.parametrize("seed", first(10, range(100)))
def test_without_list_shoppers_any_plan_has_exactly_apsas_score(seed):
    store, plan = random_floor_case(seed, side=8)
    walked = evaluate(store, plan, Settings(model="routes", list_share=0))
    assert replace(walked, mean_walk=None) == evaluate(store, plan, Settings(model="apsa"))


def test_check_scores_a_plan_and_holds_it_to_the_walk(tmp_path):
    write_tables(tmp_path / "store", tables_of(walked_store()))
    write_plan("plan.csv", MILK_AT_THE_BACK)

    def checked(*options, status=0):
        return json.loads(apsa("check", "store", "plan.csv", "--json", *options, status=status).stdout)

    # Two shoppers in three walk five steps and pass B3, and half of those C3. All pass B2 and C2.
    objective = 100 * (0.2 + (2 / 3 + 1 / 3) / 2) / 2 + 60 * (0.8 + 1) / 2 + 10 * (0.4 + 1) / 2
    summary = checked("--model", "routes")
    assert (summary["objective"], summary["mean_walk"]) == pytest.approx((objective, 13 / 3))
    assert checked("--model", "routes", "--max-walk", summary["mean_walk"])["feasible"]
    (violation,) = checked("--model", "routes", "--max-walk", 4.3, status=1)["violations"]
    assert violation["constraint"] == "max_walk" and "4.333333333 steps, above the limit of 4.3" in violation["message"]
    assert "limit of 4.3" in apsa("check", "store", "plan.csv", "--model", "routes", "--max-walk", 4.3, status=1).stdout
    plain = checked("--model", "apsa")
    assert checked("--model", "routes", "--list-share", 0)["objective"] == plain["objective"] == 72
    assert "mean_walk" not in plain


def test_baskets_without_fast_movers_are_a_warning():
    (heard,) = warnings_of(Settings(model="routes").check_against, walked_store(baskets=[["soap"]]))
    assert "every shopper goes straight to the checkout" in heard
