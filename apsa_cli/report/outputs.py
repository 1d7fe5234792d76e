"""The files that `apsa solve` and `apsa plan` write."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from apsa_cli.domain.errors import collected_warnings
from apsa_cli.domain.models import load
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.result import Result
from apsa_cli.domain.store import Store
from apsa_cli.files.machine import release_freed_memory
from apsa_cli.files.output import csv_bytes, json_text
from apsa_cli.files.plan_cells import plan_rows
from apsa_cli.files.plans import PLAN
from apsa_cli.files.result_folder import replace_files
from apsa_cli.files.summary import CHANGE_COLUMNS, change_rows, summarise, trace_rows
from apsa_cli.files.workbooks import workbook_bytes
from apsa_cli.report.drawing_files import drawing_names, earlier_drawings

_OUTPUT_FILES = ("plan.csv", "summary.json", "trace.csv", "changes.csv", "plan.xlsx", "report.html")


class Report(Protocol):
    def sheets(self) -> dict[str, list[tuple[object, ...]]]:
        """Return the model's own sheets of plan.xlsx."""

    def drawings(self) -> dict[str, str]:
        """Return the SVG of each planogram, by its file's name."""

    def html(self) -> str: ...


class ReportPage(Protocol):
    """What a model's `report` module provides."""

    def report(self, store: Store, result: Result, today: Plan | None) -> Report: ...


def output_files(store: Store) -> list[str]:
    return [*_OUTPUT_FILES, *drawing_names(store)]


def write_outputs(
    folder: Path, store: Store, result: Result, today: Plan | None, more_fields: Mapping[str, object] | None = None
) -> Result:
    """Write a run's files, and return the result with the report's own warnings added.

    The plan is saved even if the report fails, and then no older report stays beside it. `more_fields` go into
    summary.json.
    """

    def summary(result: Result) -> bytes:
        return json_text(summarise(store, result) | dict(more_fields or {})).encode()

    sheets = {PLAN.name: plan_rows(result.plan, with_facings=result.settings.model_row.has_facings)}
    contents = {"plan.csv": csv_bytes(sheets[PLAN.name])}
    try:
        contents["summary.json"] = summary(result)
        contents["trace.csv"] = csv_bytes(trace_rows(result))
        if today is not None:
            sheets["changes"] = change_rows(result)
            contents["changes.csv"] = csv_bytes(sheets["changes"])
        release_freed_memory()  # That of the search.
        page: ReportPage = load(result.settings.model_row.report)
        with collected_warnings() as warnings:
            report = page.report(store, result, today)
        if warnings:
            result = replace(result, warnings=(*result.warnings, *warnings))
            contents["summary.json"] = summary(result)
        # The workbook's cells take much memory, and are freed before the page takes its own.
        workbook = workbook_bytes(sheets | report.sheets())
        release_freed_memory()
        contents |= {"report.html": report.html().encode(), "plan.xlsx": workbook}
        contents |= {name: drawing.encode() for name, drawing in report.drawings().items()}
    finally:
        replace_files(folder, contents, _earlier_outputs)
    return result


def _earlier_outputs(folder: Path) -> list[str]:
    """Return the files that a run may replace. A changes.csv with other columns is the user's own."""
    changes = folder / "changes.csv"
    is_ours = changes.is_file() and ",".join(CHANGE_COLUMNS).encode() in changes.read_bytes()[:200]
    return [name for name in _OUTPUT_FILES if is_ours or name != changes.name] + earlier_drawings(folder)
