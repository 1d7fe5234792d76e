"""The search and the bound on tiny floors, against every plan in whole lengths. `make proofs` draws 200 of a kind."""

from dataclasses import replace

import pytest

from apsa_cli import NoFeasiblePlanError, solve
from tests.support.tiny_floors import best_in_whole_lengths, tiny_floor


def pytest_generate_tests(metafunc):
    count = metafunc.config.getoption("--stores")
    metafunc.parametrize("seed", range(max(min(count, 10), count // 10)))


@pytest.mark.parametrize("most_segments", [1, 2])
def test_the_search_finds_the_best_plan_and_the_bound_holds(seed, most_segments):
    store, settings, today = tiny_floor(seed, most_segments)
    best = best_in_whole_lengths(store, settings, today)
    if best is None:
        with pytest.raises(NoFeasiblePlanError):
            solve(store, replace(settings, effort=0.05), current=today)
        return
    result = solve(store, settings, current=today)
    assert result.objective >= best - 1e-6
    assert min(point.bound for point in result.trace) >= best - 1e-6
    assert settings.max_moves is None or result.moves <= settings.max_moves
    assert settings.max_walk is None or result.evaluation.mean_walk <= settings.max_walk + 1e-9
    # Only a product that crosses a boundary could gain from lengths that are not whole.
    assert most_segments > 1 or result.objective == pytest.approx(best)
