"""`apsa compare`: a sweep's methods side by side at equal CPU time."""

from collections import defaultdict
from pathlib import Path

import pandas as pd

from apsa_cli.domain.errors import InputError
from apsa_cli.domain.result import gap_pct
from apsa_cli.domain.settings import Settings
from apsa_cli.experiments.results import FinishedRun, Results
from apsa_cli.experiments.typeset.document import Picture, write_document
from apsa_cli.experiments.typeset.table import Cell, Column, Table
from apsa_cli.figures.plots import LEAST_GAP, new_figure, save_figure, series_styles, use_log_scale
from apsa_cli.files.output import check_outputs
from apsa_cli.report.wording import SOLVER_NAMES, describe_model

_MOST_PANELS, _PANELS_ACROSS = 12, 4
_NOTE = (
    "Each gap is taken to the lowest bound that any of these runs proved for the store, so that the plans meet one "
    "yardstick. 100 means that no plan with a profit was found. CPU is the time really used. Runs that differ only in "
    "seed or tuning are averaged."
)


def write_comparison(sweep_folder: Path, folder: Path) -> str:
    """Returns the table as plain text."""
    results = Results(sweep_folder, with_sales=True)
    if not results.runs:
        raise InputError(f"{sweep_folder}: holds no finished run; run the sweep first")
    check_outputs([folder / "comparison.md"])
    means = _mean_figures(results)
    table = _table(means)
    _plot(means, folder)
    picture = Picture("gap_against_time", "The gap at the end of each run, against the CPU time that it used.")
    write_document(
        folder, "comparison", "The methods at equal CPU time", [f"Measured on: {results.machines}.", table, picture]
    )
    return table.text()


def _mean_figures(results: Results) -> pd.DataFrame:
    """CPU seconds and gap, by case, time limit and method."""
    has_one_model = len({describe_model(run.settings) for run in results.runs}) == 1
    cases: dict[str, list[FinishedRun]] = defaultdict(list)
    for run in sorted(results.runs, key=lambda run: results.stores.index(run.store)):
        name = f"{run.store.label} ({run.store.shelves} × {run.store.products})"
        cases[name if has_one_model else f"{name}, {describe_model(run.settings)}"].append(run)
    rows = [
        (case, run.settings.time_limit, _method(run.settings), run.cpu_seconds, gap_pct(run.objective, bound))
        for case, runs in cases.items()
        for bound in [min(run.bound for run in runs)]
        for run in sorted(runs, key=lambda run: run.settings.time_limit)
    ]
    frame = pd.DataFrame(rows, columns=["case", "limit", "method", "cpu", "gap"])
    return frame.groupby(["case", "limit", "method"], sort=False, as_index=False).mean()


def _method(settings: Settings) -> str:
    has_solver = settings.method_row.uses_solver
    return f"{settings.method}, {SOLVER_NAMES[settings.solver]}" if has_solver else settings.method


def _table(means: pd.DataFrame) -> Table:
    methods = sorted(set(means["method"]))
    columns = [Column("Store", align="l"), Column("Limit(s)")]
    columns += (column for method in methods for column in (Column("CPU(s)", method, 1), Column("Gap(%)", method, 2)))
    rows: list[list[Cell]] = []
    for (case, limit), runs in means.groupby(["case", "limit"], sort=False):
        figures = {run.method: (run.cpu, run.gap) for run in runs.itertuples()}
        rows.append([case, f"{limit:g}", *(cell for method in methods for cell in figures.get(method, (None, None)))])
    return Table("methods", "Gap by method and time limit", columns, rows, [_NOTE], 1)


def _plot(means: pd.DataFrame, folder: Path) -> None:
    cases = list(means.groupby("case", sort=False))[:_MOST_PANELS]
    styles = dict(zip(sorted(set(means["method"])), series_styles(), strict=False))
    across = min(len(cases), _PANELS_ACROSS)
    down = -(-len(cases) // across)
    with new_figure(max(5, 2.5 * across), 0.5 + 2.6 * down) as figure:
        panels = figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).flatten()
        lines = {}
        for axes, (case, runs) in zip(panels, cases, strict=False):
            for method, own in runs.groupby("method"):
                points = own["cpu"].clip(lower=0.01), own["gap"].clip(lower=LEAST_GAP)
                (lines[method],) = axes.plot(*points, **styles[method])
            axes.set_title(case, fontsize=9, wrap=True)
            axes.set(xlabel="CPU seconds", ylabel="Gap (%)")
            axes.grid(axis="y", color="#e3e6ea")
            axes.label_outer()
        use_log_scale(panels[0], "x")
        use_log_scale(panels[0], "y")
        for axes in panels[len(cases) :]:
            axes.set_visible(False)
        figure.legend(list(lines.values()), list(lines), loc="outside lower center", ncols=len(lines))
        save_figure(figure, folder, "gap_against_time")
