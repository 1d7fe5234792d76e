"""The command `apsa import`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from apsa_cli.cli import options
from apsa_cli.cli.console import say
from apsa_cli.cli.progress import reading_progress
from apsa_cli.domain.errors import InputError
from apsa_cli.importing.api import import_store
from apsa_cli.importing.imported import Imported, ImportedTable


def import_(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="CSV files, workbooks or folders of them; or a store's import.yaml."),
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
        list[str] | None, typer.Option(metavar="HEADER=VALUE", help="Read only these rows, as Branch=A.")
    ] = None,
    values: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="COLUMN=VALUE", help="A figure for the products that have none, as width=10."),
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
            map=_pairs("--map", "COLUMN=HEADER", mapped),
            where=_pairs("--where", "HEADER=VALUE", where),
            set={column: texts[-1] for column, texts in _pairs("--set", "COLUMN=VALUE", values).items()},
            shelves=shelves,
            period=period[-1] if period else None,
            dates=dates,
            add_up=add_up,
            encoding=encoding,
            force=force,
            on_progress=show,
        )
    say("\n".join([*(line for table in imported.tables for line in _describe(table)), *_outcome(imported)]))


def _pairs(name: str, form: str, texts: list[str] | None) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for text in texts or ():
        key, sign, value = text.partition("=")
        if not sign or not key.strip():
            raise InputError(f'{name} "{text}": write it as {form}')
        pairs.setdefault(key.strip(), []).append(value.strip())
    return pairs


def _describe(table: ImportedTable) -> Iterator[str]:
    if not table.holds:
        yield f"{table.source}: not used\n"
        return
    yield f"{table.source}: {', '.join(table.holds)}, in {table.rows:,} row{'s' * (table.rows != 1)}"
    by_role: dict[str, list[str]] = {}
    for header, role in table.columns.items():
        by_role.setdefault(role, []).append(header)
    by_role["period"] = [table.period] * bool(table.period)
    by_role["ignored"] = [f"{header} ({why})" if why else header for header, why in table.ignored.items()]
    yield from (f"  {role:<13} {', '.join(headers)}" for role, headers in by_role.items() if headers)
    yield ""


def _outcome(imported: Imported) -> Iterator[str]:
    folder = f'"{imported.folder}"' if " " in str(imported.folder) else imported.folder
    products, shelves = len(imported.products), len(imported.shelves)
    counts = [f"{products:,} product{'s' * (products != 1)}"]
    counts += [f"{len(imported.incomplete):,} more left out as incomplete"] * bool(imported.incomplete)
    counts += [f"{shelves:,} shel{'f' if shelves == 1 else 'ves'}"] * bool(shelves)
    counts += [f"lengths in {imported.length_unit}"] * bool(imported.length_unit)
    yield f"Wrote {', '.join(imported.written) or 'nothing new'} in {folder}: {', '.join(counts)}. Next:"
    yield f"  apsa plan {folder}"
