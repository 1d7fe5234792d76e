"""Files as a release wrote them. They are never edited or made again; a new format adds a folder beside them."""

import json
import shutil
from pathlib import Path

import pytest

from tests.support.commands import apsa, assert_resumes_with_its_rows_kept
from tests.support.folders import ROOT, read_rows


@pytest.fixture(autouse=True, params=sorted((ROOT / "tests/released").glob("format*")), ids=lambda path: path.name)
def _released(request, tmp_path):
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx"])
def test_a_store_and_its_plan_score_the_same(plan):
    checked = json.loads(apsa("check", "instances/small", f"solved/{plan}", "--json").stdout)
    assert checked["objective"] == pytest.approx(json.loads(Path("solved/summary.json").read_text())["objective"])


def test_a_config_draws_the_same_store():
    apsa("generate", "stores.yaml", "--out", "again")
    for table in ("products", "shelves", "rules"):
        assert read_rows(f"again/small/{table}.csv") == read_rows(f"instances/small/{table}.csv")


def test_a_sweep_resumes_with_nothing_to_solve_and_gives_its_tables():
    before = read_rows("swept/runs.csv")
    assert_resumes_with_its_rows_kept("sweep.yaml", "swept")
    apsa("tables", "swept")
    (plain,) = (row for row in before if (row["method"], row["model"]) == ("heuristic", "apsa"))
    assert float(read_rows("swept/tables/table1.csv")[0]["APSA: Gap(%)"]) == round(float(plain["gap_pct"]), 2)
