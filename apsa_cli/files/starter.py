"""What `apsa init` writes: the configs, each example store as CSV files and as a workbook, and exports."""

import csv
from pathlib import Path

from apsa_cli.domain.errors import warn
from apsa_cli.files.output import check_outputs, write_file
from apsa_cli.files.workbooks import workbook_bytes

_EXAMPLES = Path(__file__).with_name("examples")
_TABLES = ("products", "shelves", "rules", "today", "floor", "baskets")
# The sheet that holds each example's layout of today. APSA's --current looks for one named plan.
_LAYOUT_SHEETS = {"cereals": "today", "shop": "today", "example": "plan"}


def write_starter(folder: Path) -> None:
    """Write the starter files. One that is there already is the user's, and stays as it is."""
    contents = {folder / "configs" / path.name: path.read_bytes() for path in sorted(_configs().glob("*.yaml"))}
    for name, layout_sheet in _LAYOUT_SHEETS.items():
        files = [file for table in _TABLES if (file := _EXAMPLES / name / f"{table}.csv").exists()]
        contents |= {folder / name / file.name: file.read_bytes() for file in files}
        sheets = {layout_sheet if file.stem == "today" else file.stem: _typed_rows(file) for file in files}
        contents[folder / f"{name}.xlsx"] = workbook_bytes(sheets)
    for name in ("exports", "chain-exports"):
        contents |= {folder / name / file.name: file.read_bytes() for file in sorted((_EXAMPLES / name).iterdir())}
    check_outputs(contents)
    for path, content in contents.items():
        if path.exists():
            warn(f"{path}: is there already, and is left as it is")
        else:
            write_file(path, content)


def _configs() -> Path:
    """Return the folder of configs, which is inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / "configs" if (package / "configs").is_dir() else package.parent / "configs"


def _typed_rows(path: Path) -> list[list[object]]:
    """Return a CSV file's rows with their numbers as numbers. Product codes stay text."""
    with path.open(encoding="utf-8", newline="") as stream:
        rows = list(csv.reader(stream))
    is_name = [column in ("product", "other") for column in rows[0]]
    return [[text if stays else _typed(text) for text, stays in zip(row, is_name, strict=True)] for row in rows]


def _typed(text: str) -> object:
    try:
        return float(text)
    except ValueError:
        return text or None
