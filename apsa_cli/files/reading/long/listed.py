"""Rows that are already in memory, as a long table."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from apsa_cli.files.reading.cells import Cell
from apsa_cli.files.reading.grid import Grid
from apsa_cli.files.reading.long.table import Chunk, LongTable


class ListedTable(LongTable):
    """A table whose rows each come with their number in a file, and have a cell for every header."""

    def __init__(self, source: str, header: Sequence[str], rows: Sequence[tuple[int, Sequence[Cell]]]) -> None:
        super().__init__(Grid(source, [(0, list(header))]), lambda _: 0)
        self._rows = rows

    def chunks(self, columns: Collection[int], dated: Collection[int]) -> Iterator[Chunk]:
        if self._rows:
            numbers, places = np.array([number for number, _ in self._rows], np.int32), np.arange(len(self._rows))
            yield Chunk(numbers, {at: ([cells[at] for _, cells in self._rows], places) for at in columns}, 1.0)
