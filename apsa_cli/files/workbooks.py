"""Writes .xlsx workbooks."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence

# What XML cannot hold is written as _xHHHH_, and so is the first character of text that already looks like that.
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def workbook_bytes(sheets: Mapping[str, Iterable[Sequence[object]]]) -> bytes:
    """A workbook whose sheets each start with a header row. Text is stored as text, never as a formula."""
    import openpyxl
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        widths: dict[str, int] = {}
        for row_number, row in enumerate(rows, 1):
            for column_number, value in enumerate(row, 1):
                cell = sheet.cell(row_number, column_number, _storable(value))
                if isinstance(value, str):
                    cell.data_type, cell.number_format = "s", "@"
                    widths[cell.column_letter] = max(widths.get(cell.column_letter, 10), len(value))
                if row_number == 1:
                    cell.font = Font(bold=True)
        for letter, width in widths.items():
            sheet.column_dimensions[letter].width = min(width, 60) + 2
        sheet.freeze_panes = "A2"
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _storable(value: object) -> object:
    if not isinstance(value, str):
        return value
    return _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
