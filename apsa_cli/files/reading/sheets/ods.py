"""Reads LibreOffice's .ods. The libraries for it drop errors, formats or hidden rows, so its XML is read here."""

import re
import zipfile
from collections.abc import Iterator
from datetime import date
from typing import Any
from xml.etree import ElementTree

from apsa_cli.files.limits import MAX_COLUMNS, MEGABYTE
from apsa_cli.files.reading.cells import UNSAVED_FORMULA, Cell, FormulaZero, Measure
from apsa_cli.files.reading.sheets.sheet import SheetBuilder, date_cell, error_cell, text_cell
from apsa_cli.files.reading.units import PERCENT, unit_in

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_TABLE_TAG = re.compile(rb"""<\w+:table\s(?:"[^"]*"|'[^']*'|[^>"'])*>""")
_LONGEST_PADDING = 1_000


class OdsReader:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        if b"<manifest:encryption-data" in archive.read("META-INF/manifest.xml"):
            raise ValueError("it has a password")
        # All sheets are in one document. Each is parsed alone, behind the head that declares the namespaces.
        self._xml = archive.read("content.xml")
        tags = list(_TABLE_TAG.finditer(self._xml))
        self._head = self._xml[: tags[0].start()]
        hidden_styles = {
            style.get(_STYLE + "name")
            for style in self._elements(b"", "end", _STYLE + "style")
            if any(properties.get(_TABLE + "display") == "false" for properties in style)
        }
        self.is_hidden: dict[str, bool] = {}
        self._spans: dict[str, slice] = {}
        for tag, end in zip(tags, [*(tag.start() for tag in tags[1:]), len(self._xml)], strict=True):
            table = next(self._elements(tag[0], "start", _TABLE + "table"))
            if title := table.get(_TABLE + "name"):
                self.is_hidden[title] = table.get(_TABLE + "style-name", "") in hidden_styles
                self._spans[title] = slice(tag.start(), end)

    def read(self, title: str, sheet: SheetBuilder) -> None:
        xml, number = self._xml[self._spans[title]], 1
        sheet.check_size(xml, row_end=b":table-row>", value=b"value-type=")
        for row in self._elements(xml, "end", _TABLE + "table-row"):
            cells, repeats = _cells(row, number, sheet), int(row.get(_TABLE + "number-rows-repeated", 1))
            for copy in range(number, number + repeats) if cells else ():
                sheet.add(copy, list(cells))
                if row.get(_TABLE + "visibility", "visible") != "visible":
                    sheet.grid.hidden_rows.add(copy)
            number += repeats
            row.clear()

    def _elements(self, xml: bytes, event: Any, tag: str) -> Iterator[ElementTree.Element]:
        parser: Any = ElementTree.XMLPullParser([event])
        for chunk in (self._head, *(xml[at : at + MEGABYTE] for at in range(0, len(xml), MEGABYTE))):
            parser.feed(chunk)
            if hasattr(parser, "flush"):  # Newer parsers hold back the end of a chunk.
                parser.flush()
            yield from (element for _, element in parser.read_events() if element.tag == tag)


def _cells(row: ElementTree.Element, number: int, sheet: SheetBuilder) -> list[Cell]:
    cells: list[Cell] = []
    column = 0
    for element in row:
        repeats = int(element.get(_TABLE + "number-columns-repeated", 1))
        if element.tag == _TABLE + "table-cell" and (value := _value(element)) != "":
            # One past the limit is enough for the row to be refused.
            cells += [""] * (min(column, MAX_COLUMNS) - len(cells)) + [value] * min(repeats, MAX_COLUMNS + 1)
            if (span := int(element.get(_TABLE + "number-rows-spanned", 1))) > 1:
                sheet.merge_down(column, number, number + span - 1)
        column += repeats
        if len(cells) > MAX_COLUMNS:
            break
    return cells


def _value(element: ElementTree.Element) -> Cell:
    kind, formula = element.get(_OFFICE + "value-type"), element.get(_TABLE + "formula")
    paragraphs = element.findall(_TEXT + "p")
    shown = "\n".join(map(_text, paragraphs))
    if element.get(_CALC_TYPE) == "error" or (formula and re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", shown)):
        return error_cell(shown)
    if kind in ("date", "time"):
        day = re.match(r"\d{4}-\d\d-\d\d", element.get(_OFFICE + "date-value", ""))
        return date_cell(shown, date.fromisoformat(day[0]) if day else None)
    if kind == "boolean":
        return element.get(_OFFICE + "boolean-value", "").lower()
    if kind in ("float", "percentage", "currency") and (value := element.get(_OFFICE + "value")):
        return _number(float(value), shown, kind, bool(formula))
    if formula and not paragraphs and kind != "string":
        return UNSAVED_FORMULA
    return text_cell(element.get(_OFFICE + "string-value") or shown)


def _number(value: float, shown: str, kind: str, is_formula: bool) -> Cell:
    if is_formula and value == 0:
        return FormulaZero()
    if re.fullmatch(r"0\d+", shown) and float(shown) == value:
        return shown
    unit = PERCENT if kind == "percentage" else unit_in(re.sub(r"^\D*[\d\W]*\d", "", shown))
    # Where the sign is only shown, the cell holds 31 for 31%.
    return Measure(value / 100 if unit == PERCENT and kind != "percentage" else value, unit) if unit else value


def _text(element: ElementTree.Element) -> str:
    if element.tag == _TEXT + "s":
        return " " * min(int(element.get(_TEXT + "c", 1)), _LONGEST_PADDING)
    if element.tag in (_TEXT + "tab", _TEXT + "line-break"):
        return "\t" if element.tag.endswith("tab") else "\n"
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
