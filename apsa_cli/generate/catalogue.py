"""The 100 real product categories (Flamand et al., 2018; Fig. 1 of van Ommen, 2021) and a user's demands for them."""

import csv
from pathlib import Path
from typing import NamedTuple

from apsa_cli.domain.errors import InputError, some_names, warn
from apsa_cli.files.reading.headers import Schema
from apsa_cli.files.reading.names import Names
from apsa_cli.files.reading.sources import read_grid
from apsa_cli.files.reading.table import Table

DEMANDS = Schema("demand", required=("product", "demand"), numeric=("demand",))


class Category(NamedTuple):
    name: str
    group: str
    fast_mover: bool


def real_categories() -> list[Category]:
    with Path(__file__).with_name("categories.csv").open(encoding="utf-8", newline="") as stream:
        return [Category(row["product"], row["group"], row["fast_mover"] == "true") for row in csv.DictReader(stream)]


def read_demands(path: Path, encoding: str | None = None) -> dict[str, float]:
    problems: list[str] = []
    names = Names(category.name for category in real_categories())
    demands: dict[str, float] = {}
    first_row: dict[str, int] = {}
    for row in Table(read_grid(path, DEMANDS, encoding), DEMANDS, problems, names).rows:
        name, demand = row.known_name("product", names, "product"), row.amount("demand")
        if name and first_row.setdefault(name, row.number) != row.number:
            row.fault("product", f"is a duplicate of row {first_row[name]}")
        elif demand is not None:
            demands[name] = demand
    if problems:
        raise InputError(*problems)
    if missing := [name for name in names.exact if name not in demands]:
        warn(f"{path}: no demand for {some_names(missing)}; those are drawn at random")
    return demands
