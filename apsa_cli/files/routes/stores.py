"""A store for the routes model, from its tables and back. It provides the model's `ModelFiles`."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from apsa_cli.domain.result import Result
from apsa_cli.domain.store import Store
from apsa_cli.files.apsa import stores as apsa
from apsa_cli.files.archive import read_file_or_packed
from apsa_cli.files.output import csv_text
from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.grid import delimited_grid
from apsa_cli.files.reading.text import decode
from apsa_cli.files.store_sources import files_of
from apsa_cli.files.store_tables import Rows


def read(path: Path, encoding: str | None, current: Path | None) -> Store:
    return with_saved_tables(apsa.read(path, encoding, current), path)


def tables_of(store: Store) -> dict[str, Rows]:
    items = ((number, name) for number, basket in enumerate(store.baskets, 1) for name in basket or [""])
    return apsa.tables_of(store) | {"floor": list(store.floor), "baskets": [("basket", "product"), *items]}


def summary_fields(store: Store, result: Result) -> dict[str, Any]:
    today = {} if result.current is None else {"current_mean_walk": result.current.mean_walk}
    return {"mean_walk": result.evaluation.mean_walk} | today


def store_from_tables(name: str, tables: Mapping[str, Rows]) -> Store:
    """Return the store that these tables would be if they were written and read."""
    own = {table: csv_text(tables[table]) for table in ("floor", "baskets") if table in tables}
    return _with_texts(apsa.store_from_tables(name, {k: rows for k, rows in tables.items() if k not in own}), own)


def with_saved_tables(store: Store, path: Path) -> Store:
    files = {table: file for table in ("floor", "baskets") for file in files_of(path, table)}
    return _with_texts(store, {table: decode(read_file_or_packed(file), str(file)) for table, file in files.items()})


def _with_texts(store: Store, texts: Mapping[str, str]) -> Store:
    floor, items = (dict(delimited_grid(texts.get(table, ""), ",", table).rows) for table in ("floor", "baskets"))
    drawing = tuple(tuple(map(cell_text, floor.get(row + 1, ()))) for row in range(max(floor, default=0)))
    baskets = defaultdict(list)
    for basket, *names in list(items.values())[1:]:
        baskets[basket] += map(cell_text, names)
    return replace(store, floor=drawing, baskets=tuple(map(tuple, baskets.values())))
