"""Several tables with the same header, read as one."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

import numpy as np

from apsa_cli.files.reading.columns import Array, ColumnBuilder, Frame, cell_key
from apsa_cli.files.reading.long.table import HEAD_ROWS, Chunk, LongTable

# A row's number is its number in its own table, plus this for each table before that.
_STRIDE = 2**32


class JoinedTable(LongTable):
    def __init__(self, parts: Sequence[LongTable]) -> None:
        first, self._parts = parts[0], parts
        others = parts[1].source if len(parts) == 2 else f"{len(parts) - 1} more like it"
        self.top, self.source, self.delimiter = first.top, f"{first.source} and {others}", first.delimiter
        self.header_row, self.header, self.has_header = first.header_row, first.header, first.has_header
        self.title = [line for part in parts for line in part.title]
        self.hidden_rows = {at * _STRIDE + number for at, part in enumerate(parts) for number in part.hidden_rows}

    @property
    def parts(self) -> Sequence[LongTable]:
        return self._parts

    def locate(self, row_numbers: Array) -> tuple[Array, Array]:
        return np.divmod(row_numbers, _STRIDE)

    @cached_property
    def _start(self) -> Frame:
        builders, numbers = {at: ColumnBuilder() for at in range(len(self.header))}, list[Array]()
        for place, part in enumerate(self._parts):
            if sum(map(len, numbers)) <= HEAD_ROWS:
                numbers.append(_renumbered(part.head.row_numbers, place))
                for at, builder in builders.items():
                    builder.add(map(cell_key, part.head.columns[at].cells), part.head.columns[at].codes)
        return Frame(np.concatenate(numbers), {at: builder.column() for at, builder in builders.items()})

    @cached_property
    def is_long(self) -> bool:
        return len(self._start) > HEAD_ROWS or any(part.is_long for part in self._parts)

    def chunks(self, columns: Collection[int], dated: Collection[int]) -> Iterator[Chunk]:
        for place, part in enumerate(self._parts):
            for numbers, cells, share in part.chunks(columns, dated):
                yield Chunk(_renumbered(numbers, place), cells, (place + share) / len(self._parts))


def _renumbered(row_numbers: Array, place: int) -> Array:
    return row_numbers.astype(np.int64) + place * _STRIDE
