"""Opens a shop's files, and sees what each table and each column holds."""

from collections.abc import Sequence
from pathlib import Path

from apsa_cli.domain.errors import InputError
from apsa_cli.files.reading.cells import Cell, cell_text
from apsa_cli.files.reading.long.opening import open_long_tables
from apsa_cli.files.reading.long.table import HeaderScore
from apsa_cli.files.reading.sheets.sheet import Progress
from apsa_cli.importing.export import Export, Pick
from apsa_cli.importing.recipe import Recipe, column_name
from apsa_cli.importing.recognising import money, products, returns, sales, shelves, times
from apsa_cli.importing.recognising.guesses import Guesses
from apsa_cli.importing.recognising.headings import heading_of
from apsa_cli.importing.recognising.told import take_told
from apsa_cli.importing.recognising.values import is_number
from apsa_cli.importing.recognising.vocabulary import key_of
from apsa_cli.importing.roles import MISSING_COLUMN

_MOST_SCORED = 100


def open_exports(path: Path, recipe: Recipe, on_progress: Progress | None = None) -> list[Export]:
    tables = open_long_tables(path, _header_score(recipe), recipe.encoding, on_progress)
    if not tables:
        raise InputError(f"{path}: is empty")
    return [Export(path, table) for table in tables]


def _header_score(recipe: Recipe) -> HeaderScore:
    """Known names count most, and any other word a little, so that a header in another language is found too."""
    named = [*recipe.where, *(name for names in recipe.map.values() for name in names)]
    told = {key_of(part) for name in named for part in (name, name.partition(":")[2])} - {""}

    def score(cells: Sequence[Cell]) -> int:
        texts = {cell_text(cell).strip() for cell in cells[:_MOST_SCORED]} - {""}
        words = [text for text in texts if not is_number(text)]
        known = sum(heading_of(text) is not None or key_of(text) in told for text in words)
        # One known word may be chance, as a "Sale" among the data.
        return len(words) + min(known, 1) + _MOST_SCORED * max(known - 1, 0) if len(texts) > 1 else 0

    return score


def recognise(exports: Sequence[Export], recipe: Recipe, questions: list[str]) -> None:
    for export in exports:
        others = (other.table.headers for other in exports if other.table.headers != export.table.headers)
        export.shared_headers = set[str]().union(*others)
        if export.only_fills:
            export.picks.append(Pick(export.table.headers.index(MISSING_COLUMN), MISSING_COLUMN, MISSING_COLUMN, {}))
        take_told(export, recipe)
        _recognise(Guesses(export, questions), {column_name(column) for column in recipe.set})
    returns.take_files_of_returns(exports)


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
        money.take_money(guesses)
        sales.take_case_size(guesses)
        if export.has_sales:
            sales.doubt_price_units(guesses)
            sales.warn_of_unknown_columns(guesses)
        products.take_pack(guesses)
        shelves.take_layout(guesses, "facings" in settings and not export.one("date", "week", "month"))
        products.take_traits(guesses)
    products.take_length_unit(guesses)
