"""A packed sweep with generated stores and a plugin, as a release wrote it. It is never edited or made again."""

import json
import shutil

import pytest

from tests.support.commands import apsa, assert_resumes_with_its_rows_kept
from tests.support.folders import ROOT, read_rows


@pytest.fixture(autouse=True, params=sorted((ROOT / "tests/released").glob("study*")), ids=lambda path: path.name)
def _released(request, tmp_path):
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)


def test_it_resumes_with_nothing_to_solve_and_gives_the_same_summary():
    assert_resumes_with_its_rows_kept("sweep.yaml", "swept", "--plugin", "mine.py")
    apsa("summarize", "swept", "--rows", "fast_movers.chance", "--columns", "method", "--values", "objective")
    summaries = read_rows("summary.csv"), read_rows("swept/summary/summary.csv")
    assert all(old.items() <= new.items() for old, new in zip(*summaries, strict=True))


def test_its_packed_plans_score_the_same():
    for row in read_rows("swept/runs.csv"):
        store, plan = f"swept/stores/{row['store_hash']}", f"swept/{row['plan']}"
        checked = json.loads(apsa("check", store, plan, "--rules", row["rules"], "--json").stdout)
        assert checked["objective"] == pytest.approx(float(row["objective"]))
