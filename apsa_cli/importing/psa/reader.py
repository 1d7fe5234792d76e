"""Reads a .psa file's rows as records, and reports each fault with its row."""

import re
from collections import defaultdict
from collections.abc import Container
from math import prod
from pathlib import Path

from apsa_cli.domain.errors import InputError, warn
from apsa_cli.domain.ranges import LARGEST_VALUE, SHORTEST_LENGTH
from apsa_cli.domain.sales.stock import DAYS_IN_A_WEEK
from apsa_cli.files.limits import MAX_PSA_FIXTURES
from apsa_cli.files.reading.cells import shown_cell
from apsa_cli.importing.psa.packs import ORIENTATIONS, Pack, Size, outer_pack, turned
from apsa_cli.importing.psa.records import ID, UPC, Fixture, Performance, Planogram, Position, Product, Project, Segment
from apsa_cli.importing.psa.rows import Row, read_rows, warn_of_row_numbers

_FIXTURE_TYPES = (
    *("shelf", "chest", "bin", "polygonal shelf", "rod", "lateral rod", "bar", "pegboard", "multi-row pegboard"),
    *("curved rod", "obstruction", "sign", "gravity feed", "space for another planogram"),
)
# By what a facing is (a tray, a case, a display, an alternate or a loose pack): the first of its cells in a Product.
_OUTER_PACKS = {1: 46, 2: 54, 3: 62, 4: 70, 5: 78}
_CASE, _STYLES = 2, range(-1, 7)
# When a Performance row's figure replaces the Product's.
_NEVER, _ALWAYS, _UNLESS_ZERO = range(3)
# A program in another locale may write a decimal comma, which it then escapes.
_NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_MOST_FAULTS = 200


def read_project(path: Path, encoding: str | None) -> Project:
    rows = read_rows(path, encoding)
    if not rows or rows[0].kind != "Project":
        place = (
            f"{path}, row {rows[0].number}: no Project row comes before it" if rows else f"{path}: has no Project row"
        )
        raise InputError(f"{place}, so the file is damaged; export it again")
    return _Reader(path, rows[0]).read(rows[1:])


class _Reader:
    """Reads the rows of one file, and gathers the faults in them."""

    def __init__(self, path: Path, first: Row) -> None:
        self._path, self._problems = path, list[str]()
        self._key = {"": UPC, "0": UPC, "1": ID}.get(first.text(3))
        self._days = self._number(first, 5, "days of movement") or DAYS_IN_A_WEEK
        self._unit = ("in", "cm")[self._choice(first, 12, "unit of length", range(2), 1)]
        if not first.text(12):
            warn(f"{path}, row {first.number}: names no unit, and is taken as cm; for inches, write 0 in its cell 12")
        self._overrides = [
            self._choice(first, at, "use of Performance", range(3), _UNLESS_ZERO) for at in (200, 197, 198)
        ]
        self._products: dict[tuple[str, str], Product] = {}
        self._by_code: dict[tuple[int, str], list[Product]] = defaultdict(list)
        self._planograms: list[Planogram] = []
        self._warnings: dict[str, list[int]] = defaultdict(list)  # The rows to warn of, by what each is.

    def read(self, rows: list[Row]) -> Project:
        for row in sorted(rows, key=lambda row: row.kind != "Product"):
            if row.kind == "Product":
                self._add_product(row)
            elif row.kind == "Planogram":
                name = row.text(1) or self._path.stem.strip()
                self._planograms.append(Planogram(row.number, name, self._number(row, 4, "height")))
            elif row.kind == "Project":
                self._fault(row, "is a second Project row; give each project as a file of its own")
            elif not self._planograms:
                self._fault(row, f"this {row.kind} comes before any Planogram row; export the file again")
            else:
                self._add_to(self._planograms[-1], row)
        if self._problems:
            raise InputError(*self._problems)
        for what, numbers in self._warnings.items():
            warn_of_row_numbers(self._path, numbers, what)
        return Project(self._path, self._key, self._days, self._unit, list(self._products.values()), self._planograms)

    def _add_to(self, planogram: Planogram, row: Row) -> None:
        if row.kind == "Segment":
            x, offset = (self._number(row, at, "x", is_signed=True) for at in (3, 10))
            planogram.segments.append(Segment(x, offset, self._number(row, 4, "width")))
        elif row.kind == "Fixture":
            planogram.fixtures.append(self._fixture(row, len(planogram.segments)))
        elif row.kind == "Performance":
            self._add_performance(planogram, row)
        elif not planogram.fixtures:
            self._fault(row, "this Position comes before any Fixture of its planogram; export the file again")
        elif position := self._position(row):
            planogram.fixtures[-1].positions.append(position)
        if max(len(planogram.segments), len(planogram.fixtures)) > MAX_PSA_FIXTURES:
            raise InputError(
                f"{self._path}, row {row.number}: more than the limit of {MAX_PSA_FIXTURES:,} {row.kind} rows "
                "in one planogram"
            )

    def _add_product(self, row: Row) -> None:
        codes, size = (row.text(1), row.text(2)), self._size(row, 5)
        counts = {
            style: [self._number(row, at + n, "count") for n in range(3, 7)] for style, at in _OUTER_PACKS.items()
        }
        packs = {
            style: outer_pack(size, self._size(row, at), counts[style][:3], counts[style][3])
            for style, at in _OUTER_PACKS.items()
            if row.text(at) or any(counts[style])
        }
        case_size, performance = counts[_CASE][3] or prod(counts[_CASE][:3]), self._performance(row, 36, 33, 34)
        texts, weight = (row.text(3), row.text(13), row.text(232)), self._number(row, 234, "weight")
        product = Product(row.number, codes, *texts, size, weight, case_size, performance, packs)
        first = self._products.setdefault(codes, product)
        if not any(codes):
            self._fault(row, "this Product has neither a UPC nor an ID; give it one")
        elif first is product:
            for kind, code in enumerate(codes):
                self._by_code[kind, code].append(product)
        elif (first.size, first.performance) != (size, performance):
            self._fault(row, f"has the UPC and the ID of row {first.row}, but other figures; delete one of them")

    def _add_performance(self, planogram: Planogram, row: Row) -> None:
        stated = self._performance(row, 7, 4, 5)
        if len(products := self._products_named(row)) != 1:
            self._warnings["the Performance of a product that the file lacks, and is ignored"].append(row.number)
            return
        figures = zip(stated, products[0].performance, self._overrides, strict=True)
        planogram.performance[products[0]] = Performance(
            *(new if when == _ALWAYS or (new and when != _NEVER) else old for new, old, when in figures)
        )

    def _fixture(self, row: Row, segments_before: int) -> Fixture:
        code = self._choice(row, 1, "type", range(100), 0)
        kind = _FIXTURE_TYPES[code] if code < len(_FIXTURE_TYPES) else f"fixture of type {code}"
        x, y, z = self._place(row)
        faults, (width, thickness, depth) = len(self._problems), self._size(row, 5, step=2)
        if kind == "shelf" and not width and len(self._problems) == faults:
            self._fault(row, "this shelf has no width in cell 5; correct it, or export the file again")
        room = max(self._number(row, 23, "usable height", is_signed=True), 0)
        can_combine = row.text(37) in ("1", "3")  # To both sides, or to the right.
        return Fixture(
            row.number, kind, x, width, y, round(y + thickness, 6), z, depth, room, can_combine, segments_before, []
        )

    def _position(self, row: Row) -> Position | None:
        style = self._choice(row, 13, "kind of facing", _STYLES, 0)
        orientation = max(self._choice(row, 29, "orientation", (-1, *ORIENTATIONS), 0), 0)
        wide, high, deep = (
            self._count(row, at, f"facings {way}") for at, way in enumerate(("wide", "high", "deep"), 14)
        )
        place, drawn = self._place(row), self._size(row, 33)
        if len(products := self._products_named(row)) != 1:
            named = " and ".join(f'the {kind} "{row.text(at)}"' for at, kind in ((1, "UPC"), (2, "ID")))
            have = "several Product rows have" if products else "no Product row has"
            self._fault(row, f"this Position has {named}, which {have}; export the file again")
            return None
        pack = self._facing(row, products[0], style, orientation, drawn)
        return Position(row.number, products[0], *place, pack, wide, max(high, 1), max(deep, 1))

    def _facing(self, row: Row, product: Product, style: int, orientation: int, drawn: Size) -> Pack:
        """Return one facing as the shopper sees it. The size that is `drawn` serves if the product has none."""
        unit = turned(product.size, orientation)
        if style not in _OUTER_PACKS:
            return Pack(unit if unit.width else drawn)
        outer = product.outer_packs.get(style)
        if outer and (size := turned(outer.size, orientation)).width:
            return Pack(size, outer.units)
        if drawn.width:
            return outer_pack(unit, drawn, (0, 0, 0), outer.units if outer else 0)
        self._warnings["a tray or a case whose size is not given, and is read as single units"].append(row.number)
        return Pack(unit)

    def _products_named(self, row: Row) -> list[Product]:
        """Return the products with both of the row's codes, or else with its key, or else with its only code."""
        codes = row.text(1), row.text(2)
        if product := self._products.get(codes):
            return [product]
        kinds = [kind for kind, code in enumerate(codes) if code and (kind == self._key or not all(codes))]
        return self._by_code.get((kinds[0], codes[kinds[0]]), []) if kinds else []

    def _performance(self, row: Row, movement: int, price: int, case_cost: int) -> Performance:
        sold = self._number(row, movement, "movement", is_signed=True)  # Returns may outweigh the sales.
        return Performance(sold, self._number(row, price, "price"), self._number(row, case_cost, "case cost"))

    def _place(self, row: Row) -> tuple[float, float, float]:
        x, y, z = (self._number(row, at, name, is_signed=True) for at, name in ((4, "x"), (6, "y"), (8, "z")))
        return x, y, z

    def _size(self, row: Row, first: int, step: int = 1) -> Size:
        lengths = (self._number(row, first + step * at, name) for at, name in enumerate(Size._fields))
        return Size(*(length if length >= SHORTEST_LENGTH else 0.0 for length in lengths))

    def _count(self, row: Row, at: int, name: str) -> int:
        count = self._number(row, at, name) if row.text(at) else 1
        if count != int(count):
            self._cell_fault(row, at, name, "is not a whole number")
        return int(count)

    def _choice(self, row: Row, at: int, name: str, codes: Container[int], default: int) -> int:
        code = self._number(row, at, name, is_signed=True) if row.text(at) else default
        if code in codes:
            return int(code)
        self._cell_fault(row, at, name, "is no code that apsa knows")
        return default

    def _number(self, row: Row, at: int, name: str, is_signed: bool = False) -> float:
        """Return the cell's number, or 0 for a blank or a fault."""
        if not (text := row.text(at)):
            return 0.0
        if not _NUMBER.fullmatch(text):
            self._cell_fault(row, at, name, "is not a number")
        elif abs(number := float(text.replace(",", ".")) + 0.0) > LARGEST_VALUE:
            self._cell_fault(row, at, name, "is too large")
        elif number < 0 and not is_signed:
            self._cell_fault(row, at, name, "must not be negative")
        else:
            return number
        return 0.0

    def _cell_fault(self, row: Row, at: int, name: str, fault: str) -> None:
        shown = shown_cell(row.text(at))
        self._fault(
            row, f'the {name} of this {row.kind} (cell {at}), "{shown}", {fault}; correct it, or export it again'
        )

    def _fault(self, row: Row, fault: str) -> None:
        self._problems.append(f"{self._path}, row {row.number}: {fault}")
        if len(self._problems) == _MOST_FAULTS:
            raise InputError(*self._problems)
