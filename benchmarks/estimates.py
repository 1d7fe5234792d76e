"""Compares the gain that plans promise with what they truly gain, on made-up shops and chains with noisy sales.

Run it with `make estimates`. It prints Markdown tables. The searches are short, since their gap is not at issue.
"""

import tempfile
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from apsa_cli import Settings, Store, evaluate, import_store, read_store, solve
from benchmarks import noisy_sales as shops
from benchmarks.chains import Chain
from benchmarks.measuring import FIRST_SEED, Row, show

SHOPS, CHAINS, BRANCHES, EFFORT = 100, 20, 5, 0.05


class Case(NamedTuple):
    title: str
    store_of: Callable[[int], Store]
    rate: float = 1.0
    units_per_purchase: float = 1.0
    options: tuple[tuple[str, Any], ...] = ()


CASES = [
    Case("lognormal demand, space by sales", shops.small_grocer),
    Case("lognormal demand, space by a rough guess", shops.guessing_grocer),
    Case("the same, --max-changes 10", shops.guessing_grocer, options=(("max_changes", 10),)),
    Case("the same, 2 units a purchase", shops.guessing_grocer, units_per_purchase=2),
    Case("the same, dear products sell less", shops.dear_sells_less),
    Case("gamma demand", shops.gamma_grocer),
    Case("Pareto demand", shops.pareto_grocer),
    Case("a planogram", shops.full_planogram),
    Case(
        "the same, 5 a week, refill and transfer",
        shops.full_planogram,
        5,
        options=(("refill_days", 7), ("transfer", 0.4)),
    ),
    Case("rough guess, 100 a week", shops.guessing_grocer, rate=100),
]


class Trial(NamedTuple):
    promised: float
    true: float
    is_covered: bool
    promised_by_raw: float
    true_of_raw: float


def trial(truth: Store, recorded: Store, **options: Any) -> Trial:
    warnings.simplefilter("ignore")
    settings = Settings(model="sales", effort=EFFORT, **options)
    estimated, raw = (solve(recorded, replace(settings, raw_demand=is_raw)) for is_raw in (False, True))
    today, true, true_of_raw = (
        evaluate(truth, own, settings).objective for own in (truth.today, estimated.plan, raw.plan)
    )
    gain = estimated.gain
    return Trial(gain.total, true - today, gain.low <= true - today <= gain.high, raw.gain.total, true_of_raw - today)


def shop_trial(case: Case, seed: int) -> Trial:
    truth = shops.at_rate(case.store_of(seed), case.rate)
    return trial(truth, shops.recorded(truth, seed, units_per_purchase=case.units_per_purchase), **dict(case.options))


def chain_trials(units_per_purchase: float, seed: int) -> list[Trial]:
    """The branches go through `apsa import --each`."""
    warnings.simplefilter("ignore")
    chain = Chain(seed, BRANCHES, units_per_purchase)
    with tempfile.TemporaryDirectory() as scratch:
        chain.write_exports(Path(scratch, "exports"))
        import_store(Path(scratch, "exports"), Path(scratch, "chain"), each="Branch")
        stores = {name: read_store(Path(scratch, "chain", name), model="sales") for name in chain.stores}
    return [trial(chain.truth(name, store), store) for name, store in stores.items()]


def summed(title: str, trials: list[Trial]) -> Row:
    promised, true, covered, promised_by_raw, true_of_raw = np.sum(trials, axis=0)
    ratios = (f"{ratio:.2f}" for ratio in (promised_by_raw / true_of_raw, promised / true, true / true_of_raw))
    return title, *ratios, f"{covered:.0f} of {len(trials)}"


def table(pool: ProcessPoolExecutor) -> Iterator[Row]:
    yield (
        "shops",
        "promised / true, raw",
        "promised / true, estimated",
        "true gain, estimated / raw",
        "interval holds it",
    )
    for number, case in enumerate(CASES):
        seeds = range(FIRST_SEED + number * SHOPS, FIRST_SEED + (number + 1) * SHOPS)
        yield summed(case.title, list(pool.map(partial(shop_trial, case), seeds)))
    for units, title in enumerate((f"the branches of chains of {BRANCHES}", "the same, 2 units a purchase"), 1):
        seeds = range(FIRST_SEED + units * CHAINS, FIRST_SEED + (units + 1) * CHAINS)
        yield summed(title, [own for trials in pool.map(partial(chain_trials, units), seeds) for own in trials])


if __name__ == "__main__":
    with ProcessPoolExecutor() as workers:
        show(table(workers))
