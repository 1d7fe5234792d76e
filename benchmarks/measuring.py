"""What the benchmarks of the sales model share. A table is its rows, of which the first has the headers."""

import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import mean
from typing import Any

from tabulate import tabulate

from apsa_cli import NoFeasiblePlanError, Settings, Store, solve
from apsa_cli.files.machine import peak_memory_mb
from tests.support.enumeration import best_profit

# Nothing was tuned on the stores from this seed on.
FIRST_SEED = 9001
Row = tuple[object, ...]


def alone(function: Callable[..., Any], *arguments: object) -> Any:
    """In a new process, so that the time includes loading the libraries, and the peak of memory is the run's own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def planned(store: Store, options: dict[str, Any]) -> dict[str, float]:
    warnings.simplefilter("ignore")
    started = time.perf_counter()
    result = solve(store, Settings(model="sales", **options))
    figures = {"profit": result.objective, "bound": result.bound, "gap": result.gap_pct, "cpu": result.cpu_seconds}
    figures["wall"] = time.perf_counter() - started
    gain = result.gain.total if result.gain else float("nan")
    return figures | {"gain": gain, "changes": len(result.changes), "mb": peak_memory_mb()}


def spread(runs: list[dict[str, float]], figure: str, digits: int) -> str:
    values = [run[figure] for run in runs]
    return f"{min(values):.{digits}f}–{max(values):.{digits}f} (mean {mean(values):.{digits}f})"


def against_enumeration(cases: Iterable[tuple[Store, Settings]]) -> Iterator[Row]:
    warnings.simplefilter("ignore")
    shortfalls, low_bounds, infeasible, wrong = [], 0, 0, 0
    for store, settings in cases:
        best = best_profit(store, settings)
        try:
            result = solve(store, settings)
        except NoFeasiblePlanError:
            infeasible, wrong = infeasible + 1, wrong + (best is not None)
            continue
        shortfalls.append(100 * max(0.0, best - result.objective) / (abs(best) or 1))
        low_bounds += result.bound < best - 1e-9 * abs(best)
    yield "tiny stores with a plan", "worst shortfall (%)", "bounds too low", "without a plan", "wrongly so"
    yield len(shortfalls), f"{max(shortfalls):.4f}", low_bounds, infeasible, wrong


def show(*tables: Iterable[Row]) -> None:
    for table in tables:
        print("\n" + tabulate(table, "firstrow", "github", disable_numparse=True), flush=True)
