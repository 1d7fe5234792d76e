"""The files about a whole chain: its page, its workbook and its summary."""

from datetime import date
from pathlib import Path
from typing import Any

from apsa_cli.files.output import json_text
from apsa_cli.files.result_folder import replace_files
from apsa_cli.files.summary import FORMAT_VERSION
from apsa_cli.files.workbooks import workbook_bytes
from apsa_cli.report.chain.outcome import BranchPlan, ChainPlan, Failure
from apsa_cli.report.chain.words import where
from apsa_cli.report.drawing_files import drawing_names
from apsa_cli.report.sales.sheets import Sheet
from apsa_cli.report.templating import render

CHAIN_FILES = PAGE, WORKBOOK, SUMMARY = "index.html", "chain.xlsx", "chain.json"
_FROM_SUMMARIES = ("period", "current_objective", "objective", "gain", "gain_pct", "gain_low", "gain_high")
_BRANCH_FIELDS = (
    *("branch", "folder", "status", *_FROM_SUMMARIES, "range_low", "range_high", "changes", "entering", "leaving"),
    *("selected_products", "core_cost", "bound", "gap_pct", "error"),
)


def write_chain_outputs(folder: Path, chain: ChainPlan) -> None:
    page = render(
        "chain", "index.html", chain=chain, date=date.today().isoformat(), where=where, drawings=drawing_names
    )
    branches = [_BRANCH_FIELDS, *(tuple(_branch_fields(*own).values()) for own in chain.branches.items())]
    workbook = workbook_bytes({"branches": branches, "range": _range_sheet(chain)})
    contents = {PAGE: page.encode(), WORKBOOK: workbook, SUMMARY: json_text(chain_summary(chain)).encode()}
    replace_files(folder, contents, lambda _: ())


def remove_chain_outputs(folder: Path) -> None:
    """Remove the files of an earlier run, which would misdescribe the branches once one is planned again."""
    for name in CHAIN_FILES:
        (folder / name).unlink(missing_ok=True)


def chain_summary(chain: ChainPlan) -> dict[str, Any]:
    totals = {name: chain.total(name) if chain.gains else None for name in ("current_objective", "gain", "changes")}
    totals |= {"objective": chain.total("objective"), "core_cost": chain.core_cost}
    return {
        "format_version": FORMAT_VERSION,
        "chain": chain.name,
        "period": chain.period,
        **(totals if chain.period else dict.fromkeys(totals)),
        "core": list(chain.core),
        "failed": list(chain.failed),
        "branches": [_branch_fields(*own) for own in chain.branches.items()],
    }


def _branch_fields(name: str, branch: BranchPlan | Failure) -> dict[str, Any]:
    if isinstance(branch, Failure):
        fields: dict[str, Any] = {"status": "failed", "error": " ".join(branch.lines)}
    else:
        fields = {**branch.summary, "status": "ok", "folder": branch.folder, "core_cost": branch.core_cost}
        if branch.gain:
            fields |= {"entering": len(branch.entering), "leaving": len(branch.leaving)}
            fields["range_low"], fields["range_high"] = branch.gain.range
    return {field: fields.get(field) for field in _BRANCH_FIELDS} | {"branch": name}


def _range_sheet(chain: ChainPlan) -> Sheet:
    """Return a row for each product, with its planned facings in each branch."""
    columns = ("product", "description", "group", "brand", "block_order", "core", "branches", "enters_in", "leaves")
    rows: Sheet = [(*columns, *chain.planned)]
    core = set(chain.core)
    for name, article, *branches in chain.listings:
        texts = (article.description, article.group, article.brand) if article else ("", "", "")
        facings = (own.facings.get(name) for own in chain.planned.values())
        rows.append((name, *texts, chain.order.get(name), name in core, *map(len, branches), *facings))
    return rows
