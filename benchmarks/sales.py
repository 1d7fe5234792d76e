"""Measures the sales model at default effort, on stores from seeds that nothing was tuned on.

Run it on an idle machine with `make sales-speed`. Any arguments are further stores to plan. It prints Markdown tables.
"""

import os
import sys
from collections.abc import Iterator
from itertools import permutations

from apsa_cli import Plan, Settings, Store, evaluate, read_store
from apsa_cli.domain.sales.places import side_by_side
from apsa_cli.files.machine import describe_machine
from benchmarks.grocers import grocer, with_locks, with_neighbours, with_order_of, with_stock
from benchmarks.measuring import FIRST_SEED, Row, against_enumeration, alone, planned, show, spread
from tests.support.enumeration import todays_rows
from tests.support.shops import tiny_cases

GROCERS, WITH_A_LIMIT, TINY_STORES = 20, 8, 300
CHANGES = 10


def gaps() -> Iterator[Row]:
    yield f"{GROCERS} grocers", "proven gap (%)", "CPU s", "wall s"
    seeds = range(FIRST_SEED, FIRST_SEED + GROCERS)
    on_grid, off_grid = ([grocer(seed, on_grid=is_on_grid) for seed in seeds] for is_on_grid in (True, False))
    with_rules = [with_neighbours(with_locks(with_stock(store))) for store in on_grid]
    for name, stores, options in (
        ("on a grid", on_grid, {}),
        ("off it", off_grid, {}),
        ("free", on_grid, {"groups": "free"}),
        ("today's order of groups", list(map(with_order_of, on_grid)), {}),
        ("lost sales, substitution, locks", with_rules, {"refill_days": 3, "transfer": 0.3}),
    ):
        runs = [alone(planned, store, options) for store in stores]
        yield name, spread(runs, "gap", 2), spread(runs, "cpu", 1), spread(runs, "wall", 1)


def best_trades(store: Store, count: int) -> float:
    """The gain of the best trades of facings between two products on one shelf, with no product in two of them."""
    rows, settings = todays_rows(store), Settings(model="sales")

    def profit(changed: dict[str, dict[str, int]]) -> float:
        lengths = {name: [(p, n * store.width_of(p), n) for p, n in row.items()] for name, row in changed.items()}
        plan = Plan(piece for name, row in lengths.items() for piece in side_by_side(store.shelves_by_name[name], row))
        return evaluate(store, plan, settings).objective

    trades = []
    for shelf, row in rows.items():
        before = profit({shelf: row})
        spare = store.shelves_by_name[shelf].capacity - sum(n * store.width_of(name) for name, n in row.items())
        for giver, taker in permutations(map(store.articles_by_name.get, row), 2):
            for given in range(1, row[giver.name] - giver.min_facings + 1):
                has = min(row[taker.name] + int((spare + given * giver.width) / taker.width), taker.max_facings or 1e9)
                trade = {giver.name: row[giver.name] - given, taker.name: has}
                trades.append((profit({shelf: row | trade}) - before, shelf, trade))
    traded: set[str] = set()
    after = dict(rows)
    for _, shelf, trade in sorted(trades, key=lambda trade: -trade[0]):
        row = after[shelf] | trade
        fits = sum(n * store.width_of(name) for name, n in row.items()) <= store.shelves_by_name[shelf].capacity
        if len(traded) < 2 * count and traded.isdisjoint(trade) and fits:
            after[shelf], traded = row, traded | set(trade)
    return profit(after) - profit(rows)


def limited(stores: list[Store]) -> Iterator[Row]:
    yield "store", "changes at 0", f"at {CHANGES}", "gain", f"{CHANGES // 2} best trades", "gap (%)", "CPU s", "wall s"
    for store in stores:
        none, some = (alone(planned, store, {"max_changes": limit}) for limit in (0, CHANGES))
        figures = some["gain"], best_trades(store, CHANGES // 2), some["gap"], some["cpu"], some["wall"]
        yield store.name, none["changes"], some["changes"], *(f"{figure:.1f}" for figure in figures)


def growth() -> Iterator[Row]:
    yield "shelves, articles, groups", "proven gap (%)", "CPU s", "wall s", "MB"
    for size in ((60, 480, 30), (600, 4800, 300)):
        run = alone(planned, grocer(FIRST_SEED, *size), {})
        yield size, f"{run['gap']:.2f}", f"{run['cpu']:.1f}", f"{run['wall']:.1f}", run["mb"]


def own(stores: list[Store]) -> Iterator[Row]:
    yield "store", "groups", "profit", "bound", "proven gap (%)", "CPU s"
    for store in stores:
        for groups in ("together", "free"):
            run = alone(planned, store, {"groups": groups})
            yield (
                store.name,
                groups,
                f"{run['profit']:.1f}",
                f"{run['bound']:.1f}",
                f"{run['gap']:.2f}",
                f"{run['cpu']:.1f}",
            )


if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print(describe_machine())
    alone(planned, grocer(FIRST_SEED), {"effort": 1e-3})  # Fills the compiler's cache.
    given = [read_store(path, model="sales") for path in sys.argv[1:]]
    fresh = [grocer(seed) for seed in range(FIRST_SEED, FIRST_SEED + WITH_A_LIMIT)]
    tiny = against_enumeration(tiny_cases(range(FIRST_SEED, FIRST_SEED + TINY_STORES)))
    show(*[own(given)] * bool(given), gaps(), limited([s for s in given if s.today] + fresh), growth(), tiny)
