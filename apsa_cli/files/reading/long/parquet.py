"""A Parquet file as a long table. Its column names count as row 1, as they would in a spreadsheet."""

from collections.abc import Collection, Hashable, Iterable, Iterator
from contextlib import AbstractContextManager
from datetime import date
from decimal import Decimal
from math import isnan
from pathlib import Path
from typing import Any

import numpy as np

from apsa_cli.domain.errors import InputError
from apsa_cli.files import limits
from apsa_cli.files.reading.cells import Cell, date_cell
from apsa_cli.files.reading.columns import Array, cell_keys
from apsa_cli.files.reading.grid import Grid, check_row_count, keep_row, reading, text_cell
from apsa_cli.files.reading.long.table import HEAD_ROWS, Chunk, LongTable

PARQUET_MARK = b"PAR1"
_BATCH_ROWS = 500_000


class ParquetTable(LongTable):
    def __init__(self, path: Path) -> None:
        try:
            from pyarrow import parquet
        except ImportError:
            raise InputError(f"{path}: reading Parquet needs pyarrow; install it with: pip install pyarrow") from None
        top = Grid(str(path), [])
        with _reading(top.source):
            self._file = parquet.ParquetFile(path)
            self._names, self._rows = self._file.schema_arrow.names, self._file.metadata.num_rows
        check_row_count(self._rows + 1, top.source, limits.MAX_EXPORT_ROWS)
        keep_row(top, 1, list(map(text_cell, self._names)), most_columns=limits.MAX_EXPORT_COLUMNS)
        super().__init__(top, lambda _: 0)

    def chunks(self, columns: Collection[int], dated: Collection[int]) -> Iterator[Chunk]:
        done = 0
        with _reading(self.source):
            for batch in self._file.iter_batches(_BATCH_ROWS, columns=[self._names[at] for at in columns]):
                for part in [batch] if done else filter(len, (batch[:HEAD_ROWS], batch[HEAD_ROWS:])):
                    numbers = np.arange(done + 2, (done := done + len(part)) + 2, dtype=np.int32)
                    cells = {at: _distinct(part[self._names[at]], at in dated) for at in columns}
                    yield Chunk(numbers, cells, done / self._rows)


def _reading(source: str) -> AbstractContextManager[None]:
    return reading(f"{source}: not a readable Parquet file", "export it again")


def _distinct(values: Any, is_dated: bool) -> tuple[Iterable[Hashable], Array]:
    import pyarrow
    from pyarrow import compute, types

    if types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if types.is_nested(values.type) or types.is_null(values.type) or isinstance(values.type, pyarrow.BaseExtensionType):
        return [""], np.zeros(len(values), np.uint8)
    if types.is_timestamp(values.type):  # The day is the one on the shop's own clock.
        values = (compute.local_timestamp(values) if values.type.tz else values).cast(pyarrow.date32())
    elif types.is_floating(values.type) and values.type != pyarrow.float64():
        values = values.cast(pyarrow.float32()).cast(pyarrow.string()).cast(pyarrow.float64())  # 2.49, not 2.4900000095
    encoded = values.dictionary_encode(null_encoding="encode")
    return cell_keys(list(map(_cell, encoded.dictionary.to_pylist())), is_dated), encoded.indices.to_numpy()


def _cell(value: object) -> Cell:
    if value is None or (isinstance(value, float) and isnan(value)):
        return ""
    if isinstance(value, bool) or (isinstance(value, int) and abs(value) >= 2**53):
        return str(value).lower()
    if isinstance(value, int | float | Decimal):
        return float(value)
    if isinstance(value, date):
        return date_cell(str(value), value)
    return text_cell(value.decode(errors="replace") if isinstance(value, bytes) else str(value))
