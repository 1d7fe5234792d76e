import shutil
from itertools import groupby
from pathlib import Path

import pytest

from apsa_cli.experiments.sweep.grid import read_sweep
from apsa_cli.experiments.sweep.runner import interleaved
from tests.support.commands import apsa
from tests.support.folders import ROOT, contents, read_rows, write_config, write_store
from tests.support.stores import irregular_case

GRIDS = [{"model": ["apsa", "apsa+"]}, {"tau": [2, 3]}]


def sweep(*options, status=0, **config):
    path = write_config(**{"stores": ["tiny"], "grids": GRIDS} | config)
    return apsa("sweep", path, "--out", "out", *options, status=status)


def test_the_thesis_config_has_104_distinct_runs():
    assert apsa("sweep", ROOT / "configs/thesis.yaml", "--dry-run").stdout.endswith("104 of 104 runs would be solved\n")
    assert not Path("results").exists()


def test_equal_runs_are_solved_once_and_each_has_its_plan(tiny):
    assert "3 runs: 3 solved" in sweep().stdout
    rows = read_rows("out/runs.csv")
    assert sorted((row["model"], row["tau"], row["status"], row["objective"]) for row in rows) == [
        *(("apsa", "3", "ok", "106"), ("apsa+", "2", "ok", "122"), ("apsa+", "3", "ok", "122"))
    ]
    for row in rows:
        assert row["objective"] in apsa("check", tiny, Path("out", row["plan"]), "--model", row["model"]).stdout


def test_only_what_has_changed_is_solved_again(tiny):
    sweep()
    assert "0 solved, 3 already done" in sweep(grids=[{"tau": [3, 2]}, {"model": ["apsa+", "apsa"]}]).stdout
    products = tiny / "products.csv"
    products.write_text(products.read_text().replace(",", ";"), encoding="utf-16")
    assert sweep("--dry-run").stdout == "0 of 3 runs would be solved\n"
    assert sweep("--dry-run", grids=[*GRIDS, {"delta": 2}]).stdout.splitlines() == [
        *("tiny delta=2 method=heuristic", "1 of 4 runs would be solved")
    ]
    Path("out", read_rows("out/runs.csv")[0]["plan"]).unlink()
    assert "1 solved, 2 already done" in sweep().stdout

    products.write_text(products.read_text("utf-16").replace(";100;", ";200;"))
    assert "3 solved" in sweep().stdout
    assert sorted(row["objective"] for row in read_rows("out/runs.csv")) == ["186", "212", "212"]
    assert sorted(row["objective"] for row in read_rows("out/superseded.csv")) == ["106", "122", "122"]


def test_a_grid_may_name_its_own_stores(tiny):
    shutil.copytree(tiny, "other")
    listed = sweep("--dry-run", grids=[{"tau": 1}, {"stores": "oth*", "tau": 2}]).stdout.splitlines()
    assert listed[:-1] == ["tiny method=heuristic tau=1", "other method=heuristic tau=2"]


def test_a_failed_run_is_recorded_and_tried_again_and_stops_no_other(tiny):
    shutil.copytree(tiny, "impossible")
    Path("impossible/products.csv").write_text("product,potential,min_space,max_space,required\na,1,7,7,x\nb,1,7,7,x\n")
    for _ in range(2):
        assert "1 failed" in sweep(stores=["impossible", "tiny"], grids=[{}], status=1).stdout
        rows = {row["store"]: row for row in read_rows("out/runs.csv")}
        assert len(read_rows("out/runs.csv")) == 2
        assert (rows["impossible"]["status"], rows["tiny"]["status"]) == ("failed", "ok")
        assert "need 14" in rows["impossible"]["error"]


def test_plans_do_not_depend_on_the_number_of_jobs():
    for seed in range(3):
        write_store(Path(f"store{seed}"), irregular_case(seed, most_products=14).store)
    defaults = {"tau": 2, "patience": 2, "effort": 0.02}
    config = write_config(
        stores=["store*"], defaults=defaults, grids=[{"method": ["heuristic", "anneal"], "seed": [1, 2]}]
    )
    for jobs in (1, 3):
        apsa("sweep", config, "--jobs", jobs, "--out", f"jobs {jobs}")
    assert len(contents(Path("jobs 1/plans"))) == 12
    assert contents(Path("jobs 1/plans")) == contents(Path("jobs 3/plans"))


@pytest.mark.parametrize(
    ("config", "line"),
    [
        ({"grid": []}, 'grid: unknown key; did you mean "grids"?'),
        ({"defaults": {"tua": 2}}, 'defaults.tua: unknown key; did you mean "tau"?'),
        ({"grids": [{"tau": [2, 0]}]}, "grids[1].tau: 0 is not allowed; give a whole number, 1 or more"),
        ({"grids": [{"delta": -1}]}, "grids[1].delta: -1 is not allowed"),
        ({"stores": ["nowhere*"]}, '"nowhere*" matches no store'),
        ({"grids": [{"seed": list(range(400)), "delta": list(range(400))}]}, "past the limit of 100,000"),
    ],
)
def test_a_bad_config_is_refused_before_anything_runs(tiny, config, line):
    assert line in sweep(status=2, **config).stderr
    assert not Path("out").exists()


def test_each_stores_runs_are_solved_together_and_in_an_order_of_their_own():
    runs = interleaved(read_sweep(ROOT / "configs/thesis.yaml").runs)
    blocks = [[run.settings for run in own] for _, own in groupby(runs, lambda run: run.source.name)]
    assert list(map(len, blocks)) == [13] * 8
    assert all(len({block.index(settings) for block in blocks}) > 2 for settings in blocks[0])
