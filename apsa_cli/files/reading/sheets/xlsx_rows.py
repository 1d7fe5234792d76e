"""Cuts the XML of an .xlsx sheet into its cells, and finds its hidden rows, merged cells and uncalculated formulas."""

import re
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from apsa_cli.files.reading.sheets.markup import TAG_END, Markup, plain_xml, row_blocks
from apsa_cli.files.reading.sheets.sheet import Indices, Sheet

# The attribute that marks a formula's 0 in a column where no formula has another value.
STAND_IN = "stand-in"
_DATA = re.compile(rb"<([\w.-]+:)?sheetData\b" + TAG_END)
_ROW = re.compile(rb"""<row\b(?:[^>]*?\sr\s*=\s*["'](\d+))?""")
_HIDDEN = re.compile(rb"""hidden\s*=\s*["'][1t][^<>]*>""")
_ODD_REFERENCE = re.compile(rb"""<c((?:\s+(?!r\b)[\w:]+\s*=\s*["'][^"']*["'])*)\s+r\s*=\s*["'](\w+)["']""")
_FORMULA = re.compile(rb"<f\b[^>]*+>(?:(?<=/>)|[^<]*+</f>)")
_FORMULA_VALUE = re.compile(rb"<f/>\s*<v>([^<]+)</v>")
_NO_NUMBER = re.compile(rb"""\st\s*=\s*["'][^n]""")
_REFERENCE, _LONGEST_REFERENCE, _MOST_LETTERS = b'<c r="', 12, 3


class _Cells(NamedTuple):
    """Some filled cells. `pieces` holds their distinct XML after `<c` and the reference, and `which` each one's."""

    rows: Indices
    columns: Indices
    pieces: list[bytes]
    which: Indices


def read_rows(xml: bytes, sheet: Sheet) -> Iterator[float]:
    xml = plain_xml(xml)
    if not (data := _DATA.search(xml)):
        raise ValueError("it has no sheetData")
    prefix = data[1] or b""
    end = data.end() if data[0].endswith(b"/>") else xml.rindex(b"</%ssheetData" % prefix)
    for merged in ElementTree.fromstring(xml[: data.end()] + xml[end:]).iterfind("{*}mergeCells/{*}mergeCell"):
        corners = re.findall(r"([A-Z]+)(\d+)", merged.attrib["ref"])
        (left, top), (right, bottom) = corners[0], corners[-1]
        sheet.merge(range(int(top), int(bottom) + 1), range(_column_number(left) - 1, _column_number(right)))
    last_row, zeros, calculated = 0, list[tuple[Indices, Indices]](), set[int]()
    for block, share in row_blocks(xml, range(data.end(), end), re.compile(rb"<%srow\b" % re.escape(prefix))):
        if prefix:
            block = block.replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</")
        block, formulas = _FORMULA.subn(b"<f/>", block)  # They differ from row to row, where their values recur.
        numbers = [last_row := int(stated or last_row + 1) for stated in _ROW.findall(block)]
        cells = _cells(block, np.array(numbers), sheet)
        sheet.add(*cells)
        if formulas:
            has_value, is_zero = np.array(list(map(_formula_value, cells.pieces)))[cells.which].T
            calculated.update(np.unique(cells.columns[has_value & ~is_zero]).tolist())
            zeros.append((cells.rows[is_zero], cells.columns[is_zero]))
        yield share
    for rows, columns in zeros:
        uncalculated = ~np.isin(columns, list(calculated))
        sheet.replace(rows[uncalculated], columns[uncalculated], b' %s="1"/>' % STAND_IN.encode())


def _column_number(letters: str) -> int:
    return reduce(lambda number, letter: 26 * number + ord(letter) - ord("A") + 1, letters, 0)


def _cells(block: bytes, row_numbers: Indices, sheet: Sheet) -> _Cells:
    markup = Markup(block)
    cells = markup.tags_named(b"c")
    if not markup.reads(markup.tags[cells], _REFERENCE).all():
        markup = Markup(_ODD_REFERENCE.sub(rb'<c r="\2"\1', block))
    rows = markup.tags_named(b"row")
    for found in _HIDDEN.finditer(markup.xml):
        sheet.hidden_rows.update(row_numbers[rows == np.searchsorted(markup.tags, found.start()) - 1].tolist())
    row_of = np.searchsorted(rows, cells) - 1
    columns, starts = _references(markup, markup.tags[cells])
    # A cell without a reference follows the one before it in its row.
    position = np.arange(len(cells))
    anchor = np.maximum.accumulate(np.where((columns >= 0) | (np.diff(row_of, prepend=-1) > 0), position, 0))
    columns = np.maximum(columns, 0)[anchor] + position - anchor
    filled = np.isin(markup.bytes[markup.tags[cells + 1] + 1], list(b"vfi"))  # <v>, <f> or <is> comes next.
    closing = markup.tags_named(b"/c")
    ends = markup.tags[closing[np.searchsorted(closing, cells[filled])]] + len(b"</c>")
    return _Cells(row_numbers[row_of[filled]], columns[filled], *markup.distinct(starts[filled], ends))


def _references(markup: Markup, tags: Indices) -> tuple[Indices, Indices]:
    """Return each cell's column, or -1 if it states none, and where the rest of its tag starts."""
    is_stated = markup.reads(tags, _REFERENCE)
    reference = markup.windows(_LONGEST_REFERENCE)[tags + len(_REFERENCE)]
    columns, is_letter = np.zeros(len(tags), np.int32), is_stated
    for letter in reference.T[:_MOST_LETTERS]:
        is_letter = is_letter & (letter >= ord("A"))
        columns = np.where(is_letter, 26 * columns + letter - (ord("A") - 1), columns)
    lengths = np.where(is_stated, len(_REFERENCE) + 1 + (reference == ord('"')).argmax(axis=1), len(b"<c"))
    return columns - 1, tags + lengths


def _formula_value(piece: bytes) -> tuple[bool, bool]:
    """Return whether the cell is a formula with a saved value, and whether that is the number 0."""
    found = _FORMULA_VALUE.search(piece)
    return bool(found), bool(found and found[1] == b"0" and not _NO_NUMBER.search(piece))
