"""Reads and writes .xlsx workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from xml.etree import ElementTree

from apsa_cli.domain.errors import InputError
from apsa_cli.files.grid import Cell, Grid, Unreadable, keep_row, trim
from apsa_cli.files.limits import MAX_COLUMNS, MAX_UNPACKED_BYTES, MEGABYTE
from apsa_cli.files.text import tidy

_ZIP_MARK = b"PK\x03\x04"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_EXCEL_ROWS = 1_048_576
# What XML cannot hold is written as _xHHHH_, and so is the first character of text that already looks like that.
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_UNSAVED_FORMULA = Unreadable("=…", "is a formula with no saved value; open the workbook in a spreadsheet and save it")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP_MARK, _OLD_EXCEL_MARK))


class Workbook:
    """A workbook's sheets, each read only when it is asked for."""

    def __init__(self, content: bytes, source: str) -> None:
        from openpyxl import load_workbook

        self.source = source
        if content.startswith(_OLD_EXCEL_MARK):
            raise InputError(f"{source}: an old .xls or password-protected workbook; save it as a plain .xlsx")
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked <= MAX_UNPACKED_BYTES:
                with warnings.catch_warnings(action="ignore"):  # They concern styles and extensions, not values.
                    self._book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        except Exception as error:  # openpyxl has no error type of its own for a damaged file.
            raise InputError(f"{source}: not a readable .xlsx workbook ({error}); save it again as .xlsx") from None
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(f"{source}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB")
        self.sheet_names: list[str] = [sheet.title for sheet in self._book.worksheets]

    def find_sheet(self, name: str) -> str | None:
        return next((title for title in self.sheet_names if title.strip().lower().removesuffix(".csv") == name), None)

    def grid(self, title: str) -> Grid:
        source = f"{self.source}, sheet {title}"
        try:
            with warnings.catch_warnings(action="ignore"):
                return Grid(source, _read_rows(self._book[title], source))
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{source}: the sheet is damaged ({error}); save the workbook again") from None


def _read_rows(sheet: Any, source: str) -> list[tuple[int, list[Cell]]]:
    unsaved, merged = _hidden_structure(sheet)
    sheet.reset_dimensions()  # Some writers state a wrong size.
    rows: list[tuple[int, list[Cell]]] = []
    carried: dict[int, tuple[int, Cell]] = {}
    for number, row in enumerate(sheet.iter_rows(max_row=None, max_col=None), 1):
        if number > _EXCEL_ROWS:
            raise InputError(f"{source}: more rows than a sheet can have")
        cells = [_UNSAVED_FORMULA if (number, column) in unsaved else _value(cell) for column, cell in enumerate(row)]
        if any(cell != "" for cell in cells):
            # A shelf's name merged down over its segments belongs to each of those rows.
            for column, (last_row, value) in carried.items():
                if number <= last_row:
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = value
            for column, last_row in merged.get(number, ()):
                if column < min(len(cells), MAX_COLUMNS):
                    carried[column] = (last_row, cells[column])
            keep_row(rows, number, cells, source)
    return rows


def _hidden_structure(sheet: Any) -> tuple[set[tuple[int, int]], dict[int, list[tuple[int, int]]]]:
    """Formulas without a value, and cells merged downward: openpyxl's streaming reader shows both as blanks."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    unsaved: set[tuple[int, int]] = set()
    merged: dict[int, list[tuple[int, int]]] = {}
    with sheet._get_source() as stream:
        xml = stream.read()
    if re.search(rb"<(\w+:)?(f[ >]|mergeCell )", xml):
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            tag = element.tag.rpartition("}")[2]
            if tag == "c" and element.find("{*}f") is not None and element.get("r"):
                if not element.findtext("{*}v") and element.get("t") not in ("str", "inlineStr"):
                    row, column = coordinate_to_tuple(element.get("r"))
                    unsaved.add((row, column - 1))
            elif tag == "mergeCell":
                column, first_row, _, last_row = range_boundaries(element.get("ref"))
                merged.setdefault(first_row, []).append((column - 1, last_row))
            elif tag == "row":
                element.clear()
    return unsaved, merged


def _value(cell: Any) -> Cell:
    from openpyxl.utils.escape import unescape

    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(str(value), "is a spreadsheet error; mend its formula")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return trim(tidy(unescape(value) if "_x" in value else value))
    if isinstance(value, int) and (re.fullmatch("00+", cell.number_format) or abs(value) >= 2**53):
        return str(value).zfill(cell.number_format.count("0"))  # The user sees 007, not 7.
    if isinstance(value, int | float):
        return float(value)
    return Unreadable(str(value), "is a date or time; format the column as text or number and type it again")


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
