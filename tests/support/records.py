"""Sweep folders with chosen figures in them, so that tables and verdicts can be checked by hand."""

from pathlib import Path

from apsa_cli import Plan, Settings
from apsa_cli.experiments.sweep.ledger import Ledger
from apsa_cli.experiments.sweep.runs import Run, Sweep, SweepStore
from apsa_cli.experiments.sweep.task import Report
from apsa_cli.files.plan_cells import plan_rows

FIGURES = {"objective": 95.0, "bound": 100.0, "gap_pct": 5.0, "fast_mover_shelves": 1, "cpu_seconds": 1.0}


def made_up_sweep(folder, entries):
    """Each entry is (store, options, figures). The figures may hold a `plan`, a `trace` or an `error`.

    A store with fields of the generator is given as a SweepStore.
    """
    plain = {store.name: SweepStore(store.name, store) for store, _, _ in entries}

    def source(store):
        return store if isinstance(store, SweepStore) else plain[store.name]

    runs = [Run(source(store), Settings(**{"rules": "none"} | options).essential()) for store, options, _ in entries]
    ledger = Ledger(Path(folder), Sweep(list(dict.fromkeys(run.source for run in runs)), runs, []))
    ledger.open()
    for run, (_, _, figures) in zip(runs, entries, strict=True):
        if run not in ledger.missing:
            continue
        fields = FIGURES | {"stop_reason": "gap", "machine": "a test machine"} | figures
        plan, trace = fields.pop("plan", Plan()), [("cpu_seconds", "objective"), *fields.pop("trace", ())]
        ledger.add(run, Report(fields.pop("error", ""), fields, plan_rows(plan), trace))
    return Path(folder)
