import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from apsa_cli import Rule, evaluate
from apsa_cli.domain.models import MODELS
from apsa_cli.experiments.comparison.trials import trials_of
from apsa_cli.experiments.results import Results
from apsa_cli.experiments.sweep.runs import SweepStore
from benchmarks.grocers import grocer
from benchmarks.noisy_sales import at_rate, recorded
from tests.support.commands import apsa, assert_resumes_with_its_rows_kept
from tests.support.drawn_fixtures import as_today, fixture, with_shelves
from tests.support.folders import ROOT, read_rows, write_config
from tests.support.shops import corner_shop, with_article, write_shop

QUICK = {"model": "sales", "effort": 0.01}


def test_both_models_share_a_sweep_and_today_belongs_to_the_sales_runs_alone():
    apsa("init", ".")
    grids = [{"model": ["apsa", "sales"], "elasticity": [0.1, 0.3]}, {"model": "sales", "max_changes": 4}]
    config = write_config(stores="example", defaults={"method": "anneal", "effort": 0.01}, grids=grids)
    assert "4 runs: 4 solved" in apsa("sweep", config, "--out", "out", "--jobs", 1).stdout
    rows = {(row["model"], row["elasticity"], row["max_changes"]): row for row in read_rows("out/runs.csv")}
    assert set(rows) == {("apsa", "", ""), ("sales", "0.1", ""), ("sales", "0.3", ""), ("sales", "0.17", "4")}
    assert int(rows["sales", "0.17", "4"]["changes"]) <= 4
    results = Results(Path("out"), all_models=True)
    for run in results.runs:
        evaluation = evaluate(results.store(run), results.plan(run), run.settings)
        assert (evaluation.violations, evaluation.objective) == ((), pytest.approx(run.objective))
    assert "3 runs of the sales model are left out" in apsa("tables", "out").stderr
    assert "sales model, elasticity 0.3" in apsa("compare", "out").stdout

    assert "0 solved" in apsa("sweep", config, "--out", "out").stdout
    today = Path("example/today.csv")
    today.write_text("".join(today.read_text().splitlines(keepends=True)[:-1]))
    assert "3 of 4 runs would be solved" in apsa("sweep", config, "--out", "out", "--dry-run").stdout


@pytest.mark.parametrize(
    ("grid", "said"),
    [({"model": ["apsa", "sales"], "max_changes": 1}, "max_changes: belongs to"), ({"elasticity": 2}, "from 0 to 1")],
)
def test_settings_that_cannot_work_are_refused_before_any_run(tiny, grid, said):
    assert said in apsa("sweep", write_config(stores=str(tiny), grids=[grid]), status=2).stderr


def test_sales_options_without_the_model_are_a_warning(tiny):
    config = write_config(stores=str(tiny), grids=[{"elasticity": [0.1, 0.2]}])
    assert "elasticity has no effect" in apsa("sweep", config, "--dry-run").stderr


def assert_each_run_is_a_problem_of_its_own(config, count):
    """The saved store and settings score the saved plan as the run did, and `compare` mixes none of the runs."""
    assert f"{count} runs: {count} solved" in apsa("sweep", config, "--out", "out", "--jobs", 1).stdout
    results = Results(Path("out"), all_models=True)
    assert len({run.settings for run in results.runs}) == count
    for run in results.runs:
        evaluation = evaluate(results.store(run), results.plan(run), run.settings)
        assert (evaluation.violations, evaluation.objective) == ((), pytest.approx(run.objective))
    assert len({trial.instance for trial in trials_of(results, 1)}) == count
    assert_resumes_with_its_rows_kept(config, "out")


def test_a_sweep_over_stock_and_substitution():
    write_shop(Path("shop"), with_article(corner_shop(), "milk", case_size=12))
    grids = [{"refill_days": [None, 0.5], "transfer": [None, 0.25, 0.254]}, {"min_cases": [1, 1.5]}]
    assert_each_run_is_a_problem_of_its_own(write_config(stores="shop", defaults=QUICK, grids=grids), 8)
    apsa("summarize", "out", "--rows", "transfer", "--values", "gain", "--where", "refill_days=0.5")
    assert [row["transfer"] for row in read_rows(next(Path("out").rglob("summary.csv")))] == ["0.25", "0.254", ""]


def test_a_released_sweep_takes_a_grid_of_the_later_options_and_keeps_its_runs():
    shutil.copytree(ROOT / "tests/released/sales1", ".", dirs_exist_ok=True)
    before = [row["run_id"] for row in read_rows("swept/runs.csv")]
    with Path("sweep.yaml").open("a") as config:
        config.write("  - {max_changes: 2, refill_days: [null, 2]}\n")
    assert "1 solved, 2 already done" in apsa("sweep", "sweep.yaml", "--out", "swept", "--jobs", 1).stdout
    rows = {row["run_id"]: row["refill_days"] for row in read_rows("swept/runs.csv")}
    assert ([rows.pop(run_id) for run_id in before], list(rows.values())) == (["", ""], ["2"])


def test_every_cell_that_can_change_a_plan_is_part_of_a_stores_identity():
    store = as_today(fixture(), L1="ax1")
    cells = {"brand": "z", "max_stack": 2, "case_size": 6, "planogram": "P", "min_level": 2, "max_level": 1}
    cells |= {"on_shelf": "L1", "locked": True, "refill_days": 3, "substitutes": "s", "transfer": 0}
    stores = [store, replace(store, rules=[Rule("next_to", "ax1", "ax2")])]
    stores += [with_article(store, "ax1", **{column: cell}) for column, cell in cells.items()]
    stores += [
        with_shelves(store, R2=own) for own in ({"planogram": "Q"}, {"bay": "X"}, {"level": 3}, {"elevation": 99})
    ]
    hashes = [SweepStore("s", own, model=MODELS["sales"]).fingerprint for own in stores]
    assert len(set(hashes)) == len(stores)
    assert SweepStore("s", with_article(store, "ax1", image="a.png"), model=MODELS["sales"]).fingerprint == hashes[0]


@pytest.mark.parametrize("grid", [{"groups": ["vertical", "together"]}, {"block_tolerance": [0, None]}])
def test_options_for_planograms_are_refused_before_any_run_on_a_list_of_shelves(grid):
    config = write_config(stores=str(write_shop(Path("shop"), corner_shop())), defaults=QUICK, grids=[grid])
    assert "needs bays and levels" in apsa("sweep", config, "--dry-run", status=2).stderr


def test_a_sweep_over_the_blocks_of_a_planogram():
    write_shop(Path("shop"), as_today(with_article(fixture(), "ax1", locked=True), L1="ax1 ax1 bx1 ay1"))
    grids = [{"groups": ["together", "vertical"], "block_tolerance": [0, None]}, {"groups": "free"}, {"max_changes": 2}]
    assert_each_run_is_a_problem_of_its_own(write_config(stores="shop", defaults=QUICK, grids=grids), 6)


def test_raw_demand_is_a_setting_and_an_estimated_run_has_its_interval():
    write_shop(Path("shop"), recorded(at_rate(grocer(2, 3, 24, 4), 1), 2))
    config = write_config(stores="shop", defaults=QUICK, grids=[{"raw_demand": [False, True]}])
    assert_each_run_is_a_problem_of_its_own(config, 2)
    rows = {row["raw_demand"]: row for row in read_rows("out/runs.csv")}
    assert float(rows["false"]["gain_low"]) < float(rows["false"]["gain"]) < float(rows["true"]["gain"])
    assert rows["true"]["gain_low"] == ""
    assert "true" in apsa("summarize", "out", "--rows", "raw_demand", "--values", "gain").stdout
