"""The files that `apsa solve` and `apsa plan` write."""

from pathlib import Path
from typing import Protocol

from apsa_cli.domain.plan import Plan
from apsa_cli.domain.result import Result
from apsa_cli.domain.store import Store
from apsa_cli.files.output import json_text, write_csv, write_file
from apsa_cli.files.plan_cells import plan_rows
from apsa_cli.files.plans import PLAN
from apsa_cli.files.summary import CHANGE_COLUMNS, change_rows, summarise, trace_rows
from apsa_cli.files.workbooks import workbook_bytes

OUTPUT_FILES = ("plan.csv", "summary.json", "trace.csv", "changes.csv", "plan.xlsx", "report.html")


class _Report(Protocol):
    def sheets(self) -> dict[str, list[tuple[object, ...]]]: ...

    def html(self) -> str: ...


def write_outputs(folder: Path, store: Store, result: Result, today: Plan | None) -> None:
    """The plan goes first, so that it is safe whatever happens to the rest."""
    sheets = {PLAN.name: plan_rows(result.plan, with_facings=result.settings.is_sales)}
    write_csv(folder / "plan.csv", sheets[PLAN.name])
    write_file(folder / "summary.json", json_text(summarise(store, result)))
    write_csv(folder / "trace.csv", trace_rows(result))

    changes, changes_path = change_rows(result), folder / "changes.csv"
    if today is not None:
        sheets["changes"] = changes
        write_csv(changes_path, changes)
    elif changes_path.is_file() and ",".join(CHANGE_COLUMNS).encode() in changes_path.read_bytes()[:200]:
        changes_path.unlink()  # It leads to an earlier run's plan, which has just been replaced.

    report = _report(store, result, today)
    write_file(folder / "plan.xlsx", workbook_bytes(sheets | report.sheets()))
    write_file(folder / "report.html", report.html())


def _report(store: Store, result: Result, today: Plan | None) -> _Report:
    """Jinja and matplotlib are slow to load, and a run needs only its own model's report."""
    if result.settings.is_sales:
        from apsa_cli.report.sales.page import SalesReport

        return SalesReport(store, result)
    from apsa_cli.report.apsa.page import ApsaReport

    return ApsaReport(store, result, today)
