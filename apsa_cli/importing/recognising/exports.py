"""Opens a shop's files, and sees what each table and each column holds."""

from collections.abc import Collection, Sequence
from pathlib import Path

from apsa_cli.domain.errors import InputError, held_warnings, option, warn
from apsa_cli.files.reading.cells import Cell, cell_text, decimal_marks_in, is_number
from apsa_cli.files.reading.dates import ORDERS, day_readings
from apsa_cli.files.reading.long.joined import JoinedTable
from apsa_cli.files.reading.long.opening import open_long_tables
from apsa_cli.files.reading.sheets.sheet import Progress
from apsa_cli.importing.export import Export, Field
from apsa_cli.importing.psa.exports import open_psa, recognised_psa
from apsa_cli.importing.psa.rows import is_psa
from apsa_cli.importing.recipe import Recipe, column_name
from apsa_cli.importing.recognising import money, planning, products, returns, sales, shelves, times
from apsa_cli.importing.recognising.explicit import columns_named, take_explicit
from apsa_cli.importing.recognising.guesses import Guesses
from apsa_cli.importing.recognising.headings import heading_of
from apsa_cli.importing.recognising.shapes import check_shape
from apsa_cli.importing.recognising.vocabulary import key_of
from apsa_cli.importing.roles import MISSING_COLUMN, NUMBERS, TIMES

_MOST_SCORED = 100


def open_exports(path: Path, recipe: Recipe, on_progress: Progress | None = None) -> list[Export]:
    if is_psa(path):
        return open_psa(path, recipe.encoding)
    explicit = {key_of(part) for name in recipe.headers for part in (name, name.partition(":")[2])} - {""}

    def is_known(text: str) -> bool:
        return heading_of(text) is not None or key_of(text) in explicit

    def header_score(cells: Sequence[Cell]) -> int:
        """Score a row as the header.

        Known names count most, and any other word a little, so that a header in another language is found too.
        """
        texts = {cell_text(cell).strip() for cell in cells[:_MOST_SCORED]} - {""}
        words = [text for text in texts if not is_number(text)]
        known = sum(map(is_known, words))
        # One known word may be chance, as a "Sale" among the data.
        return len(words) + min(known, 1) + _MOST_SCORED * max(known - 1, 0) if len(texts) > 1 else 0

    tables = open_long_tables(path, header_score, recipe.encoding, on_progress)
    if not tables:
        raise InputError(f"{path}: is empty")
    for table in tables:
        check_shape(table, is_known)
    return [Export(path, table) for table in tables]


def recognised(opened: Sequence[Export], recipe: Recipe, questions: list[str]) -> list[Export]:
    """Return the tables with their columns' roles, in the order of their files."""
    psa = [export for export in opened if export.is_psa]
    exports = _guessed([export for export in opened if not export.is_psa], recipe, questions)
    for export in exports:
        export.shared_headers = {*export.shared_headers, *(header for own in psa for header in own.table.headers)}
    places = {export.source: at for at, export in enumerate(opened)}
    return sorted(
        exports + recognised_psa(psa, exports, recipe), key=lambda export: places[export.table.parts[0].source]
    )


def _guessed(opened: Sequence[Export], recipe: Recipe, questions: list[str]) -> list[Export]:
    """Return the tables with the roles that their headers suggest. Dated sales with one header become one table."""
    alike: dict[object, list[Export]] = {}
    for export in opened:
        explicit = tuple(tuple(columns_named(export, name)) for name in recipe.headers)
        key = (tuple(export.table.headers), export.table.delimiter, explicit, returns.is_named_for_returns(export))
        alike.setdefault(key, []).append(export)
    joined = {part: whole for parts in alike.values() if (whole := _joined(parts, recipe)) for part in parts}
    tables = list(dict.fromkeys(joined.get(export, export) for export in opened))
    exports = _with_roles(tables, recipe, _undated_unit_rows(tables, recipe), questions)
    returns.take_files_of_returns(exports)
    return exports


def _joined(parts: Sequence[Export], recipe: Recipe) -> Export | None:
    """Return these exports as one table, if they are dated sales that are written alike.

    One file may then show what another's few rows cannot, such as the order of day and month.
    """
    if len(parts) < 2:
        return None
    whole = Export(parts[0].path, JoinedTable([part.table for part in parts]), paths=[part.path for part in parts])
    (trial,) = _without_warnings([whole], recipe)

    def cells(*roles: str) -> list[Cell]:
        return [
            c for part in parts for field in trial.all(*roles) for c in part.table.head.columns[field.index].distinct
        ]

    days = list(filter(None, map(day_readings, cells(*TIMES))))
    are_written_alike = any(all(order in day for day in days) for order in ORDERS) and (
        len(decimal_marks_in(cells(*NUMBERS))) < 2
    )
    return whole if trial.has_sales and trial.one(*TIMES) and not trial.has_layout and are_written_alike else None


def _undated_unit_rows(tables: Sequence[Export], recipe: Recipe) -> list[str]:
    """Return the undated tables that `--set quantity` is for.

    Where no table has sales, they are those whose products recur.
    """
    if "quantity" not in map(column_name, recipe.set):
        return []
    trials = _without_warnings(tables, recipe)
    if not any(export.has_sales for export in trials):
        return [export.source for export in trials if export.may_have_unit_rows]
    if not any(export.has_unit_rows for export in trials):
        warn(f"{option('set', 'quantity')} has no effect, since the files have their own quantities")
    return []


def _without_warnings(tables: Sequence[Export], recipe: Recipe) -> list[Export]:
    with held_warnings():
        return _with_roles(tables, recipe, (), [])


def _with_roles(
    tables: Sequence[Export], recipe: Recipe, unit_rows: Collection[str], questions: list[str]
) -> list[Export]:
    exports = []
    for table in tables:
        others = (other.table.headers for other in tables if other.table.headers != table.table.headers)
        export = Export(table.path, table.table, table.paths, shared_headers=set[str]().union(*others))
        export.has_unit_rows = export.source in unit_rows
        if export.only_fills:
            export.fields.append(Field(export.table.headers.index(MISSING_COLUMN), MISSING_COLUMN, MISSING_COLUMN, {}))
        take_explicit(export, recipe)
        _recognise(Guesses(export, questions), {column_name(column) for column in recipe.set})
        exports.append(export)
    return exports


def _recognise(guesses: Guesses, settings: set[str]) -> None:
    export = guesses.export
    if shelves.lists_shelves(guesses):
        shelves.take_shelves(guesses)
    else:
        products.take_product(guesses)
        if not export.one("product"):
            return
        sales.take_demand(guesses)
        sales.take_unit_rows(guesses, "quantity" in settings)
        returns.take_returns(guesses)
        if export.has_sales:
            times.take_times(guesses)
            sales.take_branches(guesses)
            products.check_product_column(guesses)
        money.take_money(guesses)
        sales.take_case_size(guesses)
        if export.has_sales:
            sales.check_price_units(guesses)
        products.take_pack(guesses)
        shelves.take_layout(guesses, "facings" in settings and not export.one("date", "week", "month"))
        products.take_traits(guesses)
        planning.take_planning_columns(guesses)
        money.note_ignored_money(guesses)
    products.take_length_unit(guesses)
