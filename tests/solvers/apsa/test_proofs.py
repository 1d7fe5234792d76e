"""Every method on random stores with legal extremes, against the oracle. `make proofs` draws 2,000 of them."""

import random
from dataclasses import replace

import pytest

from apsa_cli import NoFeasiblePlanError, evaluate, solve
from tests.support.oracle import optimum
from tests.support.stores import careless_plan, extreme_case

PRECISION = 1e-6


def pytest_generate_tests(metafunc):
    metafunc.parametrize("seed", range(metafunc.config.getoption("--stores")))


def runs(seed, has_limit):
    draw = random.Random(seed)
    yield {"method": "whole-mip", "solver": "cbc"}
    yield {"method": "whole-mip", "solver": "highs"}
    yield {"method": "exact", "solver": draw.choice(["cbc", "highs"])}
    cut_short = {"time_limit": draw.uniform(0.01, 0.3), "epsilon": draw.choice([0, 2])}
    yield {"method": "whole-mip", "solver": draw.choice(["cbc", "cbc", "highs"])} | cut_short
    yield {"method": "exact", "time_limit": draw.uniform(0.001, 0.03), "epsilon": draw.choice([0, 2])}
    yield {"method": "anneal", "effort": 0.05}
    yield {"method": "anneal", "effort": 0.05, "bound": "priced"}
    if not has_limit:
        solver, bound = draw.choice(["cbc", "highs"]), draw.choice(["sorting", "lp", "shelves"])
        yield {"method": "heuristic", "solver": solver, "bound": bound, "patience": 1, "epsilon": 0}


def test_no_proof_is_false_and_no_plan_is_infeasible(seed):
    store, settings, unit = case = extreme_case(seed)
    today = careless_plan(case, seed) if seed % 3 == 2 else None
    settings = replace(settings, method="exact", max_moves=seed % 5 + 1 if today and seed % 2 else None)
    best = optimum(store, settings, unit, today and today.shelf_of())
    for options in runs(seed, settings.max_moves is not None):
        if best is None:
            with pytest.raises(NoFeasiblePlanError):
                solve(store, replace(settings, **options), current=today)
            continue
        result = solve(store, replace(settings, **options), current=today)
        slack = PRECISION * max(abs(best), sum(map(abs, result.evaluation.product_profits.values())))
        assert evaluate(store, result.plan, settings).violations == (), options
        assert settings.max_moves is None or result.moves <= settings.max_moves, options
        assert result.objective - slack <= best <= min(point.bound for point in result.trace) + slack, options
        is_whole_search = options["method"] in ("exact", "whole-mip") and "time_limit" not in options
        # A huge figure can blur the bound, and then nothing is claimed. Only a huge gain may hide the optimum too.
        huge = store.products_by_name.get("huge")
        is_blurred = huge is not None and result.stop_reason == "precision"
        assert not is_whole_search or result.stop_reason == "optimal" or is_blurred, options
        if result.stop_reason == "optimal" or (is_whole_search and huge.potential < 0):
            assert result.objective >= best - slack, options
        assert result.plan.placements or best <= 0, options
