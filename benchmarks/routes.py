"""Measures the routes model's search and bound at default effort, on stores that nothing was tuned on.

Run it on an idle machine with `make routes-speed`. It prints Markdown tables.
"""

import os
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from apsa_cli import Evaluation, NoFeasiblePlanError, Settings, Store, evaluate, solve
from apsa_cli.domain.result import gap_pct
from apsa_cli.files.machine import describe_machine, peak_memory_mb
from benchmarks.floors import store_on_a_floor
from benchmarks.measuring import FIRST_SEED, Row, alone, show, spread
from tests.support.tiny_floors import best_in_whole_lengths, tiny_floor

ROUTES = Settings(model="routes")
SEEDS, TINY_SEEDS = range(FIRST_SEED, FIRST_SEED + 8), range(FIRST_SEED, FIRST_SEED + 200)
FLOORS: dict[str, dict[str, Any]] = {
    "five aisles": {},
    "with two more cross aisles": {"cross_aisles": 2},
    "the same, doors side by side": {"cross_aisles": 2, "doors": "side_by_side"},
}
LONG_EFFORT = 10


def better_of_the_thesis(store: Store) -> Evaluation:
    """Of the annealed plans of APSA and of APSA+ at the thesis's δ and bonus, scored under the routes model."""
    plans = (solve(store, Settings(model=model, method="anneal")).plan for model in ("apsa", "apsa+"))
    return max((evaluate(store, plan, ROUTES) for plan in plans), key=lambda scored: scored.objective)


def annealed(store: Store, baseline: float, options: dict[str, Any]) -> dict[str, float]:
    result = solve(store, replace(ROUTES, **options))
    figures = {"gain": 100 * (result.objective / baseline - 1), "gap": result.gap_pct, "cpu": result.cpu_seconds}
    return figures | {"walk": result.evaluation.mean_walk or 0.0, "mb": peak_memory_mb()}


def gains() -> Iterator[Row]:
    yield f"{len(SEEDS)} stores", "run", "gain (%)", "mean walk", "proven gap (%)", "CPU s"
    for name, floor in FLOORS.items():
        stores = [store_on_a_floor(seed, **floor) for seed in SEEDS]
        cases = list(zip(stores, map(better_of_the_thesis, stores), strict=True))
        yield name, "the thesis's plan", "", spread([{"walk": own.mean_walk} for _, own in cases], "walk", 1), "", ""
        kinds = {"no limit": lambda _: {}, "within its walk": lambda own: {"max_walk": own.mean_walk}}
        if floor == {"cross_aisles": 2}:
            kinds[f"no limit, effort {LONG_EFFORT}"] = lambda _: {"effort": LONG_EFFORT}
        for kind, options in kinds.items():
            runs = [alone(annealed, store, own.objective, options(own)) for store, own in cases]
            yield name, kind, *(spread(runs, figure, 1) for figure in ("gain", "walk", "gap", "cpu"))


def growth() -> Iterator[Row]:
    yield "store", "baskets", "run", "gain (%)", "proven gap (%)", "CPU s", "MB"
    for shelves, baskets in ((30, 500), (60, 10_000), (200, 25_000)):
        store = store_on_a_floor(FIRST_SEED, shelves, baskets, cross_aisles=2)
        thesis = better_of_the_thesis(store)
        for kind, options in {"no limit": {}, "within its walk": {"max_walk": thesis.mean_walk}}.items():
            run = alone(annealed, store, thesis.objective, options)
            figures = (f"{run[figure]:.1f}" for figure in ("gain", "gap", "cpu"))
            yield f"{shelves} × {len(store.products)}", baskets, kind, *figures, run["mb"]


def against_enumeration() -> Iterator[Row]:
    """The shelves have one segment, so that the best plan in whole lengths is the best of all."""
    shortfalls, gaps, wrong = [], [], 0
    for store, settings, today in (tiny_floor(seed, most_segments=1) for seed in TINY_SEEDS):
        best = best_in_whole_lengths(store, settings, today)
        try:
            result = solve(store, settings, current=today)
        except NoFeasiblePlanError:
            wrong += best is not None
            continue
        shortfalls.append(100 * max(0.0, best - result.objective) / (abs(best) or 1))
        wrong += result.bound < best - 1e-9 * abs(best)
        gaps += [{"gap": gap_pct(best, result.bound)}] * (settings.list_share > 0 and best > 0)
    yield "tiny stores with a plan", "worst shortfall (%)", "optimum below the bound (%)", "false bounds or refusals"
    yield len(shortfalls), f"{max(shortfalls):.4f}", spread(gaps, "gap", 1), wrong


if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    warnings.simplefilter("ignore")
    print(describe_machine())
    alone(annealed, store_on_a_floor(FIRST_SEED), 1.0, {"effort": 1e-3})  # Fills the compiler's cache.
    show(gains(), growth(), against_enumeration())
