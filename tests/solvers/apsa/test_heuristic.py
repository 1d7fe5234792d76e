import os
import random
import tempfile
from itertools import islice

import pytest

from apsa_cli import Settings, SolverError, read_store, solve
from apsa_cli.solvers.apsa.heuristic.algorithm2 import draw_neighbourhoods
from apsa_cli.solvers.apsa.mip import cbc
from tests.support.folders import INSTANCES
from tests.support.stores import tiny_store


@pytest.fixture(scope="module")
def real():
    return read_store(INSTANCES / "real_products")


def test_a_pass_draws_one_shelf_from_each_stratum_and_each_shelf_once():
    draws = list(islice(draw_neighbourhoods(range(10, 0, -1), 3, random.Random(1)), 3))
    first, second, third = draws[0]
    assert first < 3 <= second < 6 <= third
    assert len({shelf for drawn in draws for shelf in drawn}) == 9


def test_tau_above_the_shelf_count_means_all_shelves():
    assert next(draw_neighbourhoods([1, 2], 5, random.Random(1))) == [1, 0]


def test_it_stops_at_the_first_plan_within_epsilon_and_repeats(real):
    result = solve(real, Settings(epsilon=4))
    assert result.stop_reason == "gap"
    assert result.gap_pct <= 4 < result.trace[-3].gap_pct
    assert [point.objective for point in result.trace[:-1]] == sorted(point.objective for point in result.trace[:-1])
    assert {"algorithm 1", "algorithm 2"} <= {point.stage for point in result.trace}
    assert solve(real, Settings(epsilon=4)).plan == result.plan


def test_it_stops_on_patience():
    result = solve(tiny_store([("L", "milk", "chocolate")]), Settings(epsilon=0, patience=4))
    assert result.stop_reason == "patience"
    assert result.iterations >= 4


def test_it_stops_on_time_with_a_feasible_plan(real):
    result = solve(real, Settings(epsilon=0, time_limit=0.2))
    assert result.stop_reason == "time_limit"
    assert result.evaluation.feasible


def test_cpu_time_includes_the_solvers(real):
    before = os.times()
    result = solve(real, Settings(epsilon=50))
    after = os.times()
    own, solvers = (sum(after[part]) - sum(before[part]) for part in (slice(0, 2), slice(2, 4)))
    assert result.cpu_seconds > own + solvers / 2 > own


def test_a_temp_folder_with_spaces_is_used_and_left_empty(tmp_path, monkeypatch):
    (scratch := tmp_path / "my temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    assert solve(tiny_store(), Settings(model="apsa")).objective == pytest.approx(106)
    assert not list(scratch.iterdir())


def test_a_cbc_that_cannot_start_points_to_highs(monkeypatch):
    monkeypatch.setattr(cbc, "cbc_path", lambda: "./no-such-solver")
    with pytest.raises(SolverError, match="use solver highs"):
        solve(tiny_store())
