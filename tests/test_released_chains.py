"""A chain as a release imported and planned it, with its exports. They are never edited or made again."""

import json
import shutil
from pathlib import Path

import pytest

from apsa_cli import read_store
from tests.support.commands import apsa
from tests.support.folders import ROOT, contents


@pytest.fixture(autouse=True, params=sorted((ROOT / "tests/released").glob("chain*")), ids=lambda path: path.name)
def _released(request, tmp_path):
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)


def test_its_branches_open_whole_and_its_recipe_gives_them_again():
    before = {name: read_store(f"chain/{name}", model="sales") for name in ("North", "South Quay")}
    beans = before["North"].articles_by_name["03"]
    assert (beans.demand, beans.weeks, beans.chain_demand, beans.chain_weeks) == (2, 2, 30.8372, 0.843137)
    assert (beans.group, beans.brand, beans.planogram) == ("Coffee", "Roast", "Hot drinks")
    assert [store.planograms["Hot drinks"].width for store in before.values()] == [30, 10]
    assert "edit" not in apsa("import", "chain/import.yaml").stderr
    assert {name: read_store(f"chain/{name}", model="sales") for name in before} == before


def test_its_results_resume_with_nothing_to_solve():
    """They hold the runs of three rounds: for the order of blocks, for each branch, and for the core range."""
    recorded = json.loads(Path("plans/chain.json").read_text())
    files = {row["branch"]: contents(Path("plans", row["branch"])) for row in recorded["branches"]}
    said = apsa("plan", "chain", "--core", 2, "--effort", 0.1, "--out", "plans", "--json")
    assert said.stderr.startswith("every plan was there already")
    assert {name: contents(Path("plans", name)) for name in files} == files
    resumed = json.loads(said.stdout)
    for name in ("objective", "gain", "core", "core_cost"):
        assert resumed[name] == recorded[name]
    for name in files:
        apsa("check", f"chain/{name}", f"plans/{name}/plan.csv", "--model", "sales")
