"""From a path to a table's cells, whatever kind of file is there."""

from collections.abc import Collection
from pathlib import Path

from apsa_cli.domain.errors import InputError
from apsa_cli.files.reading.grid import Grid, parse_delimited
from apsa_cli.files.reading.headers import Schema
from apsa_cli.files.reading.sheets.workbook import Workbook, is_workbook
from apsa_cli.files.reading.text import decode, read_bytes


def read_grid(path: Path, schema: Schema, encoding: str | None = None, expected: Collection[str] = ()) -> Grid:
    """`expected` holds names that the file is likely to repeat, which show its code page."""
    content = read_bytes(path)
    if is_workbook(content):
        return Workbook(content, str(path)).find(schema)
    text = decode(content, str(path), encoding, expected)
    if text.lstrip()[:9].lower().startswith(("<?xml", "<html", "<!doctype", "<table")):
        raise InputError(f"{path}: is a web page or XML, whatever its name says; open it and save it as .xlsx or CSV")
    return parse_delimited(text, str(path), schema.header_score)
