"""Reads LibreOffice's .ods. The libraries for it drop errors, formats or hidden rows, so its XML is read here."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any
from xml.etree import ElementTree

import numpy as np

from apsa_cli.files.limits import MAX_COLUMNS
from apsa_cli.files.reading.cells import (
    UNSAVED_FORMULA,
    Cell,
    FormulaZero,
    Measure,
    date_cell,
    error_cell,
    plain_number,
)
from apsa_cli.files.reading.grid import text_cell
from apsa_cli.files.reading.sheets.markup import TAG_END, Markup, decoded, plain_xml, row_blocks, unpacked
from apsa_cli.files.reading.sheets.sheet import Indices, Sheet
from apsa_cli.files.reading.units import PERCENT, unit_in

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_TABLE_TAG = re.compile(rb":table\s" + TAG_END)
_FORMULA = re.compile(rb""":formula=(?:"[^"]++"|'[^']++')""")
_START_TAG = re.compile(TAG_END)
_COUNTS = [re.compile(rb"""%s=["'](\d+)""" % name) for name in (b"-repeated", b"rows-spanned", b"columns-spanned")]
_HIDDEN = re.compile(rb""":visibility=["'](?!visible)""")
_HOLDS_VALUE = re.compile(rb":value-type=|:formula=|:p[ >]")
_DAY = b':date-value="'
_DAY_LENGTH = len(_DAY + b"2026-03-02")
_ROWS_AND_CELLS = (b"table-row", b"table-cell", b"covered-table-cell")
_ROW, _HIDDEN_ROW, _EMPTY, _FILLED = range(4)
_LONGEST_PADDING, _MOST_REPEATS = 1_000, 2**25


class OdsReader:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        if b"<manifest:encryption-data" in archive.read("META-INF/manifest.xml"):
            raise ValueError("it has a password")
        # All sheets are in one document. A piece of it is parsed behind the head, which declares the namespaces.
        self._xml = plain_xml(unpacked(archive, "content.xml"))
        tags = [(self._xml.rindex(b"<", 0, tag.start()), tag) for tag in _TABLE_TAG.finditer(self._xml)]
        tags = [(start, tag) for start, tag in tags if self._xml[start + 1 : tag.start()].isalnum()]
        self._head, self._prefix = self._xml[: tags[0][0]], self._xml[tags[0][0] + 1 : tags[0][1].start() + 1]
        self._is_1904 = bool(re.search(rb"null-date [^>]*1904-01-01", self._head))
        hidden_styles = {
            style.get(_STYLE + "name")
            for style in self._parsed(b"").iter(_STYLE + "style")
            if any(properties.get(_TABLE + "display") == "false" for properties in style)
        }
        self.is_hidden: dict[str, bool] = {}
        self._spans: dict[str, range] = {}
        for (start, tag), end in zip(tags, [*(start for start, _ in tags[1:]), len(self._xml)], strict=True):
            table = next(self._parsed(self._xml[start : tag.end()]).iter(_TABLE + "table"))
            if title := table.get(_TABLE + "name"):
                self.is_hidden[title] = table.get(_TABLE + "style-name", "") in hidden_styles
                self._spans[title] = range(tag.end(), end)

    def read(self, title: str, sheet: Sheet) -> Iterator[float]:
        last_row = 0
        for block, share in row_blocks(self._xml, self._spans[title], re.compile(rb"<%stable-row[\s>]" % self._prefix)):
            # Formulas differ from row to row, where their values recur.
            markup = Markup(_FORMULA.sub(b':formula="="', block) if b":formula=" in block else block)
            tags = np.concatenate([markup.tags_named(self._prefix + name) for name in _ROWS_AND_CELLS])
            if len(starts := markup.tags[np.sort(tags)]):
                pieces, which = markup.distinct(starts + 1 + len(self._prefix), np.append(starts[1:], len(markup.xml)))
                last_row = _add_rows(sheet, pieces, _descriptions(pieces), which, last_row)
            yield share

    def decode(self, saved: Sequence[bytes], is_dated: bool) -> list[Cell]:
        def parse(pieces: Sequence[bytes]) -> list[Cell]:
            row = self._parsed((b"<" + self._prefix).join([b"", *map(_own_element, pieces)]))
            values = [_value(cell, self._is_1904) for cell in row.iter(_TABLE + "table-cell")]
            if len(values) != len(pieces):
                raise ValueError("a cell is not closed")
            return values

        if not is_dated:
            return parse(saved)
        # Any cell of a day serves for all of that day.
        days = [piece[at : at + _DAY_LENGTH] if (at := piece.find(_DAY)) >= 0 else piece for piece in saved]
        samples = dict(zip(days, saved, strict=True))
        cells = dict(zip(samples, decoded(list(samples.values()), is_dated, parse), strict=True))
        return list(map(cells.__getitem__, days))

    def _parsed(self, xml: bytes) -> ElementTree.Element:
        """Parse the document with this piece of XML in place of its sheets."""
        builder = ElementTree.TreeBuilder()
        root = builder.start("root", {})
        parser: Any = ElementTree.XMLParser(target=builder)
        parser.feed(self._head + xml)
        if hasattr(parser, "flush"):  # Newer parsers hold back the end of what they are fed.
            parser.flush()
        return root


def _add_rows(sheet: Sheet, pieces: list[bytes], descriptions: Indices, which: Indices, last_row: int) -> int:
    """Add a block of rows to the sheet, and return the number of its last.

    `which` numbers the block's rows and cells, each of which may be repeated.
    """
    kinds, repeats, heights, widths = descriptions[which].T
    is_row = kinds <= _HIDDEN_ROW
    row_of, row_repeats = np.cumsum(is_row) - 1, repeats[is_row]
    first_rows = last_row + 1 + np.cumsum(row_repeats) - row_repeats
    ends = np.cumsum(repeats * ~is_row)
    first_columns = ends - repeats - ends[is_row][row_of]
    filled = np.flatnonzero(kinds == _FILLED)
    # One past the limit is enough for the row to be refused.
    across, down = np.minimum(repeats[filled], MAX_COLUMNS + 1), row_repeats[row_of[filled]]
    filled_rows = np.flatnonzero(np.bincount(row_of[filled]))
    sheet.make_room(int(row_repeats[filled_rows].sum()), int((across * down).sum()))
    for row in filled_rows[kinds[is_row][filled_rows] == _HIDDEN_ROW]:
        sheet.hidden_rows.update(range(first_rows[row], first_rows[row] + row_repeats[row]))
    for at in filled[(heights[filled] > 1) | (widths[filled] > 1)]:
        top, left = first_rows[row_of[at]], first_columns[at]
        sheet.merge(range(top, top + heights[at]), range(left, left + widths[at]))
    copies = across * down
    cell, width = np.repeat(filled, copies), np.repeat(across, copies)
    copy = np.arange(len(cell)) - np.repeat(np.cumsum(copies) - copies, copies)
    rows = first_rows[row_of[cell]] + copy // width
    order = np.argsort(rows, kind="stable")
    sheet.add(rows[order], (first_columns[cell] + copy % width)[order], pieces, which[cell][order])
    return last_row + int(row_repeats.sum())


def _descriptions(pieces: list[bytes]) -> Indices:
    """Return what `_described` says of each piece. Most are single cells with a value, which need no closer look."""
    found = np.tile([_FILLED, 1, 1, 1], (len(pieces), 1))
    for at, piece in enumerate(pieces):
        if b"number-" in piece or not (piece.startswith(b"table-cell") and b":value-type=" in piece):
            found[at] = _described(piece)
    return found


def _described(piece: bytes) -> tuple[int, ...]:
    """Return what the piece starts with, how often that is repeated, and how many rows and columns it spans."""
    counts = [1, 1, 1]
    if b"number-" in piece:
        tag = _start_tag(piece)
        counts = [min(int(found[1]), _MOST_REPEATS) if (found := p.search(tag)) else 1 for p in _COUNTS]
    if piece.startswith(b"table-row"):
        kind = _HIDDEN_ROW if _HIDDEN.search(_start_tag(piece)) else _ROW
    else:
        kind = _FILLED if piece.startswith(b"table-cell") and _HOLDS_VALUE.search(piece) else _EMPTY
    return kind, *counts


def _start_tag(piece: bytes) -> bytes:
    if not (tag := _START_TAG.match(piece)):
        raise ValueError("a tag is not closed")
    return tag[0]


def _own_element(piece: bytes) -> bytes:
    """Return the cell's own XML, without the closing tags that follow a row's last cell."""
    cell, end_tag, _ = piece.rpartition(b":table-cell>")
    return cell + end_tag or _start_tag(piece)


def _value(element: ElementTree.Element, is_1904: bool) -> Cell:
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
        return _number(float(value), shown, kind, bool(formula), is_1904)
    if formula and not paragraphs and kind != "string":
        return UNSAVED_FORMULA
    return text_cell(element.get(_OFFICE + "string-value") or shown)


def _number(value: float, shown: str, kind: str, is_formula: bool, is_1904: bool) -> Cell:
    if is_formula and value == 0:
        return FormulaZero()
    if re.fullmatch(r"0\d+", shown) and float(shown) == value:
        return shown
    unit = PERCENT if kind == "percentage" else unit_in(re.sub(r"^\D*[\d\W]*\d", "", shown))
    if not unit:
        return plain_number(value, is_1904)
    # Where the sign is only shown, the cell holds 31 for 31%.
    return Measure(value / 100 if unit == PERCENT and kind != "percentage" else value, unit)


def _text(element: ElementTree.Element) -> str:
    if element.tag == _TEXT + "s":
        return " " * min(int(element.get(_TEXT + "c", 1)), _LONGEST_PADDING)
    if element.tag in (_TEXT + "tab", _TEXT + "line-break"):
        return "\t" if element.tag.endswith("tab") else "\n"
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
