"""Reads and writes plans."""

import os
from pathlib import Path

from apsa_cli.domain.errors import InputError, warn
from apsa_cli.domain.plan import Placement, Plan, listed_part
from apsa_cli.domain.ranges import range_fault
from apsa_cli.domain.store import Store
from apsa_cli.files.output import write_csv, write_file
from apsa_cli.files.reading.cells import cell_text, cell_unit
from apsa_cli.files.reading.headers import Schema
from apsa_cli.files.reading.lengths import settle_units
from apsa_cli.files.reading.names import Names, is_rounded_code
from apsa_cli.files.reading.row import Row
from apsa_cli.files.reading.sources import read_grid
from apsa_cli.files.reading.table import Table
from apsa_cli.files.reading.units import convert
from apsa_cli.files.workbooks import workbook_bytes

PLAN = Schema(
    "plan",
    required=("shelf", "segment", "product", "space"),
    optional=("start",),
    numeric=("segment", "space"),
    lengths=("space",),
)
_FAR_OFF = 2


def read_plan(
    path: str | os.PathLike[str], store: Store, *, encoding: str | None = None, keep_delisted: bool = False
) -> Plan:
    """Read a plan for `store` from a table or a workbook. The plan may break constraints, but not name strangers.

    `keep_delisted` is for today's layout, which may hold products that the store no longer lists.
    """
    problems: list[str] = []
    products, shelves = Names(store.products_by_name), Names(store.shelves_by_name)
    table = Table(read_grid(Path(path), PLAN, encoding, [*products.exact, *shelves.exact]), PLAN, problems, products)
    unit = settle_units([table], store.length_unit)
    # A layout without any known product is another store's, or names its products in another way.
    keep_delisted &= any(products.match(cell_text(row.cell("product"))) for row in table.rows)
    placements = []
    first_row: dict[tuple[str, int, str], int] = {}
    for row, start in zip(table.rows, _starts(table), strict=True):
        shelf, product = row.known_name("shelf", shelves, "shelf"), cell_text(row.cell("product"))
        if keep_delisted and products.is_stranger(product) and not is_rounded_code(product):
            product = row.text("product", needed=True)
        else:
            product = row.known_name("product", products, "product")
        segment, space = row.ordinal("segment"), row.amount("space")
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
    plan = Plan(tuple(placements))
    if unit and not store.length_unit:
        _check_unit(table, plan, store)
    return plan


def _check_unit(table: Table, plan: Plan, store: Store) -> None:
    """The plan states a unit and the store does not, so only the products' own limits can show that they agree."""
    spaces = [
        (store.products_by_name[name], sum(on.values())) for name, on in listed_part(store, plan).spaces().items()
    ]
    far_off = [space for item, space in spaces if not item.least_space / _FAR_OFF <= space <= item.max_space * _FAR_OFF]
    said = f'{table.source}: "{table.header("space")}" states a unit, but the store names none'
    if 2 * len(far_off) > len(spaces):
        raise InputError(f"{said}, and most spaces lie far outside min_space and max_space; name the store's unit too")
    warn(f"{said}; it is taken to be the same")


def _starts(table: Table) -> list[float | None]:
    """`start` only sets the order within a segment. If any cannot be read, the order of the rows serves."""
    starts = [_start(row) for row in table.rows]
    unread = [row for row, start in zip(table.rows, starts, strict=True) if start is None and row.cell("start") != ""]
    if not unread:
        return starts
    warn(
        f'{table.source}, row {unread[0].number}: "{cell_text(unread[0].cell("start"))}" is no clear distance, so the '
        f'column "{table.header("start")}" is ignored and products stand in the order of their rows'
    )
    return [None] * len(starts)


def _start(row: Row) -> float | None:
    cell, table = row.cell("start"), row.table
    start = table.number_in("start", cell)
    if start is None or range_fault("start", start):
        return None
    return convert(
        start, cell_unit(cell) or table.header_unit("start") or table.bare_units.get("space"), table.length_unit
    )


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
