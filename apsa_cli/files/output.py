"""Writes files whole or not at all, and never over an input."""

import csv
import io
import json
import os
import re
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from operator import itemgetter
from pathlib import Path
from typing import Any

from apsa_cli.domain.errors import InputError
from apsa_cli.files.reading.grid import shield_formula

_PARTIAL_PREFIX = ".partial-"
# In texts that each follow a NUL: what may need quotes, or an apostrophe before it.
_MAY_BE_ESCAPED = re.compile(r'[",\r\n]|\0[^\w\0]')


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` once the block has written it, and is removed if the block fails."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f"{_PARTIAL_PREFIX}{uuid.uuid4().hex}{path.suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as stream:
            os.fsync(stream.fileno())
        scratch.replace(path)
    except OSError as error:
        is_ours = error.filename in (None, str(scratch))
        raise OSError(error.errno, error.strerror, str(path) if is_ours else error.filename) from None
    finally:
        scratch.unlink(missing_ok=True)


def remove_partial_files(folder: Path) -> None:
    """Remove what a killed run has left half written. No other run may be writing in the folder."""
    for leftover in folder.glob(f"{_PARTIAL_PREFIX}*"):
        with suppress(OSError):  # It is another user's.
            leftover.unlink()


def write_file(path: Path, content: str | bytes) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    write_file(path, csv_bytes(rows))


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    return _encoded(csv_text(rows))


def table_bytes(rows: Sequence[Sequence[object]]) -> bytes:
    """Return `csv_bytes` of texts and numbers in several columns, but quickly."""
    header, *body = rows
    columns = (_fields(list(map(itemgetter(at), body))) for at in range(len(header)))
    return _encoded("\n".join([",".join(_fields(header)), *map(",".join, zip(*columns, strict=True)), ""]))


def _fields(cells: Sequence[Any]) -> Iterable[str]:
    """Return the cells as CSV has them. One that recurs is formatted only once, and plain texts not at all."""
    if set(map(type, cells)) == {str} and not _MAY_BE_ESCAPED.search("\0" + "\0".join(cells)):
        return cells
    fields = {cell: _text_field(cell) if isinstance(cell, str) else plain_text(cell) for cell in set(cells)}
    return map(fields.__getitem__, cells)


def _text_field(text: str) -> str:
    return csv_text([[text]])[:-1] if _MAY_BE_ESCAPED.search("\0" + text) else text


def _encoded(text: str) -> bytes:
    # Without the mark, Excel reads accents in the local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def write_tables(folder: Path, tables: Mapping[str, Iterable[Sequence[object]]]) -> None:
    for name, rows in tables.items():
        write_csv(folder / f"{name}.csv", rows)


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows([csv_cell(value) for value in row] for row in rows)
    return stream.getvalue()


def json_text(value: object) -> str:
    return json.dumps(value, indent=2, allow_nan=False) + "\n"


def csv_cell(value: object) -> str:
    return shield_formula(value) if isinstance(value, str) else plain_text(value)


def plain_text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return "" if value is None else str(value)


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, an output that would replace an input or cannot be written."""
    sources = [source for source in inputs if source.exists()]
    for output in outputs:
        if output.is_dir():
            raise InputError(f"{output}: is a folder, but a file must be written there; choose another place")
        if output.exists() and any(output.samefile(source) for source in sources):
            raise InputError(f"{output}: is an input and would be overwritten; write somewhere else (--out)")
        holder = next(parent for parent in output.absolute().parents if parent.exists())
        if not holder.is_dir():
            raise InputError(f"{holder}: is a file, but a folder is needed there; choose another place (--out)")
        if not os.access(holder, os.W_OK):
            raise InputError(f"{holder}: no permission to write here; choose another place (--out)")
