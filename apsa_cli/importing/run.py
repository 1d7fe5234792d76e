"""An import from end to end: recognise, sum, join and write."""

from pathlib import Path

from apsa_cli.domain.errors import InputError, option, warn
from apsa_cli.files.branches import BRANCHES_FILE
from apsa_cli.files.reading.sheets.sheet import Progress
from apsa_cli.files.reading.text import check_encoding
from apsa_cli.importing.chain.run import import_chain
from apsa_cli.importing.demand import counted_weeks
from apsa_cli.importing.describing import described_inputs, described_sales
from apsa_cli.importing.folder import StoreFolder
from apsa_cli.importing.imported import Imported
from apsa_cli.importing.inputs import whole_recipe
from apsa_cli.importing.planograms.arranging import arrange
from apsa_cli.importing.planograms.product_columns import drop_unused_fields
from apsa_cli.importing.products import joined_products, rename_products, widths_of
from apsa_cli.importing.reading import Reading, with_date_order
from apsa_cli.importing.recipe import Recipe
from apsa_cli.importing.shelves import shelving_of
from apsa_cli.importing.store import store_of
from apsa_cli.importing.store_rows import check_as_a_store, names_in, without_evidence


def run_import(given: Recipe, out: Path | None, force: bool, on_progress: Progress) -> Imported:
    given.check_columns()
    check_encoding(given.encoding)
    recipe, out = whole_recipe(given, out)
    if recipe.each and recipe.add_up:
        raise InputError(
            f"{option('each')} keeps the branches apart, and {option('add_up')} sums them; give only one, and delete "
            "the other from any import.yaml"
        )
    return (import_chain if recipe.each else _import_store)(Reading(recipe, on_progress), out, force, on_progress)


def _import_store(reading: Reading, out: Path, force: bool, on_progress: Progress) -> Imported:
    folder = StoreFolder(out, reading.files, force)
    if folder.has_imported(BRANCHES_FILE):
        raise InputError(f"{out}: holds a chain; add {option('each', 'HEADER')}, or choose another {option('out')}")
    reading.read([folder], on_progress)
    defaults, sizes, figures = reading.defaults, reading.sizes, reading.summed(reading.tables)
    renamed = rename_products(figures)
    products = joined_products(figures, reading.unwanted, reading.recipe, defaults)
    shelving = shelving_of(reading.tables, renamed, widths_of(products, defaults, sizes), defaults, sizes)
    arrange(shelving, reading.wants_planograms, reading.unwanted, folder, defaults, sizes.unit)
    if not (shelving.planograms or folder.has_own_planograms):
        drop_unused_fields(reading.useful, has_planograms=False)
    rows = store_of(reading, products, shelving, counted_weeks(figures, products.index), folder)
    if shelving.planograms or not folder.has_own_planograms:  # Otherwise the store keeps other shelves than these.
        check_as_a_store(rows)

    recipe = with_date_order(reading.recipe, figures)
    if (earlier := without_evidence(rows["products"])) != rows["products"] and folder.keeps_products(earlier, recipe):
        rows["products"] = earlier
        warn(
            f"{out / 'products.csv'}: stays without the column weeks, by which a plan allows for chance in small "
            f"sales; to get it, choose another {option('out')}, or add {option('force')}"
        )
    written = folder.write(folder.changes(rows), recipe)
    return Imported(
        out,
        described_inputs(reading, reading.tables, figures),
        *names_in(rows),
        shelves=tuple(shelving.shelves),
        length_unit=sizes.unit,
        written=tuple(written),
        sales=described_sales(figures, products),
        planograms={name: tuple(own) for name, own in shelving.planograms.items()},
    )
