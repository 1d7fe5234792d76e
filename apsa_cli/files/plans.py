"""Reads and writes plans."""

import os
from pathlib import Path

from apsa_cli.domain.errors import InputError
from apsa_cli.domain.plan import Placement, Plan
from apsa_cli.domain.store import Store
from apsa_cli.files.output import write_csv, write_file
from apsa_cli.files.table import Schema, Table, read_grid
from apsa_cli.files.workbook import workbook_bytes

PLAN = Schema(
    "plan",
    required=("shelf", "segment", "product", "space"),
    optional=("start",),
    numeric=("segment", "space", "start"),
)


def read_plan(path: str | os.PathLike[str], store: Store) -> Plan:
    """Read a plan for `store` from a table or a workbook. The plan may break constraints, but not name strangers."""
    problems: list[str] = []
    table = Table(read_grid(Path(path), PLAN), PLAN, problems)
    placements = []
    first_row: dict[tuple[str, int, str], int] = {}
    for row in table.rows:
        shelf = row.known_name("shelf", store.shelves_by_name, "shelf")
        product = row.known_name("product", store.products_by_name, "product")
        segment, space = row.ordinal("segment"), row.amount("space")
        start = None if row.cell("start") == "" else row.amount("start")
        if not shelf or segment is None:
            continue
        if segment > (count := len(store.shelves_by_name[shelf].segments)):
            row.fault("segment", f'is past the end of shelf "{shelf}", which has {count}')
        elif product and (first := first_row.setdefault((shelf, segment, product), row.number)) != row.number:
            row.fault("product", f"is a duplicate of row {first}; give one row for each product and segment")
        elif space is not None:
            placements.append(Placement(shelf, segment, product, space, start))
    if problems:
        raise InputError(*problems)
    return Plan(tuple(placements))


def write_plan(path: str | os.PathLike[str], plan: Plan) -> None:
    """Write a plan as a workbook if the name ends in .xlsx, and as CSV otherwise."""
    path = Path(path)
    if path.suffix.lower() == ".xlsx":
        write_file(path, workbook_bytes({PLAN.name: plan_rows(plan)}))
    else:
        write_csv(path, plan_rows(plan))


def plan_rows(plan: Plan) -> list[tuple[object, ...]]:
    rows = ((p.shelf, p.segment, p.product, p.space, p.start) for p in plan.placements)
    return [PLAN.required + PLAN.optional, *rows]
