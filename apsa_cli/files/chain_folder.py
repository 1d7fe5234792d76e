"""Tells a chain's folder from a store's, and finds its branches."""

from pathlib import Path

from apsa_cli.domain.errors import InputError, some_names, warn
from apsa_cli.files.branches import BRANCHES_FILE, listed_branches
from apsa_cli.files.store_sources import store_files


def is_chain(path: Path) -> bool:
    """Return whether the folder is no store itself, and has a list of branches or else folders that are stores.

    The unrelated examples that `apsa init` writes are no chain. They show by a workbook beside each folder.
    """
    if not path.is_dir() or store_files(path):
        return False
    has_workbook = [(path / f"{name}.xlsx").exists() for name in _store_folders(path)]
    return (path / BRANCHES_FILE).is_file() or (bool(has_workbook) and not any(has_workbook))


def folders_of_branches(chain: Path, encoding: str | None) -> dict[str, str]:
    """Return the name of each branch's folder. Without a list of branches, each is named after its folder."""
    found = _store_folders(chain)
    if not (chain / BRANCHES_FILE).is_file():
        return {name: name for name in found}
    if not (folders := listed_branches(chain, encoding)):
        raise InputError(f"{chain / BRANCHES_FILE}: lists no branch")
    listed = [chain / name for name in folders.values() if (chain / name).exists()]
    if others := [name for name in found if not any(map((chain / name).samefile, listed))]:
        warn(f"{chain}: the store {some_names(others)} is not planned, since {BRANCHES_FILE} does not list it")
    return folders


def _store_folders(chain: Path) -> list[str]:
    folders = (entry for entry in sorted(chain.iterdir()) if entry.is_dir() and not entry.name.startswith("."))
    return [folder.name for folder in folders if store_files(folder)]
