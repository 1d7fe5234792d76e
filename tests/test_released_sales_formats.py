"""The sales model's files as a release wrote them. They are never edited or made again."""

import json
import shutil
from pathlib import Path

import pytest

from tests.support.commands import apsa, assert_resumes_with_its_rows_kept
from tests.support.folders import ROOT, read_rows


@pytest.fixture(autouse=True, params=sorted((ROOT / "tests/released").glob("sales*")), ids=lambda path: path.name)
def _released(request, tmp_path):
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize(
    ("plan", "figure"),
    [("planned/plan.csv", "objective"), ("planned/plan.xlsx", "objective"), ("shop/today.csv", "current_objective")],
)
def test_a_shop_and_its_plans_score_the_same(plan, figure):
    checked = json.loads(apsa("check", "shop", plan, "--model", "sales", "--json").stdout)
    assert checked["objective"] == pytest.approx(json.loads(Path("planned/summary.json").read_text())[figure])


def test_a_sweep_resumes_with_nothing_to_solve():
    assert len(read_rows("swept/runs.csv")) == 2
    assert_resumes_with_its_rows_kept("sweep.yaml", "swept")
    assert "sales model" in apsa("compare", "swept").stdout
