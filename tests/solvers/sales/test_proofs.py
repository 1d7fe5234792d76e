"""The search and the bound against an enumeration of tiny stores. `make proofs` runs many more."""

import pytest

from apsa_cli import NoFeasiblePlanError, solve
from tests.support.enumeration import best_profit
from tests.support.shops import tiny_cases, untidy_case
from tests.support.tiny_fixtures import tiny_shops_with_own_rules

# Its best plan leaves a gap on the shelf, and is several moves away from any full one.
ONCE_MISSED = 1252


def pytest_generate_tests(metafunc):
    metafunc.parametrize("seed", sorted({*range(metafunc.config.getoption("stores")), ONCE_MISSED}))


def test_the_plan_is_the_best_and_the_bound_lies_above_it(seed):
    assert_best(*next(tiny_cases([seed])))


def test_so_it_is_with_few_changes_to_an_untidy_layout(seed):
    assert_best(*untidy_case(seed))


def test_so_it_is_with_lost_sales_substitution_and_the_planners_own_rules(seed):
    assert_best(*next(tiny_shops_with_own_rules([seed])))


def assert_best(store, settings):
    best = best_profit(store, settings)
    if best is None:
        with pytest.raises(NoFeasiblePlanError):
            solve(store, settings)
        return
    result = solve(store, settings)
    assert result.bound >= best - 1e-9 * abs(best)
    assert result.objective >= best - 5e-4 * abs(best)
