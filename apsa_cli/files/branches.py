"""A chain's folder, which holds a store for each branch, and the list of their names in branches.csv."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path

from apsa_cli.domain.errors import InputError
from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.headers import Schema
from apsa_cli.files.reading.names import Names
from apsa_cli.files.reading.sources import read_grid
from apsa_cli.files.reading.table import Table
from apsa_cli.files.store_tables import Rows

BRANCHES = Schema("branches", required=("branch", "folder"))
BRANCHES_FILE = f"{BRANCHES.name}.csv"
_LONGEST_NAME = 50  # Four bytes for each character still leave room within a file system's 255.
_SIGNS = " -_.,&+()'"
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)  # Windows keeps these names.
_FILE_SUFFIX = re.compile(r"\.(?=[A-Za-z]{2,8}$)")


def branch_folders(branches: Iterable[str], earlier: Mapping[str, str] | None = None) -> dict[str, str]:
    """Return the name of each branch's folder, which is never a path. A branch keeps its `earlier` one.

    The folders differ even on a disk that ignores case, and none is named like a file.
    """
    folders = dict(earlier or {})
    taken = set(map(_on_disk, folders.values()))
    wanted = {branch: plain_folder_name(branch) for branch in branches}
    # A branch whose name will do as it is has the first claim to it.
    for branch in sorted(wanted.keys() - folders.keys(), key=lambda name: (wanted[name] != name, name)):
        numbered = (wanted[branch] + f" ({number})" * (number > 1) for number in count(1))
        folders[branch] = next(name for name in numbered if _on_disk(name) not in taken)
        taken.add(_on_disk(folders[branch]))
    return {branch: folders[branch] for branch in wanted}


def plain_folder_name(branch: str) -> str:
    """Return the name with only letters, digits and harmless signs: `../A/B` gives `A B`."""
    text = unicodedata.normalize("NFC", branch)
    kept = "".join(own if own in _SIGNS or unicodedata.category(own)[0] in "LMN" else " " for own in text)
    name = _FILE_SUFFIX.sub(" ", " ".join(kept.split()).lstrip(_SIGNS)[:_LONGEST_NAME].rstrip(". "))
    name = " ".join(name.split())
    return f"Branch {name}".strip() if not name or _DEVICES.match(name) else name


def _on_disk(folder: str) -> str:
    return unicodedata.normalize("NFKC", folder).casefold()


def branch_rows(folders: Mapping[str, str]) -> Rows:
    return [BRANCHES.required, *folders.items()]


def listed_branches(chain: Path, encoding: str | None = None) -> dict[str, str]:
    """Return the folder of each branch in the chain's branches.csv, or nothing if it has no such file."""
    if not (path := chain / BRANCHES_FILE).is_file():
        return {}
    problems: list[str] = []
    folders: dict[str, str] = {}
    grid = read_grid(path, BRANCHES, encoding)
    every_text = Names(cell_text(cell) for _, cells in grid.rows for cell in cells)  # So a lone name is no heading.
    table = Table(grid, BRANCHES, problems, every_text, verbatim=True)
    for row in () if problems else table.rows:
        branch, folder = row.text("branch") or row.text("folder"), row.text("folder")
        if not folder or folder.startswith(".") or re.search(r"[/\\:\x00-\x1f]", folder):
            row.fault("folder", f"must be the name of a folder within {chain}")
        elif branch in folders or _on_disk(folder) in map(_on_disk, folders.values()):
            row.fault("branch" if branch in folders else "folder", "is listed twice")
        folders[branch] = folder
    if problems:
        raise InputError(*problems)
    return folders
