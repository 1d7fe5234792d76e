"""A table's rows grouped by branch and product, so that a whole chain's sales are summed in one pass."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.columns import Array, Frame
from apsa_cli.importing.codes import code_key
from apsa_cli.importing.summing.left_out import leave_out
from apsa_cli.importing.summing.lines import Lines


class BranchLines(Lines):
    """Lines in which each branch's product counts as a product of its own. They are sorted by branch.

    `places` numbers the branches by the keys of their names. Rows of no such branch get the next number.
    """

    def __init__(self, lines: Lines, places: Mapping[str, int]) -> None:
        super().__init__(lines.export, lines.frame, lines.selection, lines.rows)
        self._plain, self._places = lines, places

    def of_rows(self, frame: Frame) -> "BranchLines":
        return BranchLines(self._plain.of_rows(frame), self._places)

    def of_listed_branches(self) -> "BranchLines":
        """Return the lines without those of other branches than the numbered ones. Blank branches stay."""
        assert self.export.branch is not None
        is_other = (self.row_branch == len(self._places)) & self.column(self.export.branch).filled
        kept = leave_out(self.export, self.frame, is_other, "of a branch without a store")
        return self.of_rows(kept) if is_other.any() else self

    @property
    def plain(self) -> Lines:
        return self._plain

    @cached_property
    def row_branch(self) -> Array:
        assert self.export.branch is not None
        places, column = self._places, self.column(self.export.branch)
        return column.mapped(lambda cell: places.get(code_key(cell_text(cell)), len(places)), np.int16)

    @cached_property
    def _pairs(self) -> tuple[Array, Array, Array]:
        """The branch and the plain product of each pair, and each row's place among the pairs."""
        count = len(self.plain.names)
        rows, keys = pd.factorize(self.row_branch * np.int64(count) + self.plain.product, sort=True)
        return keys // count, keys % count, rows.astype(np.int32)

    @cached_property
    def _products(self) -> tuple[list[str], Array]:
        return np.array(self.plain.names, object)[self._pairs[1]].tolist(), self._pairs[2]

    @property
    def branch(self) -> Array:
        return self._pairs[0]
