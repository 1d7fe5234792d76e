from dataclasses import replace
from pathlib import Path

import pytest

from apsa_cli import Placement, Plan, Product, Segment, Shelf, Store
from apsa_cli.domain.models import MODELS
from apsa_cli.experiments.findings.routes.cases import APSA, NO_LIMIT, Boost, Case, Score
from apsa_cli.experiments.findings.routes.closest import closest_in
from apsa_cli.experiments.sweep.grid import read_sweep
from apsa_cli.experiments.sweep.runs import SweepStore
from tests.support.commands import apsa, pdf_text
from tests.support.folders import ROOT, read_rows, write_config
from tests.support.records import made_up_sweep

STUDY = "findings", "out", "--study", "routes"
# One aisle. The walk is 1 step, and 1 + 2·2 with a stop at the near shelf, or 1 + 2·4 with one at the far shelf.
FLOOR = [["far", "."]] * 2 + [["near", "."]] * 2 + [["checkout", "entrance"]]


def plan_with_milk_on(shelf):
    return Plan([Placement(shelf, 1, "milk", 1), Placement("far", 1, "gum", 1)])


def entries_of(name, gum, limited=True):
    """At list share 0.5 a shelf that the shopper passes has the traffic 0.75, and any other 0.25."""
    products = Product("milk", 20, 1, 1, fast_mover=True), Product("gum", 2 * gum, 1, 1)
    store = Store(name, products, [Shelf(shelf, (Segment(2, 0.5),)) for shelf in ("near", "far")])
    walked = SweepStore(name, replace(store, floor=FLOOR, baskets=[["milk"]]), model=MODELS["routes"])
    plain = SweepStore(name, store)
    anneal, routes, base = {"method": "anneal"}, {"model": "routes"}, 7.5 + gum / 4
    tight = {"objective": 0.9 * base, "mean_walk": 3} if limited else {"error": "no plan"}
    return [
        (plain, anneal | {"model": "apsa"}, {"plan": plan_with_milk_on("near")}),
        (plain, anneal | {"delta": 2}, {"plan": plan_with_milk_on("far")}),
        (walked, routes, {"objective": 1.5 * base, "mean_walk": 9}),
        (walked, routes | {"max_walk": 8}, {"objective": 1.6 * base, "mean_walk": 7}),
        (walked, routes | {"max_walk": 4}, tight),
    ]


@pytest.mark.usefixtures("unread_figures")
def test_the_figures_are_those_worked_out_by_hand():
    made_up_sweep("out", [*entries_of("a", 10), *entries_of("b", 30)])
    said = apsa(*STUDY).stdout
    # Under APSA's plan the stores earn 10 and 15, and with milk beside the gum 15 and 30.
    assert "Under APSA's plan the mean walk is 5.0 steps" in said
    assert "δ = 2, bonus 0.1, gains +75.0% at list share 0.5. It changes the walk by +4.0 steps" in said
    assert "The plan of the routes model gains +60.0% at list share 0.5. It changes the walk by +2.0 steps" in said
    assert "is: APSA+, δ = 2, bonus 0.1 in 1" in said and "a runner-up is within the interval" in said
    _, boosted = read_rows("out/findings/thesis_plans.csv")
    assert float(boosted["Gain (%): ±"]) == pytest.approx(12.7062 * 25, abs=0.01)
    frontier = [
        (row["Limit"], row["Gain (%): Mean"], row["Walk (steps): Mean"])
        for row in read_rows("out/findings/frontier.csv")
    ]
    assert frontier == [("4", "-10", "3"), ("8", "60", "7"), ("none", "60", "7")]
    by_store = [row for row in read_rows("out/findings/routes_by_store.csv") if row["model"] == "apsa+"]
    assert [(row["store"], row["objective"], row["gain_pct"]) for row in by_store] == [
        ("a", "15", "50"),
        ("b", "30", "100"),
    ]


@pytest.mark.usefixtures("unread_figures")
def test_no_mean_is_taken_over_only_some_of_a_cases_stores():
    apsa_run, _, *others = entries_of("b", 30, limited=False)
    quick = (apsa_run[0], apsa_run[1] | {"effort": 0.5}, apsa_run[2])
    made_up_sweep("out", [*entries_of("a", 10), apsa_run, quick, *others, *entries_of("c", 20)[1:]])
    outcome = apsa(*STUDY)
    for warning in ("1 of 3 stores are left out", "1 pairs of δ and bonus are left out", "1 runs are left out"):
        assert warning in outcome.stderr
    assert "1 of the sweep's runs failed" in outcome.stdout
    assert [row["Limit"] for row in read_rows("out/findings/frontier.csv")] == ["8", "none"]
    assert "The limit 4 is left out at list share = 0.5, where 1 of 2" in Path("out/findings/routes.md").read_text()


@pytest.mark.parametrize("kept", [(0, 1), (1, 2), (0, 3)])
def test_a_sweep_without_the_two_plain_runs_is_refused(kept):
    made_up_sweep("out", [entries_of("a", 10)[index] for index in kept])
    assert "configs/routes.yaml has such runs" in apsa(*STUDY, status=2).stderr
    assert not Path("out/findings").exists()


def test_a_choice_that_one_store_decides_earns_less_when_held_out():
    def scores(*profits):
        return {str(store): Score(profit, 1) for store, profit in enumerate(profits)}

    lucky, steady, poor = Boost(1, 0.2), Boost(1, 0.1), Boost(1, 0.4)
    thesis = {
        APSA: scores(100, 100, 100),
        lucky: scores(109, 101, 102),
        steady: scores(103, 103, 103),
        poor: scores(99, 91, 92),
    }
    closest = closest_in(Case("", 0.5, thesis, {NO_LIMIT: scores(110, 110, 110)}, {}))
    assert (closest.boost, closest.ties, closest.is_at_edge) == (lucky, [steady, APSA], False)
    assert (closest.gain.mean, closest.held_out.mean, closest.shortfall.mean) == pytest.approx((4, 2, 6))


def test_the_study_runs_from_a_config_to_its_document():
    stores = {
        "stores": [{"name": "s", "shelves": 4, "products": 30, "instances": 2}],
        "baskets": {"count": 20, "size": 2},
    }
    grids = [{"model": ["apsa", "apsa+"]}, {"model": "routes", "floor.doors": ["side_by_side", "opposite_ends"]}]
    defaults = {"method": "anneal", "effort": 0.01, "bound": "sorting"}
    apsa("sweep", write_config(generate=stores, defaults=defaults, grids=grids), "--out", "out", "--jobs", 1, "--pack")
    assert not apsa(*STUDY).stderr
    rows = read_rows("out/findings/routes_by_store.csv")
    assert len(rows) == 2 * 2 * 3 and len({row["objective"] for row in rows if row["model"] == "apsa"}) == 4
    assert Path("out/findings/profit_against_walk.png").read_bytes().startswith(b"\x89PNG")
    assert "doors = opposite ends, list share = 0.5" in Path("out/findings/routes.md").read_text()
    assert "Held-out gain" in pdf_text(Path("out/findings/routes.tex"))


def test_the_shipped_study_solves_each_of_the_thesiss_plans_once_for_a_store():
    runs = read_sweep(ROOT / "configs/routes.yaml").runs
    thesis = [(run.source.fingerprint, run.settings) for run in runs if run.settings.model != "routes"]
    assert len(thesis) == len(set(thesis)) == 8 * 15 and len(runs) == 8 * (15 + 30)
