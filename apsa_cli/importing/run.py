"""An import from end to end: recognise, sum, join and write."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from apsa_cli.domain.errors import InputError, held_warnings, option, warn
from apsa_cli.files.reading.headers import warn_of_instructions
from apsa_cli.files.reading.sheets.sheet import Progress
from apsa_cli.files.reading.text import check_encoding
from apsa_cli.importing import needs
from apsa_cli.importing.defaults import Defaults, read_defaults
from apsa_cli.importing.demand import counted_weeks
from apsa_cli.importing.describing import described_sales, described_tables
from apsa_cli.importing.export import Export
from apsa_cli.importing.folder import StoreFolder
from apsa_cli.importing.imported import Imported
from apsa_cli.importing.inputs import table_files, whole_recipe
from apsa_cli.importing.planograms.arranging import arrange, wants_planograms
from apsa_cli.importing.planograms.product_cells import with_planning_cells
from apsa_cli.importing.planograms.product_columns import drop_unused_fields, without_unused_columns
from apsa_cli.importing.products import joined_products, rename_products
from apsa_cli.importing.recipe import Recipe
from apsa_cli.importing.recognising.explicit import unknown_headers
from apsa_cli.importing.recognising.exports import open_exports, recognised
from apsa_cli.importing.shelves import shelving_of
from apsa_cli.importing.sizes import Sizes
from apsa_cli.importing.store_rows import INCOMPLETE, check_as_a_store, store_tables, without_evidence
from apsa_cli.importing.summing import branches, filters
from apsa_cli.importing.summing.figures import Figures, figures_of
from apsa_cli.importing.summing.kinds import sales_and_returns
from apsa_cli.importing.summing.lines import Lines
from apsa_cli.importing.summing.repeats import without_repeats
from apsa_cli.importing.summing.rows import data_rows
from apsa_cli.importing.unsold import with_unsold


def run_import(given: Recipe, out: Path | None, force: bool, on_progress: Progress) -> Imported:
    given.check_columns()
    check_encoding(given.encoding)
    recipe, out = whole_recipe(given, out)
    defaults, files = read_defaults(recipe), table_files(recipe.files)
    opened = [export for file in files for export in open_exports(file, recipe, on_progress)]
    folder = StoreFolder(out, files, force)
    questions = list(unknown_headers(opened, recipe))
    exports = recognised(opened, recipe, questions)
    is_wanted, has_own_planograms = wants_planograms(exports, defaults), folder.has_own_planograms
    drop_unused_fields(exports, is_wanted or has_own_planograms)
    useful = _useful(exports, questions, recipe, defaults, folder.has_own_shelves)
    tables, unwanted = _read(useful, recipe, on_progress)

    sizes = Sizes(tables, defaults.units)
    figures = _summed(tables, recipe, defaults, sizes)
    renamed = rename_products(figures)
    products = joined_products(figures, unwanted, recipe, defaults, sizes)
    shelving = shelving_of(tables, renamed, products["width"], defaults, sizes)
    arrange(shelving, is_wanted, unwanted, folder, defaults, sizes.unit)
    if not (shelving.planograms or has_own_planograms):
        drop_unused_fields(useful, has_planograms=False)
        products = without_unused_columns(products, useful, defaults)
    products = with_unsold(products, {place.product for place in shelving.today}, counted_weeks(figures))
    products = with_planning_cells(products, shelving, useful, out)
    rows = store_tables(products, shelving, sizes.unit)
    if shelving.planograms or not has_own_planograms:  # Otherwise the store keeps other shelves than these.
        check_as_a_store(rows)

    # Next month's dates may not show their order.
    orders = {table.period.order for table in figures if table.period} - {None}
    if len(orders) == 1 and not recipe.dates:
        recipe = recipe.model_copy(update={"dates": orders.pop()})
    if (earlier := without_evidence(rows["products"])) != rows["products"] and folder.keeps_products(earlier, recipe):
        rows["products"] = earlier
        warn(
            f"{out / 'products.csv'}: stays without the column weeks, by which a plan allows for chance in small "
            f"sales; to get it, choose another {option('out')}, or add {option('force')}"
        )
    written = folder.write(rows, recipe)
    complete, incomplete = (tuple(str(row[0]) for row in rows.get(name, [])[1:]) for name in ("products", INCOMPLETE))
    described = {table.source: table for export in exports for table in described_tables(export, tables, figures)}
    in_order, shelves = tuple(described[export.source] for export in opened), tuple(shelving.shelves)
    sales, bays = described_sales(figures, products), {name: tuple(own) for name, own in shelving.planograms.items()}
    return Imported(
        out, in_order, complete, incomplete, shelves, sizes.unit, tuple(written), sales=sales, planograms=bays
    )


def _useful(
    exports: Sequence[Export], questions: list[str], recipe: Recipe, defaults: Defaults, has_own_shelves: bool
) -> list[Export]:
    """Return the tables that hold something.

    All that their first rows leave open is asked at once, before the long read.
    """
    useful = [export for export in exports if export.holds and len(export.table.head)]
    named, has_unrecognised = set(map(Path, recipe.files)), False
    for export in exports:
        if export not in useful and not (export.one("ignore") and useful):
            is_alone = not any(other.path == export.path for other in useful)
            is_needed = is_alone and (export.path in named or not useful)
            if is_needed:
                has_unrecognised = True
                questions.append(needs.unrecognised(export))
            elif is_alone or len(export.table.header) > 1:  # A sheet of notes is no news.
                warn(needs.unrecognised(export))
    if useful and not has_unrecognised:  # A file that is not understood may hold what seems to be missing.
        questions += needs.missing(useful, defaults, has_own_shelves)
    if questions:
        with held_warnings(), suppress(InputError):  # The first rows may leave open what the others settle.
            rows = {export: data_rows(export, export.table.head, keep_overlap=True).named for export in useful}
            heads = [filters.filtered(export, head, recipe.dates).wanted for export, head in rows.items()]
            questions += branches.mixed_branches(useful, heads, recipe.add_up)
        raise InputError(*questions)
    for export in useful:
        warn_of_instructions(
            export.source, [export.table.headers[at] for at in export.unasked if export.table.head.columns[at].distinct]
        )
    return useful


def _read(exports: Sequence[Export], recipe: Recipe, on_progress: Progress) -> tuple[list[Lines], filters.Unwanted]:
    rows = [data_rows(export, export.load(partial(on_progress, export.source)), recipe.add_up) for export in exports]
    wholes = [own.named for own in rows]
    selections = [filters.filtered(export, whole, recipe.dates) for export, whole in zip(exports, wholes, strict=True)]
    frames = [selection.wanted for selection in selections]
    for problems in (
        filters.unmatched_values(exports, wholes, recipe),
        branches.mixed_branches(exports, frames, recipe.add_up),
        branches.other_branches(exports, frames, recipe.add_up),
    ):
        if found := list(problems):
            raise InputError(*found)
    tables = []
    for export, selection, own in zip(exports, selections, rows, strict=True):
        branches.warn_of_unknown_branches(export)
        if len(frame := sales_and_returns(export, selection.wanted)):
            tables.append(Lines(export, frame if recipe.add_up else without_repeats(export, frame), selection, own))
        else:
            warn(f"{export.source}: none of its rows counts")
    if not any(lines.export.one("product") for lines in tables):
        raise InputError("no row with a product is left")
    return tables, filters.unwanted_products(exports, wholes, recipe)


def _summed(tables: Sequence[Lines], recipe: Recipe, defaults: Defaults, sizes: Sizes) -> list[Figures]:
    figures: list[Figures] = []
    problems: list[str] = []
    for lines in tables:
        try:
            figures += [figures_of(lines, recipe, sizes, defaults)] if lines.export.one("product") else []
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return figures
