"""Reads the .xls of Excel 97–2003."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xlrd

from apsa_cli.files.reading.cells import Cell, error_cell
from apsa_cli.files.reading.grid import text_cell
from apsa_cli.files.reading.sheets.formats import number_cell
from apsa_cli.files.reading.sheets.sheet import Sheet

_EMPTY = (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)


class XlsReader:
    def __init__(self, content: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.is_hidden = {sheet.name: bool(sheet.visibility) for sheet in self._book.sheets()}

    def read(self, title: str, sheet: Sheet) -> Iterator[float]:
        values = self._book.sheet_by_name(title)
        sheet.hidden_rows.update(index + 1 for index, row in values.rowinfo_map.items() if row.hidden)
        for first, end, left, right in values.merged_cells:
            sheet.merge(range(first + 1, end + 1), range(left, right))
        rows, columns, saved = [], [], []
        for row in range(values.nrows):
            for column, (kind, value) in enumerate(zip(values.row_types(row), values.row_values(row), strict=True)):
                if kind not in _EMPTY:
                    rows.append(row + 1)
                    columns.append(column)
                    saved.append((kind, value, kind != xlrd.XL_CELL_TEXT and values.cell_xf_index(row, column)))
        sheet.add(np.array(rows), np.array(columns), saved, np.arange(len(saved)))
        yield 1.0

    def decode(self, saved: Sequence[tuple[int, Any, int]], is_dated: bool) -> list[Cell]:
        return [self._value(*cell) for cell in saved]

    def _value(self, kind: int, value: Any, style: int) -> Cell:
        if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            shown = self._book.format_map.get(self._book.xf_list[style].format_key)
            # The formats of East Asian dates have no text.
            number_format = (shown and shown.format_str) or ("yyyy" if kind == xlrd.XL_CELL_DATE else "General")
            return number_cell(value, number_format, bool(self._book.datemode))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return str(bool(value)).lower()
        if kind == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(value, "#ERROR"))
        return text_cell(value)
