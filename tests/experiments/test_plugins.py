import json
from pathlib import Path

import pytest

from tests.support.commands import PATIENCE, apsa
from tests.support.folders import read_rows, write_config
from tests.support.plugins import MILK, write_plugin

pytestmark = pytest.mark.usefixtures("tiny")


def solve(*options, status=0, method="mine", store="tiny"):
    return apsa("solve", store, "--plugin", "mine.py", "--method", method, "--out", "out", *options, status=status)


def sweep(*options, status=0, methods=("mine", "heuristic"), **grid):
    config = write_config(stores="tiny", grids=[{"method": list(methods)} | grid])
    return apsa("sweep", config, "--out", "out", "--jobs", 1, *options, status=status)


def test_its_plan_is_scored_and_bounded_and_its_prints_stay_out_of_the_summary():
    write_plugin("print('thinking')", MILK, name="Mine", top="print('loading')")
    summary = json.loads(solve("--json", method="Mine").stdout)
    assert (summary["method"], summary["stop_reason"]) == ("Mine", "returned")
    assert (summary["objective"], summary["bound"]) == pytest.approx((90, 122), rel=0.02)
    assert "Method Mine" in Path("out/report.html").read_text(encoding="utf-8")


def test_numpy_numbers_and_a_piece_in_two_parts_give_a_plan_that_can_be_read():
    write_plugin("return Plan([Placement('front', np.int64(1), 'milk', np.float32(2))] * 2)", top="import numpy as np")
    solve()
    assert "90.00" in apsa("check", "tiny", "out/plan.csv").stdout


def test_it_may_build_on_our_methods():
    write_plugin("return solve(store, replace(settings, method='exact')).plan", top="from dataclasses import replace")
    assert json.loads(solve("--json").stdout)["objective"] == pytest.approx(122)


def test_it_may_plan_a_shop():
    apsa("init", ".")
    write_plugin("return store.today")
    summary = json.loads(solve("--json", "--model", "sales", "--max-changes", 0, store="shop").stdout)
    assert (summary["gain"], summary["changes"], summary["bound_method"]) == (0, 0, "rent")
    checked = apsa("check", "shop", "out/plan.csv", "--model", "sales", "--max-changes", 0, "--json")
    assert json.loads(checked.stdout)["objective"] == pytest.approx(summary["objective"])


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("1 / 0", "mine in mine.py raised ZeroDivisionError at line 4: division by zero"),
        ("raise SystemExit(0)", "raised SystemExit at line 4"),
        ("pass", "returned None, and not a Plan"),
        ("return solve(store)", "returned a Result, and not a Plan"),
        ("return solve(store, settings).plan", "solve() runs only apsa's own methods"),
        ("return Plan([('front', 1, 'milk', 4)])", "holds a tuple"),
        ("return Plan([Placement(store.shelves[0], 1, 'milk', 4)])", "is not a name"),
        ("return Plan([Placement('front', 1.5, 'milk', 4)])", "whole number for segment"),
        ("return Plan([Placement('front', 1, 'milk', '4')])", "a number for space"),
        ("return Plan([Placement('front', 1, 'milk', 4, float('nan'))])", "start must be a finite number"),
        ("return Plan([Placement('front', 1, 'milk', float('nan'))])", "must be a finite number"),
        ("return Plan([Placement('front', 0, 'milk', 4)])", "names segment 0"),
        ("return Plan([Placement('front', 1, 'mlik', 4)])", 'unknown product "mlik"'),
        ("return Plan([Placement('front', 1, 'milk', 1)])", "below its min_space"),
        (
            "store.products_by_name['milk'] = Product('milk', 1e6, 0, 4); "
            "return Plan([Placement('front', 1, 'milk', 1)])",
            "below its min_space",
        ),
    ],
)
def test_a_crash_or_a_bad_plan_fails_with_its_reason(body, reason):
    write_plugin(body)
    assert reason in solve(status=1).stderr
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("plugin", "options", "reason"),
    [
        ({"top": "def broken(:"}, (), "cannot be loaded: it raised SyntaxError at line 2"),
        ({"top": "import my_helpers"}, (), "a plugin is one file"),
        ({"name": "anneal"}, (), "one of apsa's own methods"),
        ({"name": "_mine"}, (), "has no method"),
        ({"name": "mines"}, (), 'is not one of heuristic, exact, anneal, whole-mip, mines; did you mean "mines"?'),
        ({}, ("--method", "anneal"), "would not use it; choose mine"),
        ({}, ("--max-moves", 2), "a plugin cannot limit moves"),
        ({}, ("--plugin", "other.py"), "other.py: no such file"),
    ],
)
def test_a_plugin_that_cannot_be_used_is_bad_input(plugin, options, reason):
    write_plugin(**plugin)
    assert reason in solve(*options, status=2).stderr


def test_a_run_past_its_time_limit_is_a_warning_in_a_sweep_too():
    write_plugin("sum(range(10**6))", MILK)
    assert "past time_limit 1e-06" in sweep("--plugin", "mine.py", methods=["mine"], time_limit=1e-6).stderr
    assert "past time_limit" in read_rows("out/runs.csv")[0]["warnings"]


def test_an_edited_plugin_is_run_again_and_one_saved_in_another_form_is_not():
    def objectives(name="runs.csv"):
        return sorted((row["method"], row["objective"]) for row in read_rows(f"out/{name}"))

    path = Path(write_plugin(top="# café"))
    first = path.read_text(encoding="utf-8")
    assert "2 solved" in sweep("--plugin", path).stdout
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        path.write_text(first, encoding=encoding, newline="\r\n")
        assert "0 solved" in sweep("--plugin", path).stdout
    write_plugin(MILK.replace("4", "2"))
    assert "1 solved, 1 already done" in sweep("--plugin", path).stdout
    assert (objectives(), objectives("superseded.csv")) == ([("heuristic", "122"), ("mine", "45")], [("mine", "90")])
    path.write_text(first, encoding="utf-8")
    assert "0 solved" in sweep("--plugin", path).stdout
    assert objectives() == [("heuristic", "122"), ("mine", "90")]

    assert "Method mine;" in apsa("tables", "out", "--method", "mine").stdout
    assert "mine" in apsa("compare", "out").stdout
    sweep(methods=["heuristic"])
    assert objectives() == [("heuristic", "122"), ("mine", "90")]


def test_failed_runs_stop_no_other():
    body = "if settings.seed == 1: raise KeyError('lost')", "if settings.seed == 2: os._exit(7)"
    write_plugin(*body, "return Plan([Placement('front', 1, 'milk', 16 - 3 * settings.seed)])", top="import os")
    assert "3 failed" in sweep("--plugin", "mine.py", methods=["mine"], seed=[1, 2, 3, 4], status=1).stdout
    errors = {row["seed"]: row["error"] for row in read_rows("out/runs.csv")}
    assert errors["1"] == "mine in mine.py raised KeyError at line 4: 'lost'"
    assert "exit status 7" in errors["2"]
    assert "gave no feasible plan: the plan breaks" in errors["3"]
    assert errors["4"] == ""


def test_it_may_start_processes_and_finds_no_input():
    body = (
        "assert sys.stdin.read() == ''",
        "with ProcessPoolExecutor(1) as pool:",
        "    space = pool.submit(abs, -4).result()",
        "    if settings.seed == 2: os._exit(7)",
        "return Plan([Placement('front', 1, 'milk', space)])",
    )
    write_plugin(*body, top="import os, sys; from concurrent.futures import ProcessPoolExecutor")
    sweep("--plugin", "mine.py", "--run-timeout", PATIENCE, methods=["mine"], seed=[1, 2], status=1)
    rows = {row["seed"]: row for row in read_rows("out/runs.csv")}
    assert rows["1"]["objective"] == "90"
    assert "exit status 7" in rows["2"]["error"]


def test_a_run_depends_on_its_seed_and_not_on_earlier_runs():
    body = "calls.append(1)", "return Plan([Placement('front', 1, 'milk', len(calls) + 1 + random.random())])"
    write_plugin(*body, top="import random; calls = []")
    sweep("--plugin", "mine.py", methods=["mine"], seed=[1, 2], tau=[2, 3])
    assert len({(row["seed"], row["objective"]) for row in read_rows("out/runs.csv")}) == 2
    assert len({row["objective"] for row in read_rows("out/runs.csv")}) == 2


@pytest.mark.parametrize(
    "config",
    [
        {"defaults": {"method": "mine"}},
        {"plugin": "mine.py"},
        {"defaults": {"plugin": "mine.py", "method": "mine"}},
        {"grids": [{"plugin_hash": "0123456789abcdef", "method": "mine"}]},
    ],
)
def test_a_config_alone_never_runs_code(config):
    write_plugin(top="open('ran', 'w')")
    assert "--plugin" in apsa("sweep", write_config(stores="tiny", **config), status=2).stderr
    assert not Path("ran").exists()


def test_a_plugin_that_no_run_uses_is_a_warning():
    assert "no run uses mine.py" in sweep("--plugin", write_plugin(), "--dry-run", methods=["anneal"]).stderr
