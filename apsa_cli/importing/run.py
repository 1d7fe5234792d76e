"""An import from end to end: recognise, sum, join and write."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from apsa_cli.domain.errors import InputError, held_warnings, warn
from apsa_cli.files.reading.sheets.sheet import Progress
from apsa_cli.files.reading.text import check_encoding
from apsa_cli.importing import needs
from apsa_cli.importing.defaults import Defaults, read_defaults
from apsa_cli.importing.export import Export
from apsa_cli.importing.folder import StoreFolder
from apsa_cli.importing.imported import Imported, ImportedTable
from apsa_cli.importing.inputs import table_files, whole_recipe
from apsa_cli.importing.products import joined_products, rename_products
from apsa_cli.importing.recipe import Recipe
from apsa_cli.importing.recognising.exports import open_exports, recognise
from apsa_cli.importing.recognising.told import unknown_headers
from apsa_cli.importing.shelves import shelving_of
from apsa_cli.importing.sizes import Sizes
from apsa_cli.importing.store_rows import INCOMPLETE, check_as_a_store, store_tables
from apsa_cli.importing.summing import branches, filters
from apsa_cli.importing.summing.figures import Figures, figures_of
from apsa_cli.importing.summing.kinds import sales_and_returns
from apsa_cli.importing.summing.lines import Lines
from apsa_cli.importing.summing.rows import data_rows


def run_import(given: Recipe, out: Path | None, force: bool, on_progress: Progress) -> Imported:
    given.check_columns()
    check_encoding(given.encoding)
    recipe, out = whole_recipe(given, out)
    defaults, files = read_defaults(recipe), table_files(recipe.files)
    exports = [export for file in files for export in open_exports(file, recipe, on_progress)]
    folder = StoreFolder(out, files, force)
    useful = _recognised(exports, recipe, defaults, folder.has_own_shelves)
    tables, unwanted = _read(useful, recipe, on_progress)

    sizes = Sizes(tables, defaults.units)
    figures = _summed(tables, recipe, defaults, sizes)
    renamed = rename_products(figures)
    products = joined_products(figures, unwanted, recipe, defaults, sizes)
    shelving = shelving_of(tables, renamed, products["width"], defaults, sizes)
    shelving.drop_shelves_of(unwanted)
    rows = store_tables(products, shelving, sizes.unit)
    check_as_a_store(rows)

    # Next month's dates may not show their order.
    orders = {table.period.order for table in figures if table.period} - {None}
    if len(orders) == 1 and not recipe.dates:
        recipe = recipe.model_copy(update={"dates": orders.pop()})
    written = folder.write(rows, recipe)
    complete, incomplete = (tuple(str(row[0]) for row in rows.get(name, [])[1:]) for name in ("products", INCOMPLETE))
    described = tuple(_described(export, tables, figures) for export in exports)
    return Imported(out, described, complete, incomplete, tuple(shelving.shelves), sizes.unit, tuple(written))


def _recognised(exports: Sequence[Export], recipe: Recipe, defaults: Defaults, has_own_shelves: bool) -> list[Export]:
    """The tables that hold something. All that their first rows leave open is asked at once, before the long read."""
    questions = list(unknown_headers(exports, recipe))
    recognise(exports, recipe, questions)
    useful = [export for export in exports if export.holds and len(export.table.head)]
    named, has_strangers = set(map(Path, recipe.files)), False
    for export in exports:
        if export not in useful and not (export.one("ignore") and useful):
            is_alone = not any(other.path == export.path for other in useful)
            is_needed = is_alone and (export.path in named or not useful)
            if is_needed:
                has_strangers = True
                questions.append(needs.unrecognised(export))
            elif is_alone or len(export.table.header) > 1:  # A sheet of notes is no news.
                warn(needs.unrecognised(export))
    if useful and not has_strangers:  # A file that is not understood may hold what seems to be missing.
        questions += needs.missing(useful, defaults, has_own_shelves)
    if questions:
        with held_warnings():
            heads = [filters.filtered(export, data_rows(export, export.table.head))[0] for export in useful]
        raise InputError(*questions, *branches.mixed_branches(useful, heads, recipe.add_up))
    return useful


def _read(exports: Sequence[Export], recipe: Recipe, on_progress: Progress) -> tuple[list[Lines], filters.Unwanted]:
    wholes = [data_rows(export, export.load(partial(on_progress, export.source))) for export in exports]
    frames, periods = zip(*map(filters.filtered, exports, wholes), strict=True)
    for problems in (
        filters.unmatched_values(exports, wholes, recipe),
        branches.mixed_branches(exports, frames, recipe.add_up),
        branches.other_branches(exports, frames, recipe.add_up),
    ):
        if found := list(problems):
            raise InputError(*found)
    tables = []
    for export, frame, in_period, whole in zip(exports, frames, periods, wholes, strict=True):
        branches.warn_of_unknown_branches(export)
        if len(frame := sales_and_returns(export, frame)):
            tables.append(Lines(export, frame, in_period, whole))
        else:
            warn(f"{export.source}: none of its rows counts")
    if not any(lines.export.one("product") for lines in tables):
        raise InputError("no row with a product is left")
    return tables, filters.unwanted_products(exports, wholes, recipe)


def _summed(tables: Sequence[Lines], recipe: Recipe, defaults: Defaults, sizes: Sizes) -> list[Figures]:
    figures: list[Figures] = []
    problems: list[str] = []
    units_per_row = defaults.values["quantity"].value if "quantity" in defaults.values else None
    for lines in tables:
        try:
            figures += [figures_of(lines, recipe, sizes, units_per_row)] if lines.export.one("product") else []
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return figures


def _described(export: Export, tables: Sequence[Lines], figures: Sequence[Figures]) -> ImportedTable:
    rows = next((len(lines) for lines in tables if lines.export is export), 0)
    period = next((str(table.period) for table in figures if table.export is export and table.period), "")
    headers = export.table.headers
    roles: dict[int, list[str]] = {}
    for pick in export.picks:
        roles.setdefault(pick.index, []).extend([pick.role] * (pick.role != "ignore"))
    columns = {
        headers[at]: ", ".join(roles.get(at, ())) or "where"
        for at in range(len(headers))
        if roles.get(at) or at in export.filters
    }
    if not rows:
        return ImportedTable(export.source, (), 0, "", {}, dict.fromkeys(filter(None, headers), ""))
    ignored = {headers[at]: export.passed_over.get(at, "") for at in export.unused}
    return ImportedTable(export.source, export.holds, rows, period, columns, ignored)
