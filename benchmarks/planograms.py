"""Measures the search for planograms at default effort, on made-up fixtures that nothing was tuned on.

Run it on an idle machine with `make planogram-speed`. It prints Markdown tables. `benchmarks.shelf_study` measures real
fixtures.
"""

import os
from collections.abc import Iterator
from itertools import chain

from apsa_cli.files.machine import describe_machine
from benchmarks.fixtures import fixture, with_full_shelves, without_today
from benchmarks.grocers import with_order_of
from benchmarks.measuring import FIRST_SEED, Row, against_enumeration, alone, planned, show, spread
from tests.support.tiny_fixtures import tiny_fixtures, tiny_stores_in_parts

SEEDS, TINY_SEEDS = range(FIRST_SEED, FIRST_SEED + 8), range(FIRST_SEED, FIRST_SEED + 150)
CHANGES, PLANOGRAMS = 10, (1, 10, 100)


def gaps() -> Iterator[Row]:
    even, uneven = ([fixture(seed, is_uneven=is_uneven) for seed in SEEDS] for is_uneven in (False, True))
    new, weekly = list(map(without_today, even)), {"refill_days": 7}
    yield f"{len(SEEDS)} fixtures", "proven gap (%)", "CPU s", "wall s"
    for name, stores, options in (
        ("with today's layout", even, {}),
        ("without it", new, {}),
        ("uneven bays", uneven, {}),
        ("vertical groups", even, {"groups": "vertical"}),
        ("today's order of blocks", list(map(with_order_of, even)), {}),
        ("strict rectangles", even, {"block_tolerance": 0}),
        ("weekly refill, transfer 0.3", even, weekly | {"transfer": 0.3}),
        ("weekly refill, without today's layout", new, weekly),
    ):
        runs = [alone(planned, store, options) for store in stores]
        yield name, spread(runs, "gap", 2), spread(runs, "cpu", 1), spread(runs, "wall", 1)


def limited() -> Iterator[Row]:
    yield f"at most {CHANGES} changes", "changes", "gain (%)", "proven gap (%)", "CPU s", "wall s"
    slack = list(map(fixture, SEEDS))
    for name, stores in (("shelves with gaps", slack), ("full shelves", map(with_full_shelves, slack))):
        runs = [alone(planned, store, {"max_changes": CHANGES}) for store in stores]
        runs = [run | {"gain": 100 * run["gain"] / (run["profit"] - run["gain"])} for run in runs]
        yield name, spread(runs, "changes", 0), *(spread(runs, figure, 1) for figure in ("gain", "gap", "cpu", "wall"))


def growth() -> Iterator[Row]:
    yield "planograms of 200 products", "proven gap (%)", "CPU s", "wall s", "MB"
    for count in PLANOGRAMS:
        run = alone(planned, fixture(FIRST_SEED, bays=6, articles=200, planograms=count), {})
        yield count, f"{run['gap']:.2f}", f"{run['cpu']:.1f}", f"{run['wall']:.1f}", run["mb"]


if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print(describe_machine())
    alone(planned, fixture(FIRST_SEED), {"effort": 1e-3})  # Fills the compiler's cache.
    tiny = chain(tiny_fixtures(TINY_SEEDS), tiny_stores_in_parts(TINY_SEEDS))
    show(gaps(), limited(), growth(), against_enumeration(tiny))
