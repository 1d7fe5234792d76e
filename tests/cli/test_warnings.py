"""What the user is told: every warning travels with the results, and a fault is told once, in the user's terms."""

import json
from pathlib import Path

import pytest

from tests.support.commands import apsa
from tests.support.folders import read_rows, write_config

TODAY = "shelf,segment,product,space\nfront,1,milk,4\nback,1,<b>kites,2\nback,1,soap,2\n"


def test_every_warning_is_in_the_summary_and_at_the_top_of_the_report(tiny):
    with (tiny / "products.csv").open("a") as products:
        products.write("canoe,30,40,1\n")
    Path("today.csv").write_text(TODAY)
    outcome = apsa("solve", tiny, "--current", "today.csv", "--json")
    told = [line.removeprefix("warning: ") for line in outcome.stderr.splitlines() if line.startswith("warning")]
    assert json.loads(outcome.stdout)["warnings"] == told
    assert len(told) == 2
    top = Path("results/tiny/report.html").read_text().partition('class="headline"')[0]
    assert "fits nowhere" in top and "&lt;b&gt;kites" in top


def test_a_clean_run_has_no_warnings(tiny):
    assert json.loads(apsa("solve", tiny, "--json").stdout)["warnings"] == []
    assert 'id="warnings"' not in Path("results/tiny/report.html").read_text()


@pytest.mark.parametrize("method", ["anneal", "exact"])
def test_a_delisted_product_leaves_and_that_is_a_move(tiny, method):
    Path("today.csv").write_text(TODAY)
    options = "solve", tiny, "--current", "today.csv", "--model", "apsa", "--method", method, "--effort", 0.1, "--json"
    summary = json.loads(apsa(*options, "--max-moves", 1).stdout)
    assert (summary["current_objective"], summary["objective"], summary["moves"]) == (81, pytest.approx(82), 1)
    assert read_rows("results/tiny/changes.csv")[0].items() >= {"product": "<b>kites", "change": "leaves"}.items()
    assert "no longer listed, and repairing it takes at least 1 move; --max-moves is 0" in (
        apsa(*options, "--max-moves", 0, status=1).stderr
    )
    assert "is not a product of the store" in apsa("check", tiny, "today.csv", status=2).stderr


def test_a_layout_of_strangers_alone_is_refused(tiny):
    Path("today.csv").write_text("shelf,segment,product,space\nfront,1,4711,4\n")
    assert "is not a product" in apsa("solve", tiny, "--current", "today.csv", status=2).stderr


def test_a_repeated_fault_is_told_once_with_its_count(tiny):
    rows = "".join(f"p{j},n/a {j},{j + 3},2\n" for j in range(300))
    (tiny / "products.csv").write_text("product,Potential,Min Space,max_space\n" + rows + "last,1,1,\n")
    first, second, third = apsa("solve", tiny, status=2).stderr.splitlines()
    assert 'row 2, column Potential: "n/a 0" is not a finite number (300 times in all; also row 3 "n/a 1"' in first
    assert 'column Min Space: "3" is above max_space 2 (300 times in all' in second
    assert "row 302, column max_space: is empty" in third


@pytest.mark.parametrize(
    "options", ["--max-moves -1", "--time-limit 0", "--max-moves 1", "--method exact --max-moves 1"]
)
def test_the_command_line_is_answered_in_flags(tiny, options):
    message = apsa("solve", tiny, *options.split(), status=2).stderr
    assert message.startswith(f"error: {options.split()[-2]}: ") and "_" not in message


def test_a_config_is_answered_in_its_own_keys(tiny):
    config = write_config(stores=["tiny"], defaults={"time_limit": 0})
    assert "defaults.time_limit: 0 is not allowed" in apsa("sweep", config, status=2).stderr


@pytest.mark.parametrize(
    ("content", "line"),
    [
        (
            {"space": {"min_space": 2}},
            "space.min_space: 2 is not allowed; write a range as [low, high], or [2, 2] to fix it",
        ),
        ({"space": {"min_space": [2]}}, "space.min_space: [2] is not allowed; write a range as [low, high]"),
        ({"shelves": {"traffic_levels": 0.5}}, "shelves.traffic_levels: 0.5 is not allowed; give a list, as [a, b]"),
        ({"shelves": 30}, "shelves: 30 is not allowed; give `key: value` lines under it"),
        ({"seed": "7"}, 'seed: "7" is not allowed; give a whole number, without quotes'),
        (
            {"shelves": {"segments": "0"}},
            'shelves.segments: "0" is not allowed; it should be greater than or equal to 1',
        ),
        ({"stores": [{"name": "s", "shelves": 1.5}]}, "stores[1].shelves: 1.5 is not allowed; give a whole number"),
    ],
)
def test_a_generators_config_is_answered_in_yamls_terms(content, line):
    config = write_config(**{"stores": [{"name": "s", "shelves": 2}]} | content)
    assert apsa("generate", config, status=2).stderr == f"error: sweep.yaml: {line}\n"
