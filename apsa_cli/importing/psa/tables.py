"""Lays out .psa files as four tables for each: products, movement, shelves and layout."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from apsa_cli.domain.errors import some_names, warn
from apsa_cli.domain.sales.stock import DAYS_IN_A_WEEK
from apsa_cli.files.reading.cells import Cell
from apsa_cli.files.reading.long.listed import ListedTable
from apsa_cli.files.sales.shelves import shelf_name
from apsa_cli.importing.psa.catalogue import Catalogue, Entry, Placed
from apsa_cli.importing.psa.records import ID, UPC, Project
from apsa_cli.importing.psa.shelving import Shelf, shelves_of
from apsa_cli.importing.psa.versions import named_planograms

PRODUCTS, MOVEMENT, SHELVES, LAYOUT = KINDS = ("products", "movement", "shelves", "layout")
# The role of each column, by its header. The codes and the movement come before these.
_ADDRESS = {"Planogram": "planogram", "Bay": "bay", "Level": "level", "Shelf": "shelf"}
ROLES = {
    PRODUCTS: {
        **{"Name": "description", "Category": "group", "Brand": "brand", "Price": "price", "Unit cost": "unit_cost"},
        **{"Width": "width", "Height": "height", "Depth": "depth", "Measured in": "measured_in", "Weight": "weight"},
        **{"Case size": "case_size", "Facings high": "max_stack", "Units per facing": "stock_per_facing"},
    },
    MOVEMENT: {"Name": "description"},
    SHELVES: _ADDRESS
    | {"Elevation": "elevation", "Shelf width": "capacity", "Usable height": "shelf_height"}
    | {"Shelf depth": "shelf_depth", "Measured in": "measured_in"},
    LAYOUT: {"Name": "description", **_ADDRESS, "Position": "position", "Facings": "facings"},
}
CODES = ("Product code", "UPC", "ID")
# A header can state a whole number of days up to this.
_MOST_DAYS = 999
_Rows = list[tuple[int, list[Cell]]]


class PsaTable(ListedTable):
    """One of a file's tables. Its rows have the numbers of the file's rows that they come from."""

    def __init__(self, project: Project, kind: str, header: Sequence[str], rows: _Rows) -> None:
        super().__init__(f"{project.path} ({kind})", header, rows)
        self.project, self.kind = project, kind


class Tables(NamedTuple):
    tables: list[PsaTable]
    left_out: set[str]  # The codes of the products that are only on fixtures other than shelves.
    movement_warnings: list[str]  # These matter only if the movement is used.


def tables_of(projects: Sequence[Project]) -> Tables:
    """Return the tables of each file. A product that several files have is listed in only one of them."""
    named = named_planograms(projects)
    shelves = {name: shelves_of(project.path, planogram) for name, (project, planogram) in named.items()}
    catalogue = Catalogue(projects, [(*named[name], own) for name, own in shelves.items()])
    entries = [entry for entry in catalogue.entries if not entry.is_left_out]
    days, codes = _days(projects), _CodeColumns(catalogue)
    rows: dict[tuple[Project, str], _Rows] = {(project, kind): [] for project in projects for kind in KINDS}
    for entry in entries:
        project, product = entry.source
        movement = entry.ranked_trades[0].daily_movement * days
        rows[project, PRODUCTS].append((product.row, [*codes.cells(entry), *_product_cells(entry)]))
        rows[project, MOVEMENT].append((product.row, [*codes.cells(entry), _figure(movement), _text(entry, "name")]))
    for name, (project, _) in named.items():
        for shelf in shelves[name]:
            address = [name, str(shelf.bay), str(shelf.level), shelf_name(name, str(shelf.bay), shelf.level)]
            sizes = map(_figure, (shelf.capacity, shelf.height, shelf.depth))
            rows[project, SHELVES].append(
                (shelf.row, [*address, round(shelf.elevation, 6) + 0.0, *sizes, project.unit])
            )
            for place, (row, entry, facings) in enumerate(_facings(project, shelf, catalogue), 1):
                cells = [*codes.cells(entry), _text(entry, "name"), *address, float(place), float(facings)]
                rows[project, LAYOUT].append((row, cells))
    first = {PRODUCTS: codes.header, MOVEMENT: [*codes.header, f"Movement ({days} days)"], LAYOUT: codes.header}
    tables = [PsaTable(file, kind, [*first.get(kind, ()), *ROLES[kind]], own) for (file, kind), own in rows.items()]
    _warn_of_assumptions(projects, entries)
    left_out = _codes_of(entry for entry in catalogue.entries if entry.is_left_out) - _codes_of(entries)
    return Tables(tables, left_out, list(_movement_warnings(entries)))


class _CodeColumns:
    """The columns of codes, of which the first identifies a product."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._others = [kind for kind in (UPC, ID) if kind != catalogue.key]
        self.header = [CODES[0 if kind is None else 1 + kind] for kind in (catalogue.key, *self._others)]

    def cells(self, entry: Entry) -> list[Cell]:
        others = (next(filter(None, (own.codes[kind] for _, own in entry.records)), "") for kind in self._others)
        return [entry.code, *others]


def _days(projects: Sequence[Project]) -> int:
    """Return the days that the table of movement is for: the files' own, or a week if they differ."""
    days, *others = {project.days for project in projects}
    return int(days) if not others and days in range(1, _MOST_DAYS + 1) else DAYS_IN_A_WEEK


def _figure(number: float) -> Cell:
    """Return the cell for a figure. The format writes 0 for one that is unknown."""
    return float(round(number, 9)) or ""


def _text(entry: Entry, name: str) -> str:
    return next(filter(None, (getattr(product, name) for _, product in entry.records)), "")


def _product_cells(entry: Entry) -> list[Cell]:
    project, product = entry.source
    price = next(filter(None, (trade.performance.price for trade in entry.ranked_trades)), 0)
    cost = next(filter(None, (trade.unit_cost for trade in entry.ranked_trades)), 0)
    return [
        *(_text(entry, name) for name in ("name", "category", "brand")),
        *map(_figure, (price, cost, *entry.pack.size)),
        project.unit,
        *map(_figure, (product.weight, product.case_size, entry.max_stack, entry.stock_per_facing)),
    ]


def _facings(project: Project, shelf: Shelf, catalogue: Catalogue) -> Iterator[tuple[int, Entry, int]]:
    """Yield the row, the product and the facings of each run of one product's positions."""
    for entry, run in groupby(shelf.positions, lambda position: catalogue.entry_of[position.product]):
        positions = list(run)
        yield positions[0].row, entry, sum(entry.facings(Placed(project, shelf, own)) for own in positions)


def _codes_of(entries: Iterable[Entry]) -> set[str]:
    return {code for entry in entries for _, own in entry.records for code in (entry.code, *own.codes) if code}


def _about(entries: Iterable[Entry], message: str) -> Iterator[str]:
    """Yield the message for each file that has any of these products, with their codes in place of {}."""
    by_file: dict[Project, list[str]] = {}
    for entry in entries:
        by_file.setdefault(entry.source[0], []).append(entry.code)
    return (f"{project.path}: {message.replace('{}', some_names(codes))}" for project, codes in by_file.items())


def _warn_of_assumptions(projects: Sequence[Project], entries: Sequence[Entry]) -> None:
    for project in projects:
        if not project.planograms:
            warn(f"{project.path}: has no planogram, so only its products are read")
        for planogram in project.planograms:
            if not planogram.fixtures:
                warn(f"{project.path}, row {planogram.row}: this planogram has no fixtures; is the file cut short?")
    for message in (
        *_about(
            (entry for entry in entries if entry.pack.units > 1),
            "a facing of {} is a whole tray or case, in the store and in its plans",
        ),
        *_about(
            (entry for entry in entries if not all(map(entry.is_narrowest, entry.places))),
            "{} has facings of several widths, so today's length is counted in the narrowest",
        ),
        *_about(
            (
                entry
                for entry in entries
                if any(trade.performance.case_cost for trade in entry.trades)
                and not any(trade.unit_cost for trade in entry.trades)
            ),
            "the cost of a case of {} is not used, since the units in a case are not given",
        ),
    ):
        warn(message)


def _movement_warnings(entries: Sequence[Entry]) -> Iterator[str]:
    def rates(entry: Entry) -> set[float]:
        return {round(trade.daily_movement, 6) for trade in entry.trades} - {0}

    yield from _about(
        (entry for entry in entries if len(rates(entry)) > 1),
        "the movement of {} differs between planograms or files; the largest is used, and not their sum",
    )
    yield from _about(
        (entry for entry in entries if rates(entry) and not entry.places and entry.source[0].planograms),
        "{} is on no shelf but has movement, so a plan may add it; "
        "to prevent that, import a list that gives it max_facings 0",
    )
