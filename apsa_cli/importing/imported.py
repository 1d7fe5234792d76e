"""What an import did."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class ImportedTable:
    """One file or sheet. `columns` gives what each header was taken for, and `ignored` any reason why not.

    `left_out` counts the rows that are not among `rows`, by reason. `units` and `revenue` are net of returns.
    """

    source: str
    holds: tuple[str, ...]
    rows: int
    period: str
    columns: dict[str, str]
    ignored: dict[str, str]
    left_out: dict[str, int] = field(default_factory=dict)
    units: float | None = None
    revenue: float | None = None
    branch: str = ""  # The one that it is for, by the name of its sheet, file or folder.


@dataclass(frozen=True)
class ImportedSales:
    """All the sales that were read, for their whole period. Money is after discounts, and before any known tax.

    `revenue` and `profit` leave out the products for which they are not known, and those are counted.
    """

    period: str
    units: float
    revenue: float
    profit: float
    products: int
    products_without_price: int
    products_without_profit: int


@dataclass(frozen=True)
class ImportedBranch:
    """One branch of a chain. One without shelves has no `folder`, and a new one has no `sales`."""

    name: str
    folder: Path | None
    products: tuple[str, ...]
    incomplete: tuple[str, ...]
    shelves: tuple[str, ...]
    written: tuple[str, ...]
    sales: ImportedSales | None


@dataclass(frozen=True)
class Imported:
    """A store, or a chain. A chain has the products and sales of all its `branches`, and those have the shelves."""

    folder: Path
    tables: tuple[ImportedTable, ...]
    products: tuple[str, ...]
    incomplete: tuple[str, ...]
    shelves: tuple[str, ...]
    length_unit: str | None
    written: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    sales: ImportedSales | None = None
    planograms: dict[str, tuple[str, ...]] = field(default_factory=dict)  # The bays of each, from left to right.
    branches: tuple[ImportedBranch, ...] = ()
