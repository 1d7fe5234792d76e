"""Reads a store from a folder of tables or from one workbook, for a given model or for those that its columns allow."""

import os
from dataclasses import replace
from pathlib import Path

from apsa_cli.domain.errors import InputError, held_warnings
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import SalesReading, Store
from apsa_cli.files.apsa.stores import APSA_SCHEMAS, apsa_store, has_only_articles
from apsa_cli.files.interface import files_of_model
from apsa_cli.files.reading.grid import Grid
from apsa_cli.files.routes.stores import with_held_tables, with_saved_tables
from apsa_cli.files.sales.layouts import TODAY
from apsa_cli.files.sales.stores import sales_store
from apsa_cli.files.store_sources import StoreSource, store_name


def read_store(path: str | os.PathLike[str], *, encoding: str | None = None, model: str | None = None) -> Store:
    """Read a store. Raises InputError with every fault found, and issues an InputWarning for what may be a mistake.

    `encoding` names the code page of text files that are not in Unicode. Without it that is guessed.
    `model` says whose columns to read. Without it the store serves each model that its columns allow.
    """
    if model is not None:
        return files_of_model(Settings(model=model).model_row).read(Path(path), encoding, None)
    source, grids = StoreSource(Path(path), encoding), dict[str, Grid]()
    store = _read_by_columns(store_name(Path(path)), source, grids, verbatim=False)
    if store.articles:
        return store
    return replace(with_held_tables(store, source), sales_reading=_sales_reading(store, source, grids))


def read_saved_store(path: Path) -> Store:
    """Read a store that apsa wrote itself for one model, in which every row is data."""
    source = StoreSource(path, None)
    return with_saved_tables(_read_by_columns(store_name(path), source, {}, verbatim=True), source)


def _read_by_columns(name: str, source: StoreSource, grids: dict[str, Grid], verbatim: bool) -> Store:
    """Load the tables into `grids`. Return a store of articles if they have only those, and else one for APSA."""
    problems: list[str] = []
    source.load(APSA_SCHEMAS, grids, problems)
    if has_only_articles(grids.get("products")):
        source.load([TODAY], grids, problems)
        return sales_store(name, grids, problems, verbatim=verbatim, folder=source.folder)
    return apsa_store(name, grids, problems, verbatim)


def _sales_reading(store: Store, source: StoreSource, grids: dict[str, Grid]) -> SalesReading:
    """Read the same tables for the sales model. Its errors and warnings are kept from a user who only wants APSA."""
    shop, problems = None, list[str]()
    with held_warnings() as warnings:
        try:
            source.load([TODAY], grids, problems)
            shop = sales_store(store.name, grids, problems, folder=source.folder)
        except InputError as error:
            problems = list(error.problems)
    return SalesReading((store.products, store.shelves, store.rules), shop, tuple(problems), tuple(warnings))
