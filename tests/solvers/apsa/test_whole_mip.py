import pytest

from apsa_cli import Settings, read_store, solve
from tests.support.folders import ROOT


@pytest.mark.parametrize("seconds", [1.5, 3])
@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_a_stop_in_mid_search_leaves_a_true_bound(solver, seconds):
    store = read_store(ROOT / "apsa_cli/files/examples/example")
    result = solve(store, Settings(method="whole-mip", solver=solver, time_limit=seconds))
    assert result.stop_reason == "time_limit"
    assert result.bound >= solve(store, Settings(method="anneal", effort=0.1)).objective
