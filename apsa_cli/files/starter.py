"""What `apsa init` writes: the shipped configs, and an example supermarket as CSV files and as a workbook."""

import csv
from pathlib import Path

from apsa_cli.domain.errors import warn
from apsa_cli.files.output import check_outputs, write_file
from apsa_cli.files.workbooks import workbook_bytes

_EXAMPLE = Path(__file__).with_name("example")
_SHEETS = {"products": "products.csv", "shelves": "shelves.csv", "rules": "rules.csv", "plan": "today.csv"}


def write_starter(folder: Path) -> None:
    """A file that is there already is the user's, and stays as it is."""
    contents = {folder / "configs" / path.name: path.read_bytes() for path in sorted(_configs().glob("*.yaml"))}
    contents |= {folder / "example" / name: (_EXAMPLE / name).read_bytes() for name in _SHEETS.values()}
    contents[folder / "example.xlsx"] = workbook_bytes({sheet: _typed_rows(name) for sheet, name in _SHEETS.items()})
    check_outputs(contents)
    for path, content in contents.items():
        if path.exists():
            warn(f"{path}: is there already, and is left as it is")
        else:
            write_file(path, content)


def _configs() -> Path:
    """Inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / "configs" if (package / "configs").is_dir() else package.parent / "configs"


def _typed_rows(name: str) -> list[list[object]]:
    with (_EXAMPLE / name).open(encoding="utf-8", newline="") as stream:
        return [[_typed(text) for text in row] for row in csv.reader(stream)]


def _typed(text: str) -> object:
    try:
        return float(text)
    except ValueError:
        return text or None
