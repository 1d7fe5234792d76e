import csv
from dataclasses import asdict
from pathlib import Path

import pytest

from apsa_cli import Settings, evaluate, read_store
from apsa_cli.experiments.comparison.trials import trials_of
from apsa_cli.experiments.results import Results
from apsa_cli.experiments.sweep.grid import read_sweep
from tests.support.commands import apsa, assert_resumes_with_its_rows_kept
from tests.support.folders import read_rows, write_config
from tests.support.records import made_up_sweep

STORES = {"stores": [{"name": "s", "shelves": 4, "products": 30, "instances": 2}], "fast_movers": {"chance": 0.4}}
WITH_FLOOR = STORES | {"baskets": {"count": 20, "size": 2}}
QUICK = {"method": "anneal", "effort": 0.01, "bound": "sorting", "rules": "none"}
WALK = """from apsa_cli import *
def measure_walk(store, plan, settings):
    return evaluate(store, plan, Settings(model="routes", rules="none")).mean_walk
"""


def sweep(config, *options):
    return apsa("sweep", config, "--out", "out", "--jobs", 1, *options).stdout


def ids(**content):
    return [run.id for run in read_sweep(write_config(**content)).runs]


def assert_rows_are_the_saved_plans_scores():
    results = Results(Path("out"), all_models=True)
    for run in results.runs:
        evaluation = evaluate(results.store(run), results.plan(run), run.settings)
        assert (evaluation.violations, evaluation.mean_walk) == ((), run.mean_walk)
        assert evaluation.objective == pytest.approx(run.objective)
    return results


@pytest.mark.usefixtures("unread_figures")
def test_both_models_share_a_sweep_over_floors_and_pair_up():
    Path("walk.py").write_text(WALK)
    grid = {"model": ["apsa", "routes"], "floor.aisles": [1, 2], "list_share": [0.25, 0.5]}
    config = write_config(generate=WITH_FLOOR, defaults=QUICK, grids=[grid])
    assert "12 runs: 12 solved" in sweep(config, "--plugin", "walk.py", "--pack")
    assert_rows_are_the_saved_plans_scores()
    rows = read_rows("out/runs.csv")
    assert {(row["model"], row["list_share"], row["mean_walk"] == row["walk"]) for row in rows} == {
        *(("apsa", "", False), ("routes", "0.25", True), ("routes", "0.5", True))
    }
    assert_resumes_with_its_rows_kept(config, "out", "--plugin", "walk.py")

    by_case = "summarize", "out", "--rows", "floor.aisles,list_share", "--against", "model=apsa", "--values"
    assert "different problems" not in apsa(*by_case, "walk").stderr
    walks = {(row["store"], row["floor.aisles"], row["list_share"]): float(row["walk"]) for row in rows}
    paired = [cell for cell in read_rows("out/summary/summary.csv") if cell["model"] == "routes"]
    assert [cell["pairs"] for cell in paired] == ["2"] * 4
    for cell in paired:
        aisles, share = cell["floor.aisles"], cell["list_share"]
        wanted = sum(walks[store, aisles, share] - walks[store, aisles, ""] for store in ("s_1", "s_2")) / 2
        assert float(cell["difference"]) == pytest.approx(wanted)
    assert "each model counts profit in its own way" in apsa(*by_case, "objective").stderr
    apsa("summarize", "out", "--rows", "floor.aisles", "--values", "mean_walk", "--where", "list_share=0.5")
    assert "Mean walk (steps) by aisles, for list share = 0.5" in Path("out/summary/summary.md").read_text()
    for command in ("tables", "findings"):
        assert "8 runs of the routes model are left out" in apsa(command, "out").stderr


@pytest.mark.parametrize(
    ("table", "old", "new"), [("floor", "entrance,checkout", "checkout,entrance"), ("baskets", "b2,", "b1,")]
)
def test_an_edited_floor_or_basket_reruns_the_routes_runs_and_measures_the_others_again(table, old, new):
    Path("walk.py").write_text(WALK)
    apsa("generate", write_config("stores.yaml", **WITH_FLOOR))
    grids = [{"model": "apsa"}, {"model": "routes", "max_walk": [None, 100]}]
    config = write_config(stores="instances/s_1", defaults=QUICK, grids=grids)
    assert "3 solved" in sweep(config, "--plugin", "walk.py")
    before = {row["model"]: row for row in read_rows("out/runs.csv")}["apsa"]
    path = Path(f"instances/s_1/{table}.csv")
    path.write_text(path.read_text().replace(old, new))
    assert "2 solved, 1 already done" in sweep(config, "--plugin", "walk.py")
    assert sorted(row["max_walk"] for row in read_rows("out/superseded.csv")) == ["", "100"]
    after = {row["model"]: row for row in read_rows("out/runs.csv")}["apsa"]
    results, store = assert_rows_are_the_saved_plans_scores(), read_store("instances/s_1", model="routes")
    walked = evaluate(store, results.record.plan(after["run_id"], store), Settings(model="routes"))
    assert float(after["walk"]) == walked.mean_walk and after["measures_hash"] != before["measures_hash"]


def test_compare_keeps_floors_list_shares_and_limits_apart():
    grid = {"model": "routes", "floor.aisles": [1, 2], "list_share": [0.25, 0.5], "max_walk": [None, 50]}
    runs = read_sweep(write_config(generate=WITH_FLOOR, grids=[grid | {"stores": "s_1", "seed": [1, 2]}])).runs
    made_up_sweep("out", [(run.source, asdict(run.settings), {}) for run in runs])
    trials = trials_of(Results(Path("out"), all_models=True), 1)
    assert (len(trials), len({trial.instance for trial in trials})) == (16, 8)


def test_a_floor_is_part_of_the_ids_of_routes_runs_alone():
    both = {"defaults": QUICK, "grids": [{"model": ["apsa", "routes"]}]}
    plain, drawn = ids(generate=STORES, defaults=QUICK | {"model": "apsa"}), ids(generate=WITH_FLOOR, **both)
    apsa("generate", write_config("stores.yaml", **WITH_FLOOR))
    assert drawn[:2] == plain and ids(stores="instances/*", **both) == drawn
    for changed in ({"floor": {"aisles": 2}}, {"baskets": {"count": 21, "size": 2}}):
        assert set(ids(generate=WITH_FLOOR | changed, **both)) & set(drawn) == set(plain)


@pytest.mark.parametrize("place", ["defaults", "grids"])
def test_setting_a_field_brings_the_sections_that_the_config_lacks(place):
    content = {"defaults": QUICK | {"model": "routes"}, "grids": [{}, {"list_share": 1}]}
    (content["grids"][0] if place == "grids" else content["defaults"])["baskets.count"] = 7
    runs = read_sweep(write_config(generate=STORES, **content)).runs
    assert [len(run.source.store.baskets) for run in runs] == [7, 7, *[500 if place == "grids" else 7] * 2]
    assert runs[-1].source.columns == ({"baskets.count": "500"} if place == "grids" else {})


def test_the_default_aisles_are_the_same_run_as_their_number():
    grids = [{"floor.aisles": [1, 2]}, {}]
    runs = read_sweep(write_config(generate=WITH_FLOOR, defaults={"model": "routes"}, grids=grids)).runs
    assert [run.source.columns["floor.aisles"] for run in runs] == ["1", "1", "2", "2"]
    assert [run.id for run in runs[:2]] == ids(generate=WITH_FLOOR, defaults={"model": "routes"})


@pytest.mark.parametrize(
    ("generate", "grid", "said"),
    [
        (STORES, {}, "generate: draws no floor or baskets, which the routes model needs; add `floor:`"),
        ({"generator": "berkum", "stores": [{"shelves": 30, "products": 240}]}, {}, "use `generator: thesis`"),
        (WITH_FLOOR, {"floor.aisles": [2, 3]}, "floor.aisles: 3 would leave an aisle without shelves"),
        (WITH_FLOOR, {"floor": {"aisles": 2}}, "name one, as floor.aisles"),
        (WITH_FLOOR, {"list_share": 2}, "a share from 0 to 1"),
        (WITH_FLOOR, {"method": "exact"}, "does not solve the routes model"),
    ],
)
def test_what_cannot_work_is_refused_before_any_run(generate, grid, said):
    config = write_config(generate=generate, grids=[{"model": "routes"} | grid])
    assert said in apsa("sweep", config, "--out", "out", status=2).stderr
    assert not Path("out").exists()


def test_a_plugins_method_gets_the_floor_and_its_plan_is_walked():
    Path("mine.py").write_text(
        "from apsa_cli import *\n"
        "def first(store, settings):\n"
        "    product = store.products_by_name[store.baskets[0][0]]\n"
        "    return Plan([Placement(store.floor[1][0], 1, product.name, product.min_space)])\n"
    )
    config = write_config(generate=WITH_FLOOR, defaults=QUICK | {"model": "routes", "method": "first"})
    assert "2 solved" in sweep(config, "--plugin", "mine.py")
    # Without that product the walk is 1 step. With it, it is 6 up the aisle, 6 down and then that step.
    for run in assert_rows_are_the_saved_plans_scores().runs:
        baskets = Results(Path("out"), all_models=True).store(run).baskets
        assert run.mean_walk == pytest.approx(1 + 12 * sum(baskets[0][0] in basket for basket in baskets) / 20)


def test_a_folder_without_the_new_columns_resumes_whole():
    config = write_config(generate=STORES, defaults=QUICK)
    sweep(config)
    new = ("list_share", "max_walk", "mean_walk")
    rows = [{key: text for key, text in row.items() if key not in new} for row in read_rows("out/runs.csv")]
    with Path("out/runs.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([rows[0], *(row.values() for row in rows)])
    assert len(Results(Path("out")).runs) == 2
    assert_resumes_with_its_rows_kept(config, "out")
    assert set(new) <= read_rows("out/runs.csv")[0].keys()
