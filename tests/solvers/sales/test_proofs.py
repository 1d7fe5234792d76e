"""The search and the bound against an enumeration of tiny stores. `make proofs` runs many more."""

import pytest

from apsa_cli import NoFeasiblePlanError, solve
from tests.support.definitions import Constraints, layout_of
from tests.support.enumeration import best_profit
from tests.support.shops import tiny_cases, untidy_case
from tests.support.tiny_fixtures import FAMILIES, rescaled, rescaled_plan

# Its best plan leaves a gap on the shelf, and is several moves away from any full one.
ONCE_MISSED = 1252
# A store is solved in one of these units of length. In all but the first, a sum of widths may round either way.
FACTORS = (1, 0.1, 1, 25.4)


def pytest_generate_tests(metafunc):
    count = metafunc.config.getoption("stores")
    # The test of several families of stores takes fewer of each.
    seeds = range(count // 2) if "cases" in metafunc.fixturenames else sorted({*range(count), ONCE_MISSED})
    metafunc.parametrize("seed", seeds)


def test_the_plan_is_the_best_and_the_bound_lies_above_it(seed):
    assert_best(*next(tiny_cases([seed])))


def test_so_it_is_with_few_changes_to_an_untidy_layout(seed):
    assert_best(*untidy_case(seed))


@pytest.mark.parametrize("cases", FAMILIES)
def test_so_it_is_with_planograms_and_the_planners_own_rules(cases, seed):
    assert_best(*next(cases([seed])), factor=FACTORS[seed % len(FACTORS)])


def assert_best(store, settings, factor=1):
    best, case = best_profit(store, settings), rescaled(store, settings, factor)
    if best is None:
        with pytest.raises(NoFeasiblePlanError):
            solve(*case)
        return
    result, constraints = solve(*case), Constraints(store, settings)
    layout = layout_of(store, rescaled_plan(result.plan, 1 / factor))
    assert constraints.broken(layout) == set()
    assert result.objective == pytest.approx(constraints.profits.of(layout))
    assert result.bound >= best - 1e-9 * abs(best)
    assert result.objective >= best - 5e-4 * abs(best)
