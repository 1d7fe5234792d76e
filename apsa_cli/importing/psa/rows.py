"""Splits a .psa file into rows of cells, and checks that they are whole."""

import codecs
import io
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from apsa_cli.domain.errors import InputError
from apsa_cli.files.limits import MAX_ROW_CHARACTERS, MAX_ROWS
from apsa_cli.files.reading.grid import check_row_count, trim
from apsa_cli.files.reading.row_messages import MOST_ROWS_NAMED, warn_of_named_rows
from apsa_cli.files.reading.text import decode, marked_encoding, opened, read_bytes

PSA_SUFFIX = ".psa"
_FIRST_LINE = "PROSPACE SCHEMATIC FILE"
_START_BYTES = 400
# The kinds of row that are read, each with the fewest cells that any known version writes.
_FULL_ROWS = {
    "Project": 213,
    "Product": 274,
    "Planogram": 229,
    "Performance": 150,
    "Segment": 12,
    "Fixture": 158,
    "Position": 167,
}
_CODE_PAGE = re.compile(rb";\s*codepage\s*=\s*(\d{1,5})", re.IGNORECASE)
_CELL = re.compile(r"([^,\\]*(?:\\.[^,\\]*)*),")
_ESCAPE = re.compile(r'\\([,\\"rnt])')


class Row(NamedTuple):
    """A line of the file. Its kind is cell 0, and a cell beyond its end is blank."""

    number: int
    kind: str
    cells: Sequence[str]

    def text(self, at: int) -> str:
        """Return the cell on one line, without its escapes."""
        cell = self.cells[at] if at < len(self.cells) else ""
        if cell:
            cell = trim(" ".join(_ESCAPE.sub(lambda found: " " if found[1].isalpha() else found[1], cell).split()))
        return cell


def is_psa(path: Path) -> bool:
    """Return whether the file is named as a .psa file, or starts like one."""
    if not path.is_file():
        return False
    with opened(path) as stream:
        return path.suffix.lower() == PSA_SUFFIX or _has_first_line(stream.read(_START_BYTES))


def _has_first_line(start: bytes) -> bool:
    text = start.decode(marked_encoding(start) or "utf-8", errors="replace")
    return trim(text).upper().startswith(_FIRST_LINE)


def read_rows(path: Path, encoding: str | None) -> list[Row]:
    """Return the rows of the known kinds."""
    text, rows = _text(path, encoding), list[Row]()
    for number, line in enumerate(io.StringIO(text), 1):
        check_row_count(number, str(path), MAX_ROWS)
        if len(line) > MAX_ROW_CHARACTERS:
            raise InputError(f"{path}, row {number}: longer than the limit of {MAX_ROW_CHARACTERS:,} characters")
        if trim(line) and not line.startswith(";"):
            cells = _split(line.removesuffix("\n"))
            rows.append(Row(number, trim(cells[0]).capitalize(), cells))
    if rows[1:] and rows[-1].number > text.count("\n"):
        _refuse_cut_row(path, rows)
    rows = [row for row in rows if row.kind in _FULL_ROWS]
    _warn_of_uneven_rows(path, rows)
    return rows


def _text(path: Path, encoding: str | None) -> str:
    content = read_bytes(path)
    start = content[:_START_BYTES]
    if not _has_first_line(start):
        cause = f'is not "{_FIRST_LINE}", so this is no .psa file, or it has lost its start'
        raise InputError(f"{path}, row 1: {cause}; export it again" if content else f"{path}: is empty")
    if marked_encoding(start) in (None, "utf-8-sig") and (at := content.rstrip(b"\0").find(b"\0")) >= 0:
        row = len(content[: at + 1].splitlines())
        raise InputError(f"{path}, row {row}: holds bytes that are no text, so the file is damaged; export it again")
    return decode(content, str(path), encoding or _stated_code_page(start))


def _stated_code_page(start: bytes) -> str | None:
    """Return the code page for text that is not in Unicode. An editor may have left the header's 65001 behind."""
    found = _CODE_PAGE.search(start)
    try:
        return codecs.lookup(f"cp{int(found[1])}").name if found and found[1] != b"65001" else None
    except LookupError:
        return None


def _split(line: str) -> list[str]:
    # The space keeps a last backslash from escaping the comma that ends the last cell.
    return _CELL.findall(line + " ,") if "\\" in line else line.split(",")


def _refuse_cut_row(path: Path, rows: Sequence[Row]) -> None:
    """Refuse a last row without a line end, if it is shorter than the others of its kind."""
    *others, last = rows
    fewest = min((len(row.cells) for row in others if row.kind == last.kind), default=_FULL_ROWS.get(last.kind, 2))
    if len(last.cells) < fewest:
        raise InputError(
            f"{path}, row {last.number}: the file ends in the middle of this row, so the rest is lost; "
            "copy or export it again"
        )


def _warn_of_uneven_rows(path: Path, rows: Sequence[Row]) -> None:
    """Warn of a row that differs in length from the full rows of its kind, as a stray comma or line end makes it."""
    by_kind: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        by_kind[row.kind].append(row)
    for kind, own in by_kind.items():
        ((usual, count),) = Counter(len(row.cells) for row in own).most_common(1)
        if usual >= _FULL_ROWS[kind] and 2 * count > len(own):
            uneven = [row.number for row in own if len(row.cells) != usual]
            what = f"not {usual} cells long like the other {kind} rows; check it for a stray comma or line end"
            warn_of_row_numbers(path, uneven, what)


def warn_of_row_numbers(path: Path, numbers: Sequence[int], what: str) -> None:
    warn_of_named_rows(str(path), list(map(str, numbers[:MOST_ROWS_NAMED])), len(numbers), what)
