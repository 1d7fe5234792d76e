"""The command `apsa import`."""

from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from apsa_cli.cli import options
from apsa_cli.cli.console import say
from apsa_cli.cli.progress import reading_progress
from apsa_cli.domain.errors import InputError
from apsa_cli.importing.api import import_store
from apsa_cli.importing.imported import Imported, ImportedBranch, ImportedSales, ImportedTable
from apsa_cli.report.wording import counted

_MOST_HEADERS, _MOST_PLANOGRAMS = 14, 20


def import_(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="CSV, Parquet and .psa files, workbooks or folders of them; or an import.yaml.",
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="STORE", help="The store's folder. [default: that of import.yaml]")
    ] = None,
    mapped: Annotated[
        list[str] | None,
        typer.Option(
            "--map", metavar="COLUMN=HEADER", help='What a column holds, as demand=Sold or "ignore=Old price".'
        ),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(
            metavar="HEADER=VALUE",
            help='Read only these rows, as Branch=A or "Date>=2026-03-09". It takes = != < <= > >=.',
        ),
    ] = None,
    values: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="COLUMN=VALUE",
            help="A figure for the products that have none, as width=10; planogram=none drops bays and levels.",
        ),
    ] = None,
    shelves: Annotated[
        list[str] | None,
        typer.Option(metavar="COUNTxLENGTH", help="Shelves, as 4x300 in the unit of the packs, or 4x125cm."),
    ] = None,
    period: Annotated[
        list[float] | None,
        typer.Option(metavar="DAYS", help="What sales without dates cover, where no header says so. [default: 7]"),
    ] = None,
    dates: Annotated[
        str | None, typer.Option(metavar="dmy|mdy|ymd", help="The order of day and month, if the dates don't show it.")
    ] = None,
    add_up: Annotated[
        bool, typer.Option("--add-up", help="Add the sales of several branches, or of files for the same days.")
    ] = False,
    each: Annotated[
        str | None, typer.Option(metavar="HEADER", help="Write a store for each branch in this column, as Branch.")
    ] = None,
    whole_period: Annotated[
        bool,
        typer.Option("--whole-period", help="Average every product over the whole period, even a new or stopped one."),
    ] = False,
    force: Annotated[
        bool,
        typer.Option("--force", help="Replace the store's files even if they were edited, keeping a .bak of each."),
    ] = False,
    encoding: options.Encoding = None,
) -> None:
    """Make a store for `apsa plan` from a shop's own exports: sales, products, shelves and planograms.

    --map, --where, --set and --shelves can be repeated.
    """
    with reading_progress() as show:
        imported = import_store(
            files,
            out,
            map=_last_for_each_header(_pairs("--map", "COLUMN=HEADER", mapped)),
            where=where,
            set=dict(_pairs("--set", "COLUMN=VALUE", values)),
            shelves=shelves,
            period=period[-1] if period else None,
            dates=dates,
            add_up=add_up,
            each=each,
            whole_period=whole_period,
            encoding=encoding,
            force=force,
            on_progress=show,
        )
    tables = (
        line for pair in zip(imported.tables, (None, *imported.tables), strict=False) for line in _describe(*pair)
    )
    say(
        "\n".join([*tables, *_sales(imported.sales), *_branches(imported), *_planograms(imported), *_outcome(imported)])
    )


def _pairs(name: str, form: str, texts: list[str] | None) -> Iterator[tuple[str, str]]:
    for text in texts or ():
        key, sign, value = text.partition("=")
        if not sign or not key.strip():
            raise InputError(f'{name} "{text}": write it as {form}')
        yield key.strip(), value.strip()


def _last_for_each_header(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """Keep the last option for each header, so that one added on a message's advice overrules an earlier one."""
    headers: dict[str, list[str]] = {}
    for header, column in {header: column for column, header in pairs}.items():
        headers.setdefault(column, []).append(header)
    return headers


def _describe(table: ImportedTable, before: ImportedTable | None) -> Iterator[str]:
    lines: dict[str, list[str]] = {}
    if table.holds and before and (table.columns, table.ignored) == (before.columns, before.ignored):
        lines["columns"] = ["as above"]
    elif table.holds:
        for header, role in table.columns.items():
            lines.setdefault(role, []).append(header)
        lines = {role: own if len(own) <= _MOST_HEADERS else [own[0], "…", own[-1]] for role, own in lines.items()}
        lines["ignored"] = [f"{header} ({why})" if why else header for header, why in table.ignored.items()]
    lines["only for"] = [f"the branch {table.branch}, after which it is named"] * bool(table.branch)
    lines["period"] = [table.period] * bool(table.period)
    if table.units is not None:
        money = "" if table.revenue is None else f" for {table.revenue:,.2f}"
        lines["sold"] = [f"{_quantity(table.units)} unit{'s' * (table.units != 1)}{money}"]
    lines["left out"] = [f"{counted(count, 'row')} {reason}" for reason, count in table.left_out.items()]
    yield f"{table.source}: " + (
        f"{', '.join(table.holds)}, in {counted(table.rows, 'row')}" if table.holds else "not used"
    )
    yield from (f"  {name:<14} {', '.join(texts)}" for name, texts in lines.items() if texts)
    yield ""


def _sales(sales: ImportedSales | None) -> Iterator[str]:
    if sales is None:
        return
    yield "All sales, after returns and discounts. Compare them with your till's own report:"
    yield f"  {'period':<14} {sales.period}"
    yield f"  {'units':<14} {_quantity(sales.units)}, of {counted(sales.products, 'product')}"
    for name, total, unknown in (
        ("revenue", sales.revenue, sales.products_without_price),
        ("profit", sales.profit, sales.products_without_profit),
    ):
        without = f", without {counted(unknown, 'product')} for which it is not known" * bool(unknown)
        yield f"  {name:<14} {'not known' if unknown == sales.products > 0 else f'{total:,.2f}{without}'}"
    yield ""


def _branches(imported: Imported) -> Iterator[str]:
    if not imported.branches:
        return
    rows = [("Branch", "units", "revenue", ""), *(_branch_row(branch, imported) for branch in imported.branches)]
    name, units, revenue = (max(len(row[at]) for row in rows) for at in range(3))
    yield from (f"{row[0]:<{name}}  {row[1]:>{units}}  {row[2]:>{revenue}}  {row[3]}".rstrip() for row in rows)
    yield ""


def _branch_row(branch: ImportedBranch, chain: Imported) -> tuple[str, str, str, str]:
    sales = branch.sales
    notes = ["no store, since it has no shelves" if branch.folder is None else _shelves(len(branch.shelves))]
    notes += [f"in the folder {branch.folder.name}"] if branch.folder and branch.folder.name != branch.name else []
    if sales is None:
        return f"  {branch.name}", "-", "-", ", ".join([*notes, "no sales of its own"])
    notes += [sales.period] if chain.sales and sales.period != chain.sales.period else []
    revenue = "not known" if sales.products_without_price == sales.products > 0 else f"{sales.revenue:,.2f}"
    return f"  {branch.name}", _quantity(sales.units), revenue, ", ".join(notes)


def _shelves(count: int) -> str:
    return f"{count:,} shel{'f' if count == 1 else 'ves'}" if count else "its own shelves"


def _planograms(imported: Imported) -> Iterator[str]:
    if not imported.planograms:
        return
    yield "Planograms, with their bays from left to right:"
    for name, bays in islice(imported.planograms.items(), _MOST_PLANOGRAMS):
        yield f"  {name:<14} {', '.join(bays) if len(bays) > 1 else 'one bay'}"
    if (more := len(imported.planograms) - _MOST_PLANOGRAMS) > 0:
        yield f"  and {more:,} more"
    yield ""


def _quantity(units: float) -> str:
    return f"{units:,.3f}".rstrip("0").rstrip(".")


def _outcome(imported: Imported) -> Iterator[str]:
    folder = f'"{imported.folder}"' if " " in str(imported.folder) else imported.folder
    products, shelves = len(imported.products), len(imported.shelves)
    counts = [counted(products, "product")]
    counts += [f"{len(imported.incomplete):,} more left out as incomplete"] * bool(imported.incomplete)
    counts += [_shelves(shelves)] * bool(shelves)
    counts += [f"lengths in {imported.length_unit}"] * bool(imported.length_unit)
    written = [name for name in imported.written if "/" not in name]
    written += [counted(sum(bool(own.folder) for own in imported.branches), "store")] * bool(imported.branches)
    yield f"Wrote {', '.join(written) or 'nothing new'} in {folder}: {', '.join(counts)}. Next:"
    yield f"  apsa plan {folder}"
