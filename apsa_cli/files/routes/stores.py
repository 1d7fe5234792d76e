"""A store for the routes model, from its tables and back. It provides the model's `ModelFiles`."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from apsa_cli.domain.errors import InputError, held_warnings
from apsa_cli.domain.result import Result
from apsa_cli.domain.store import Store, TableReading
from apsa_cli.files.apsa import stores as apsa
from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.grid import Grid
from apsa_cli.files.reading.headers import Schema
from apsa_cli.files.routes.baskets import read_baskets
from apsa_cli.files.routes.floor import read_floor
from apsa_cli.files.store_sources import StoreSource
from apsa_cli.files.store_tables import Rows

_READERS = {"floor": read_floor, "baskets": read_baskets}


def read(path: Path, encoding: str | None, current: Path | None) -> Store:
    source = StoreSource(path, encoding)
    store = with_held_tables(apsa.read_from(source, path), source)
    store.release_table_messages()
    return replace(store, table_readings=())


def tables_of(store: Store) -> dict[str, Rows]:
    items = ((number, name) for number, basket in enumerate(store.baskets, 1) for name in basket or [""])
    return apsa.tables_of(store) | {"floor": list(store.floor), "baskets": [("basket", "product"), *items]}


def summary_fields(store: Store, result: Result) -> dict[str, Any]:
    today = {} if result.current is None else {"current_mean_walk": result.current.mean_walk}
    return {"mean_walk": result.evaluation.mean_walk} | today


def store_from_tables(name: str, tables: Mapping[str, Rows]) -> Store:
    """Return the store that these tables would be if they were written and read."""
    grids = apsa.written_grids(name, tables)
    return _with_written(apsa.apsa_store(name, grids, [], verbatim=True), grids)


def with_held_tables(store: Store, source: StoreSource) -> Store:
    """Return the store with its floor and baskets. Their errors and warnings are kept from a user who wants APSA."""
    floor, baskets = readings = tuple(_reading(table, store, source) for table in _READERS)
    return replace(store, floor=floor.rows, baskets=baskets.rows, table_readings=readings)


def with_saved_tables(store: Store, source: StoreSource) -> Store:
    """Return the store with the floor and baskets that apsa wrote beside it, if it did."""
    # No row is a header, so the first delimiter is taken, which is the comma.
    grids = {table: source.grid(Schema(table, ()), (), "") for table in _READERS if source.has(table)}
    return _with_written(store, grids) if grids else store


def _reading(table: str, store: Store, source: StoreSource) -> TableReading:
    with held_warnings() as warnings:
        try:
            return TableReading(table, _READERS[table](source, store), (), tuple(warnings))
        except InputError as error:
            return TableReading(table, (), error.problems, tuple(warnings))


def _with_written(store: Store, grids: Mapping[str, Grid]) -> Store:
    """Return the store with the floor and the baskets exactly as `tables_of` has them."""
    floor, items = (dict(grids[table].rows) if table in grids else {} for table in _READERS)
    drawing = tuple(tuple(map(cell_text, floor.get(row + 1, ()))) for row in range(max(floor, default=0)))
    baskets: dict[object, list[str]] = defaultdict(list)
    for basket, *names in list(items.values())[1:]:
        baskets[basket] += map(cell_text, names)
    return replace(store, floor=drawing, baskets=tuple(map(tuple, baskets.values())))
