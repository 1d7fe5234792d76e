"""A workbook's sheet as a long table."""

from collections.abc import Collection, Iterator
from functools import cached_property

import numpy as np

from apsa_cli.files.reading.columns import cell_keys
from apsa_cli.files.reading.grid import HEADER_SEARCH_ROWS
from apsa_cli.files.reading.long.table import HEAD_ROWS, Chunk, HeaderScore, LongTable
from apsa_cli.files.reading.sheets.sheet import Sheet


class SheetTable(LongTable):
    def __init__(self, sheet: Sheet, header_score: HeaderScore) -> None:
        super().__init__(sheet.grid(first_rows=HEADER_SEARCH_ROWS + 1), header_score)
        self._sheet = sheet

    @cached_property
    def is_long(self) -> bool:
        return int((self._sheet.row_numbers > self.header_row).sum()) > HEAD_ROWS

    def chunks(self, columns: Collection[int], dated: Collection[int]) -> Iterator[Chunk]:
        numbers = self._sheet.row_numbers
        first = int(np.searchsorted(numbers, self.header_row + 1))
        for part in (slice(first, first + HEAD_ROWS), slice(first + HEAD_ROWS, len(numbers))):
            if len(numbers[part]):
                read = ((at, *self._sheet.column(at, part, at in dated)) for at in columns)
                cells = {at: (cell_keys(distinct, at in dated), places) for at, distinct, places in read}
                yield Chunk(numbers[part], cells, min(1.0, part.stop / len(numbers)))
