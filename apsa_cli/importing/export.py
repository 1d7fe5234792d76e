"""An export is one table of a shop's. Its fields are the columns that have been given a role, such as price."""

import dataclasses
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from apsa_cli.files.reading.cells import Cell, cell_text, cell_unit
from apsa_cli.files.reading.columns import Column, Frame
from apsa_cli.files.reading.long.table import LongTable
from apsa_cli.importing.conditions import Condition
from apsa_cli.importing.recipe import flag
from apsa_cli.importing.recognising.headings import Qualifiers
from apsa_cli.importing.roles import MISSING_COLUMN, MONEY, PACK_FIGURES, SHELF_PARTS, TEXTS, TIMES

# The meaning of a column of branches that stands for the names of a table's sheets, files or folders.
BY_NAME = "by name"
TIMES_SIGN = re.compile(r"\s*[x×*]\s*", re.IGNORECASE)


class ColumnPeriod(NamedTuple):
    """The day, week or month that a column is for. `label` names it, unless such columns can only be counted."""

    role: str
    label: Cell | None


@dataclasses.dataclass(eq=False)
class Field:
    """A column of an export with the role that it is read in.

    A vague role, such as cost, is narrowed once the values have settled it. A field is explicit if `--map` or the list
    of known exports gave its role, and is guessed otherwise.
    """

    index: int
    header: str
    role: str
    qualifiers: Qualifiers
    meaning: str = ""  # Of its name in the vocabulary.
    rank: int = 0
    is_explicit: bool = False
    is_plain: bool = True
    is_preset: bool = False  # Its role comes from the list of known exports, and not from the user.
    covers: ColumnPeriod | None = None
    part: int | None = None  # Of a cell like "12 x 15 x 5 cm".

    def column_in(self, frame: Frame) -> Column:
        column = frame.columns[self.index]
        return column if self.part is None else column.changed(partial(_part_of, self.part))


def _part_of(part: int, cell: Cell) -> Cell:
    sizes = TIMES_SIGN.split(cell_text(cell))
    unit = cell_unit(sizes[-1]) if part < len(sizes) and not cell_unit(sizes[part]) else None
    return f"{sizes[part]} {unit or ''}".strip() if part < len(sizes) > 1 else cell


def _sheet_of(path: Path, table: LongTable) -> str:
    return table.source.removeprefix(str(path)).partition(", sheet ")[2]


@dataclasses.dataclass(eq=False)
class Export:
    """One table of a shop's, with its fields, its filters and the counts of the rows that were left out."""

    path: Path
    table: LongTable
    paths: Sequence[Path] = ()  # Of each part, where several files are read as one table.
    fields: list[Field] = dataclasses.field(default_factory=list)
    # By column: why one with a known name is not used.
    passed_over: dict[int, str] = dataclasses.field(default_factory=dict)
    filters: dict[int, list[Condition]] = dataclasses.field(default_factory=dict)
    # Ignored columns that may hold a discount, a refund or tax, and are read to check that.
    watched: list[Field] = dataclasses.field(default_factory=list)
    # By place among the table's parts: how many rows were left out for each reason.
    left_out: dict[int, Counter[str]] = dataclasses.field(default_factory=lambda: defaultdict(Counter))
    # Headers that another kind of table has too, so that an option must name the file.
    shared_headers: Collection[str] = ()
    has_unit_rows: bool = False  # Each row is one unit sold.
    has_distinct_parts: bool = False  # Receipt numbers show that no line counts in two of its files.
    branch: Field | None = None  # The column by which `--each` divides its rows.
    # By place among the table's parts: the branch that it is named after.
    named_branches: dict[int, str] = dataclasses.field(default_factory=dict)
    is_psa: bool = False  # It is made from planogram files, whose prices and costs give way to any others.
    excluded: Collection[str] = ()  # The codes of products that it leaves out of the whole store.

    @property
    def source(self) -> str:
        return self.table.source

    @property
    def sheet(self) -> str:
        return _sheet_of(self.path, self.table.parts[0])

    @property
    def places(self) -> list[tuple[Path, str]]:
        """The file and the sheet of each of the table's parts."""
        parts = zip(self.paths or [self.path], self.table.parts, strict=True)
        return [(path, _sheet_of(path, table)) for path, table in parts]

    @property
    def name(self) -> str:
        return self.sheet or self.path.stem

    @property
    def only_fills(self) -> bool:
        """Whether the table is a filled-in incomplete.csv, which only supplies missing figures."""
        return MISSING_COLUMN in self.table.headers

    def all(self, *roles: str) -> list[Field]:
        return [field for role in roles for field in self.fields if field.role == role]

    def one(self, *roles: str) -> Field | None:
        return next(iter(self.all(*roles)), None)

    def traits(self, *roles: str) -> list[Field]:
        """Return the fields of these roles that describe a product, and not one of its places in today's layout."""
        return [field for field in self.all(*roles) if not (self.has_layout and field.role in ("facings", "planogram"))]

    def drop(self, field: Field, reason: str = "") -> None:
        self.fields.remove(field)
        self.passed_over[field.index] = reason

    @property
    def has_sales(self) -> bool:
        return bool(self.one("demand", "returns") or self.has_unit_rows) and not self.only_fills

    @property
    def may_have_unit_rows(self) -> bool:
        """Whether the table may have a row for each unit sold: it has no quantities, and its products recur."""
        product = self.one("product")
        if product is None or self.has_sales or self.has_layout or self.only_fills:
            return False
        names = product.column_in(self.table.head)
        return len(names.distinct) < int(names.filled.sum())

    def wanted_values(self, field: Field) -> list[str]:
        """Return the values of this field that `--where` asks for with an = sign."""
        return [condition.value for condition in self.filters.get(field.index, ()) if condition.operator == "="]

    @property
    def has_layout(self) -> bool:
        return bool(self.one("product") and self.one(*SHELF_PARTS))

    @property
    def is_shelves(self) -> bool:
        return not self.one("product") and bool(self.one(*SHELF_PARTS))

    @property
    def holds(self) -> tuple[str, ...]:
        has_products = self.traits(*TEXTS, *PACK_FIGURES, "other_code") or (not self.has_sales and self.one(*MONEY))
        found = {
            "sales": self.has_sales and self.one("product"),
            "products": has_products and self.one("product"),
            "shelves": self.is_shelves or (self.has_layout and self.one("capacity")),
            "today's layout": self.has_layout,
        }
        return tuple(kind for kind, is_held in found.items() if is_held)

    @property
    def unused(self) -> list[int]:
        taken = {field.index for field in self.fields if field.role != "ignore"} | self.filters.keys()
        return [at for at, header in enumerate(self.table.headers) if header and at not in taken]

    @property
    def unasked(self) -> list[int]:
        """The unused columns that the user has not said to ignore."""
        ignored = {field.index for field in self.all("ignore") if not field.is_preset}
        return [at for at in self.unused if at not in ignored]

    def load(self, on_progress: Callable[[float], None]) -> Frame:
        columns = {*(field.index for field in self.fields + self.watched if field.role != "ignore"), *self.filters}
        return self.table.load(columns, [field.index for field in self.all(*TIMES, "void")], on_progress)

    def mapping(self, role: str, header: str, name_file: bool = False) -> str:
        """Return the option that gives this header this role."""
        if not name_file and header not in self.shared_headers:
            return flag("map", f"{role}={header}")
        places = dict.fromkeys(sheet or path.name for path, sheet in self.places)
        return " ".join(flag("map", f"{role}={place}:{header}") for place in places)

    def question(self, field: Field, **readings: str) -> str:
        """Return the error for a column that can be read in several ways.

        `readings` says what it would be in each role.
        """
        choices = (f"{self.mapping(role, field.header)} if it {said}" for role, said in readings.items())
        return f'{self.source}: the column "{field.header}" can be read in several ways; add {", or ".join(choices)}'
