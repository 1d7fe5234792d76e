"""Prints how often each annealer tries and accepts each of its move operators, as Markdown tables.

Run it with `make operators`. Any arguments are further shops to plan.
"""

import sys
import warnings
from pathlib import Path

from tabulate import tabulate

from apsa_cli import Settings, Store, read_store
from apsa_cli.domain.models import load
from apsa_cli.report.terminal import describe_model
from apsa_cli.solvers.runtime.monitor import Monitor
from benchmarks.fixtures import fixture
from benchmarks.grocers import grocer

THESIS_STORE = Path(__file__).parents[1] / "instances/set1_1"
SEED = 9001


def operator_counts(store: Store, settings: Settings) -> str:
    monitor = Monitor(settings)
    load(settings.model_row.solver).run(store, settings, None, monitor)
    total = sum(count.tried for count in monitor.operator_counts.values())
    rows = [
        (name, tried, 100 * tried / total, accepted, 100 * accepted / tried)
        for name, (tried, accepted) in monitor.operator_counts.items()
        if tried
    ]
    headers = "operator", "tried", "of all moves (%)", "accepted", "of its tries (%)"
    return f"{store.name}, {describe_model(settings)}\n\n{tabulate(rows, headers, 'github', '.2f', intfmt=',')}\n"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(operator_counts(read_store(THESIS_STORE), Settings(method="anneal", bound="sorting")))
    for shop in [grocer(SEED), fixture(SEED), *(read_store(path, model="sales") for path in sys.argv[1:])]:
        for limit in (None, 10) if shop.today else (None,):
            print(operator_counts(shop, Settings(model="sales", max_changes=limit)))
