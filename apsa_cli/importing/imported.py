"""What an import did."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ImportedTable:
    """One file or sheet. `columns` gives what each header was taken for, and `ignored` any reason why not."""

    source: str
    holds: tuple[str, ...]
    rows: int
    period: str
    columns: dict[str, str]
    ignored: dict[str, str]


@dataclass(frozen=True)
class Imported:
    folder: Path
    tables: tuple[ImportedTable, ...]
    products: tuple[str, ...]
    incomplete: tuple[str, ...]
    shelves: tuple[str, ...]
    length_unit: str | None
    written: tuple[str, ...]
    warnings: tuple[str, ...] = ()
