"""A store for the routes model, from its tables and back."""

from pathlib import Path
from typing import Any

from apsa_cli.domain.result import Result
from apsa_cli.domain.store import Store
from apsa_cli.files.apsa import stores as apsa
from apsa_cli.files.store_tables import Rows


def read(path: Path, encoding: str | None, current: Path | None) -> Store:
    return apsa.read(path, encoding, current)


def tables_of(store: Store) -> dict[str, Rows]:
    return apsa.tables_of(store)


def summary_fields(store: Store, result: Result) -> dict[str, Any]:
    today = {} if result.current is None else {"current_mean_walk": result.current.mean_walk}
    return {"mean_walk": result.evaluation.mean_walk} | today
