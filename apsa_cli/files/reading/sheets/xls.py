"""Reads the .xls of Excel 97–2003."""

import io
from typing import Any

import xlrd

from apsa_cli.files.reading.cells import Cell
from apsa_cli.files.reading.sheets.sheet import SheetBuilder, date_cell, error_cell, number_cell, text_cell


class XlsReader:
    def __init__(self, content: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.is_hidden = {sheet.name: bool(sheet.visibility) for sheet in self._book.sheets()}

    def read(self, title: str, sheet: SheetBuilder) -> None:
        values = self._book.sheet_by_name(title)
        sheet.grid.hidden_rows.update(index + 1 for index, row in values.rowinfo_map.items() if row.hidden)
        for first, end, column, _ in values.merged_cells:
            sheet.merge_down(column, first + 1, end)
        for number, row in enumerate(values.get_rows(), 1):
            sheet.add(number, list(map(self._value, row)))

    def _value(self, cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = self._book.format_map.get(self._book.xf_list[cell.xf_index].format_key)
            return number_cell(cell.value, (style and style.format_str) or "General")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value)).lower()
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            day = xlrd.xldate_as_datetime(cell.value, self._book.datemode).date() if 1 <= cell.value < 1e6 else None
            return date_cell(str(day or f"{cell.value:g}"), day)
        return text_cell(cell.value)
