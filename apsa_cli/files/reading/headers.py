"""What a column's header says, however it is spelt."""

import difflib
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from apsa_cli.domain.errors import warn
from apsa_cli.files.reading.cells import Cell
from apsa_cli.files.reading.units import PERCENT, unit_in
from apsa_cli.files.reading.words import WORDS, word_set

_BRACKETS = re.compile(r"[(（]([^()（）]*)[)）]|\[([^\[\]]*)\]")
_INSTRUCTIONS, _WHOLE_INSTRUCTIONS = (tuple(word_set(WORDS["instructions"][kind])) for kind in ("starts", "whole"))


@dataclass(frozen=True)
class Schema:
    """A table's name (its sheet's name in a workbook), its columns, and which of them hold numbers and lengths.

    `other_sheet` is read where a workbook has no sheet of the table's name. `unread` are columns that mean
    something else, or that only other stores use, and that are therefore no misspellings.
    """

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    numeric: tuple[str, ...] = ()
    lengths: tuple[str, ...] = ()
    other_sheet: str | None = None
    unread: tuple[str, ...] = ()

    @cached_property
    def _columns_by_key(self) -> dict[str, str]:
        return {header_key(column): column for column in self.required + self.optional}

    def is_exact(self, header: Cell) -> bool:
        return isinstance(header, str) and header_key(header) in self._columns_by_key

    def column_for(self, header: Cell) -> str | None:
        if not isinstance(header, str):
            return None
        with_unit = (column for column in self.numeric if self._unit_after(column, header))
        return self._columns_by_key.get(header_key(header)) or next(with_unit, None)

    def header_score(self, cells: Collection[Cell]) -> int:
        return len({self.column_for(cell) for cell in cells} - {None})

    def header_unit(self, column: str, header: str) -> str | None:
        signs = re.sub(r"""[^%#"″”'′’]""", " ", unbracketed(header))
        return unit_in(bracketed(header)) or self._unit_after(column, header) or unit_in(signs)

    def _unit_after(self, column: str, header: str) -> str | None:
        """Return the unit that follows the column's name, as in `capacity_cm` and `Capacity in metres`."""
        key, name = header_key(header), column.replace("_", "")
        if not key.startswith(name):
            return None
        unit = unit_in(key[len(name) :]) or unit_in(key[len(name) :].removeprefix("in"))
        return unit if column in self.lengths or unit == PERCENT else None


@lru_cache(maxsize=1024)
def header_key(header: str) -> str:
    """Return a header's plain form: `Min Space (cm)`, `min-space` and `MIN_SPACE` all give `minspace`."""
    return re.sub(r"[\W_]", "", unbracketed(header)).lower()


def unbracketed(header: str) -> str:
    return _BRACKETS.sub("", header[:200])


def bracketed(header: str) -> str:
    return " ".join(found[0][1:-1] for found in _BRACKETS.finditer(header[:200])).strip()


def likeness(header: str, column: str) -> float:
    return difflib.SequenceMatcher(None, header_key(header), header_key(column)).ratio()


def lookalike(column: str, headers: Iterable[str], cutoff: float) -> str | None:
    """Return the header that was most likely meant as this column."""
    by_key, key = {header_key(header): header for header in headers}, header_key(column)
    nearest = difflib.get_close_matches(key, by_key, n=1, cutoff=cutoff)
    nearest += [other for other in by_key if key in other or other in word_set(WORDS["other_names"].get(column, ""))]
    return by_key[nearest[0]] if nearest else None


def warn_of_instructions(source: str, ignored: Iterable[str]) -> None:
    """Warn of ignored columns such as `locked`, since whoever fills one expects the plan to follow it."""
    for header in ignored:
        if header_key(header).startswith(_INSTRUCTIONS) or header_key(header) in _WHOLE_INSTRUCTIONS:
            warn(f'{source}: the column "{header}" looks like an instruction, but is ignored; no plan follows it')
