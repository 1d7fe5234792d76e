"""The files that `apsa solve` writes."""

from pathlib import Path

from apsa_cli.domain.plan import Plan
from apsa_cli.domain.result import Result
from apsa_cli.domain.store import Store
from apsa_cli.files.output import csv_text, json_text, write_csv, write_file
from apsa_cli.files.plans import PLAN, plan_rows
from apsa_cli.files.summary import change_rows, summarise, trace_rows
from apsa_cli.files.workbooks import workbook_bytes
from apsa_cli.report.apsa.left_out import left_out

OUTPUT_FILES = ("plan.csv", "summary.json", "trace.csv", "changes.csv", "plan.xlsx", "report.html")


def write_outputs(folder: Path, store: Store, result: Result, today: Plan | None) -> None:
    """The plan goes first, so that it is safe whatever happens to the rest."""
    sheets = {PLAN.name: plan_rows(result.plan)}
    write_csv(folder / "plan.csv", sheets[PLAN.name])
    write_file(folder / "summary.json", json_text(summarise(store, result)))
    write_csv(folder / "trace.csv", trace_rows(result))

    changes, changes_path = change_rows(result), folder / "changes.csv"
    if today is not None:
        sheets["changes"] = changes
        write_csv(changes_path, changes)
    elif changes_path.is_file() and csv_text(changes[:1]).encode() in changes_path.read_bytes()[:200]:
        changes_path.unlink()  # It leads to an earlier run's plan, which has just been replaced.

    reasons = left_out(store, result)
    missing = ((product.name, product.group, product.potential, why) for product, why in reasons)
    sheets["left_out"] = [("product", "group", "potential", "reason"), *missing]
    write_file(folder / "plan.xlsx", workbook_bytes(sheets))

    from apsa_cli.report.apsa.page import report_html

    write_file(folder / "report.html", report_html(store, result, today, reasons))
