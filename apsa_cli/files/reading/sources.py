"""From a path to a table's cells, whatever kind of file is there."""

from collections.abc import Collection
from pathlib import Path

from apsa_cli.files.archive import packed_bytes
from apsa_cli.files.reading.grid import Grid, parse_delimited
from apsa_cli.files.reading.headers import Schema
from apsa_cli.files.reading.sheets.workbook import Workbook, is_workbook
from apsa_cli.files.reading.text import decode, read_bytes


def read_grid(path: Path, schema: Schema, encoding: str | None = None, expected: Collection[str] = ()) -> Grid:
    """`expected` holds names that the file is likely to repeat, which show its code page."""
    packed = None if path.exists() else packed_bytes(path)
    content = read_bytes(path) if packed is None else packed
    if is_workbook(content):
        return Workbook(content, str(path)).find(schema)
    return parse_delimited(decode(content, str(path), encoding, expected), str(path), schema.header_score)
