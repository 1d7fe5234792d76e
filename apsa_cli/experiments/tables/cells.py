"""Fills a table's layout with runs, alone or beside the published figures."""

import csv
import re
from functools import cache
from pathlib import Path

from apsa_cli.domain.settings import Settings
from apsa_cli.experiments.results import FinishedRun, Results, StoreSize
from apsa_cli.experiments.tables.layouts import Layout
from apsa_cli.experiments.typeset.table import Cell, Column, Marked, Table
from apsa_cli.report.wording import SOLVER_NAMES

_LABELS = (Column("Set", align="l"), Column("(|B|, |N|)", align="l"), Column("Inst."))
_SIGNS = {"time_limit": "†", "patience": "‡"}
_SIGN_NOTES = {
    "time_limit": "† Stopped at the time limit.",
    "patience": "‡ Stopped short of ε, when the subproblems brought no more gain (patience).",
}
_BOUND_NAMES = {
    "sorting": "the sorting bound (which stands in for the LP bound)",
    "lp": "the LP bound",
    "priced": "the priced bound (which is tighter than the LP bound)",
    "mip": "the solver's bound",
}
_PUBLISHED_NOTE = (
    "Published rows are from van Ommen (2021): its heuristic on CPLEX 20.1 and an Intel Core i3-10110U, against the LP "
    "bound. Its stores were not published, so ours are other draws of the same sizes, and the machines differ: compare "
    "the pattern, not the cells."
)


def measured_table(layout: Layout, results: Results, base: Settings) -> Table:
    rows = [[*_labels(store), *_measured(layout, results, store)] for store in results.stores]
    columns, notes = [*_LABELS, *_run_columns(layout)], _notes(layout, results, base)
    return Table(f"table{layout.number}", layout.caption, columns, rows, notes, 2, str(layout.number))


def table_beside_published(layout: Layout, results: Results, base: Settings) -> Table | None:
    """None if the sweep has other base settings than the thesis, or no store of one of its sizes."""
    thesis = Settings(method=base.method, rules="none").essential()
    if any(
        getattr(base, name) != getattr(thesis, name) for name in ("model", "delta", "bonus", "rules", "tau", "epsilon")
    ):
        return None
    rows: list[list[Cell]] = []
    for store in results.stores:
        printed = [
            _published().get((layout.number, group.label, *store[1:], _labels(store)[2])) for group in layout.groups
        ]
        if any(printed):
            rows.append([*_labels(store), "measured", *_measured(layout, results, store)])
            rows.append([*_labels(store), "published", *(cell for cells in printed for cell in cells or [None] * 3)])
    if not rows:
        return None
    columns = [*_LABELS, Column("Source", align="l"), *_run_columns(layout)]
    notes = [*_notes(layout, results, base), _PUBLISHED_NOTE]
    caption = f"{layout.caption}, beside the published figures"
    return Table(f"table{layout.number}_vs_published", caption, columns, rows, notes, 3, str(layout.number))


def _labels(store: StoreSize) -> tuple[str, str, int]:
    numbered = re.fullmatch(r"(.+)_([1-9][0-9]{0,5})", store.name)
    family, instance = (numbered[1], int(numbered[2])) if numbered else (store.name, 1)
    return re.sub(r"^set([0-9]+)$", r"Set \1", family), f"({store.shelves}, {store.products})", instance


def _run_columns(layout: Layout) -> list[Column]:
    return [
        column
        for title, _, _ in layout.groups
        for column in (
            Column("CPU(s)", title, 1),
            Column("Gap(%)", title, 2, mark_title="Stop"),
            Column("Shelves", title),
        )
    ]


def _measured(layout: Layout, results: Results, store: StoreSize) -> list[Cell]:
    return [cell for group in layout.groups for cell in _cells(results.find(store, group.settings))]


def _cells(run: FinishedRun | None) -> list[Cell]:
    if run is None:
        return [None] * 3
    gap = Marked(run.gap_pct, _SIGNS.get(run.stop_reason, ""), run.stop_reason)
    return [run.cpu_seconds, gap, f"{run.fast_mover_shelves}/{run.store.shelves}"]


def _notes(layout: Layout, results: Results, base: Settings) -> list[str]:
    runs = [results.find(store, group.settings) for store in results.stores for group in layout.groups]
    reasons = {run.stop_reason for run in runs if run}
    usual = Settings(method=base.method, rules="none").as_record()
    unusual = ", ".join(f"{name} {value}" for name, value in base.as_record().items() if value != usual[name])
    solver = "" if base.method == "anneal" else f" on {SOLVER_NAMES[base.solver]}"
    notes = [f"Method {base.method}{solver}{f'; where a column does not say otherwise, {unusual}' * bool(unusual)}."]
    if bounds := sorted({_BOUND_NAMES.get(run.bound_method, run.bound_method) for run in runs if run}):
        notes += [f"Gaps are to {' or '.join(bounds)}."]
    notes += ["Shelves counts those that hold a fast-mover."]
    notes += [note for reason, note in _SIGN_NOTES.items() if reason in reasons]
    return notes + ["A dash is a run that is missing or failed."] * (None in runs)


@cache
def _published() -> dict[tuple[object, ...], list[Cell]]:
    with Path(__file__).with_name("published.csv").open(encoding="utf-8", newline="") as stream:
        return {
            (int(row["table"]), row["column"], int(row["shelves"]), int(row["products"]), int(row["instance"])): [
                row["cpu_seconds"],
                float(row["gap_pct"]),
                f"{row['fast_mover_shelves']}/{row['shelves']}",
            ]
            for row in csv.DictReader(stream)
        }
