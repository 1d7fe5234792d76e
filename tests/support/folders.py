"""Stores, configs and results on disk."""

import csv
from pathlib import Path

import yaml

from apsa_cli import read_store
from apsa_cli.domain.errors import collected_warnings
from apsa_cli.files.output import write_tables
from apsa_cli.files.store_tables import store_rows

ROOT = Path(__file__).parents[2]
INSTANCES = ROOT / "instances"


def write_store(folder, store):
    write_tables(folder, store_rows(store))
    return folder


def read_with(folder, **tables):
    """The store, once these of its tables are replaced."""
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return read_store(folder)


def warnings_of(function, *arguments):
    with collected_warnings() as heard:
        function(*arguments)
    return heard


def write_config(path="sweep.yaml", **content):
    Path(path).write_text(yaml.safe_dump(content, sort_keys=False), encoding="utf-8")
    return Path(path)


def read_rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def contents(folder):
    """The bytes of each file under the folder, by its relative path."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()
    }
