"""Reads .xlsx, plain or strict. openpyxl gives the values, and the XML itself what its streaming reader leaves out."""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from datetime import date
from functools import cached_property
from typing import Any
from xml.etree import ElementTree

from openpyxl import load_workbook
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.escape import unescape

from apsa_cli.domain.errors import InputError
from apsa_cli.files.reading.cells import UNSAVED_FORMULA, Cell, FormulaZero
from apsa_cli.files.reading.sheets.sheet import SheetBuilder, date_cell, error_cell, number_cell, text_cell

_EXCEL_ROWS = 1_048_576
_TRUE = ("1", "true")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_HAS_MARKS = re.compile(rb"<(\w+:)?(f[ >/]|mergeCell )|hidden=.[1t]")


class XlsxReader:
    def __init__(self, archive: zipfile.ZipFile, content: bytes) -> None:
        self._archive, self._content = archive, content
        main = next(path for kind, path in self._relations("").values() if kind == "officeDocument")
        if main.endswith(".bin"):
            raise ValueError("it is a binary .xlsb")
        root, parts = ElementTree.fromstring(archive.read(main)), self._relations(main)
        self._is_strict = bool(_STRICT.search(root.tag.encode()))
        # A program that writes formulas without working them out asks the spreadsheet to do so.
        self._was_not_calculated = any(calc.get("fullCalcOnLoad") in _TRUE for calc in root.iterfind("{*}calcPr"))
        self.is_hidden: dict[str, bool] = {}
        self._paths: dict[str, str] = {}
        for sheet in root.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            if link in parts and parts[link][0] == "worksheet":
                self.is_hidden[sheet.attrib["name"]] = sheet.get("state", "visible") != "visible"
                self._paths[sheet.attrib["name"]] = parts[link][1]

    def read(self, title: str, sheet: SheetBuilder) -> None:
        xml = self._archive.read(self._paths[title])
        sheet.check_size(xml, row_end=b"row>", value=rb"[^>]</(\w+:)?[vt]>")
        formulas = self._read_marks(xml, sheet) if _HAS_MARKS.search(xml) else {}
        values = self._book[title]
        values.reset_dimensions()  # Some writers state a wrong size.
        for number, row in enumerate(values.iter_rows(max_row=None, max_col=None), 1):
            if number > _EXCEL_ROWS:
                raise InputError(f"{sheet.grid.source}: more rows than a sheet can have")
            sheet.add(number, [formulas.get((number, column), _value(cell)) for column, cell in enumerate(row)])

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one links to."""
        folder, name = posixpath.split(part)
        links = ElementTree.fromstring(self._archive.read(posixpath.join(folder, "_rels", name + ".rels")))
        paths = (posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/") for link in links)
        return {
            link.attrib["Id"]: (link.attrib["Type"].rpartition("/")[2], path)
            for link, path in zip(links, paths, strict=True)
        }

    @cached_property
    def _book(self) -> Any:
        stream = io.BytesIO(b"" if self._is_strict else self._content)
        if self._is_strict:  # It differs in the names of its namespaces, and openpyxl knows only the plain ones.
            with zipfile.ZipFile(stream, "w") as plain:
                for name in self._archive.namelist():
                    plain.writestr(
                        name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", self._archive.read(name))
                    )
        return load_workbook(stream, read_only=True, data_only=True)

    def _read_marks(self, xml: bytes, sheet: SheetBuilder) -> dict[tuple[int, int], Cell]:
        """Note the merged cells and hidden rows. Returns the formulas whose saved values are missing or in doubt."""
        formulas: dict[tuple[int, int], Cell] = {}
        zeros: dict[int, list[int]] = defaultdict(list)
        calculated: set[int] = set()
        number = 0
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            tag = element.tag.rpartition("}")[2]
            if tag == "mergeCell":
                column, first_row, _, last_row = range_boundaries(element.get("ref"))
                sheet.merge_down(column - 1, first_row, last_row)
            elif tag == "row":
                number, column = int(element.get("r", number + 1)), -1
                if element.get("hidden") in _TRUE:
                    sheet.grid.hidden_rows.add(number)
                for cell in element.iterfind("{*}c"):
                    column = coordinate_to_tuple(cell.get("r"))[1] - 1 if cell.get("r") else column + 1
                    if cell.find("{*}f") is None:
                        continue
                    value, kind = cell.findtext("{*}v"), cell.get("t", "n")
                    if not value and (kind not in ("str", "inlineStr") or (self._was_not_calculated and value is None)):
                        formulas[number, column] = UNSAVED_FORMULA
                    elif value == "0" and kind == "n":
                        zeros[column].append(number)
                    elif value:
                        calculated.add(column)
                element.clear()
        stand_in = UNSAVED_FORMULA if self._was_not_calculated else FormulaZero()
        return formulas | {(row, column): stand_in for column in zeros.keys() - calculated for row in zeros[column]}


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return error_cell(str(value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return text_cell(unescape(value) if "_x" in value else value)
    if isinstance(value, int | float):
        return number_cell(value, cell.number_format)
    return date_cell(str(value), date.fromordinal(value.toordinal()) if isinstance(value, date) else None)
