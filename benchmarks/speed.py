"""Times what the tests must not: a first run, the annealer's growth, reading and a sweep's bookkeeping.

Run it on an idle machine with `make speed`. It prints Markdown tables.
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import openpyxl
from tabulate import tabulate

from apsa_cli import InputError, Settings, read_store, solve
from apsa_cli.experiments.sweep.grid import read_sweep
from apsa_cli.experiments.sweep.ledger import Ledger
from apsa_cli.experiments.sweep.task import Report
from apsa_cli.files.limits import MAX_ROWS
from apsa_cli.files.machine import describe_machine, peak_memory_mb
from apsa_cli.files.store_tables import store_rows
from apsa_cli.files.workbooks import workbook_bytes
from apsa_cli.generate.stores import generate

SEED = 4242  # No other config uses it.
PRODUCTS_PER_SHELF = 8


def generated(folder: Path, shelves: int) -> Path:
    config = folder / "stores.yaml"
    products = PRODUCTS_PER_SHELF * shelves
    config.write_text(f"seed: {SEED}\nstores: [{{name: s{shelves}, shelves: {shelves}, products: {products}}}]")
    return generate(config, folder)[0]


def reading(folder: Path) -> list[tuple[object, ...]]:
    store, book = generated(folder, 600), folder / "store.xlsx"
    book.write_bytes(workbook_bytes(store_rows(read_store(store))))
    rows: list[tuple[object, ...]] = [("600 × 4800 as", "seconds to read")]
    for form, path, model in (("CSV", store, "apsa"), (".xlsx", book, "apsa"), ("CSV, for any model", store, None)):
        started = time.perf_counter()
        read_store(path, model=model)
        rows.append((form, f"{time.perf_counter() - started:.2f}"))
    header, row, *_ = store_rows(read_store(store))["products"]
    oversized = openpyxl.Workbook(write_only=True)
    sheet = oversized.create_sheet("products")
    for cells in (header, *((f"p{number}", *row[1:]) for number in range(MAX_ROWS + 1))):
        sheet.append(cells)
    oversized.save(book)
    started = time.perf_counter()
    try:
        read_store(book)
    except InputError:
        rows.append((".xlsx past the row limit, refused", f"{time.perf_counter() - started:.2f}"))
    return rows


def anneal_once(path: Path, model: str, rules: str) -> tuple[object, ...]:
    store, settings = read_store(path), Settings(method="anneal", model=model, rules=rules)
    started = time.perf_counter()
    result = solve(store, settings)
    seconds = time.perf_counter() - started
    size = f"{len(store.shelves)} × {len(store.products)}"
    return (
        size,
        model,
        rules,
        f"{result.gap_pct:.2f}",
        result.bound_method,
        f"{result.cpu_seconds:.1f}",
        f"{seconds:.1f}",
        peak_memory_mb(),
    )


def annealing(folder: Path) -> list[tuple[object, ...]]:
    cases = [(shelves, "apsa", "none") for shelves in (60, 200, 600, 2000)]
    cases += [(shelves, "apsa+", "all") for shelves in (60, 200, 600, 2000)]
    # A process for each, so that each peak of memory is its own. The first only fills the compiler's cache.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        rows = [
            pool.submit(anneal_once, generated(folder, shelves), model, rules).result()
            for shelves, model, rules in [(15, "apsa+", "all"), *cases]
        ]
    return [("store", "model", "rules", "gap (%)", "bound", "CPU s", "wall s", "MB"), *rows[1:]]


def first_runs(folder: Path) -> list[tuple[object, ...]]:
    """The whole command, with an empty cache and then again. Each figure is the median of three tries."""

    def seconds(cache: str, *arguments: object) -> float:
        started, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": str(folder / cache)}
        command = [sys.executable, "-m", "apsa_cli", *map(str, arguments)]
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
        return time.perf_counter() - started

    seconds("unused", "init", ".")
    commands = {
        "anneal, 2 × 16": ("solve", generated(folder, 2), "--method", "anneal"),
        "anneal, 30 × 240": ("solve", generated(folder, 30), "--method", "anneal"),
        "routes, the example store": ("solve", "example", "--model", "routes"),
        "plan, the example shop": ("plan", "shop"),
        "plan, the example planogram": ("plan", "cereals"),
    }
    rows: list[tuple[object, ...]] = [("command", "first run (s)", "second run (s)", "ratio")]
    for name, arguments in commands.items():
        tries = [[seconds(f"cache{len(rows)}_{turn}", *arguments) for _ in range(2)] for turn in range(3)]
        first, second = map(median, zip(*tries, strict=True))
        rows.append((name, f"{first:.1f}", f"{second:.1f}", f"{first / second:.1f}"))
    return rows


def bookkeeping(folder: Path) -> list[tuple[object, ...]]:
    """Everything but the solving: each run is recorded with an empty plan."""
    store, config = generated(folder, 5), folder / "sweep.yaml"
    rows: list[tuple[object, ...]] = [("runs", "seconds to record", "seconds to resume")]
    for count in (1_000, 10_000):
        config.write_text(
            f"stores: [{store.name}]\ngrids: [{{seed: {list(range(count // 10))}, tau: {list(range(1, 11))}}}]"
        )
        rows.append((count, *(f"{open_and_record(config, folder / f'runs{count}'):.1f}" for _ in range(2))))
    return rows


def open_and_record(config: Path, out: Path) -> float:
    started = time.perf_counter()
    ledger = Ledger(out, read_sweep(config))
    ledger.open()
    for run in ledger.missing:
        ledger.add(run, Report())
    ledger.close(0)
    return time.perf_counter() - started


if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print(describe_machine())
    for measure in (first_runs, annealing, reading, bookkeeping):
        with tempfile.TemporaryDirectory() as scratch:
            print("\n" + tabulate(measure(Path(scratch)), "firstrow", "github", disable_numparse=True), flush=True)
