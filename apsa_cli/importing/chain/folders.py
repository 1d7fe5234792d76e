"""The chain's folder: a store's folder for each branch, branches.csv and import.yaml."""

import os
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from apsa_cli.domain.errors import InputError, option, some_names, warn
from apsa_cli.files.branches import BRANCHES_FILE, branch_folders, branch_rows, listed_branches
from apsa_cli.files.output import check_outputs, csv_bytes
from apsa_cli.importing.codes import code_key
from apsa_cli.importing.folder import StoreFolder
from apsa_cli.importing.recipe import Recipe


class ChainFolder:
    def __init__(self, path: Path, inputs: Collection[Path], force: bool) -> None:
        self.path, self._inputs, self._force = path, inputs, force
        check_outputs([path / BRANCHES_FILE], inputs)
        self._own = StoreFolder(path, inputs, force)
        if self._own.has_imported("products.csv"):
            raise InputError(f"{path}: holds one store; choose another {option('out')} for the chain")
        self._earlier = listed_branches(path)

    @property
    def earlier_stores(self) -> list[StoreFolder]:
        return [self._store(name) for name in self._earlier.values() if not (self.path / name).is_symlink()]

    def stores(self, branches: Sequence[str]) -> dict[str, StoreFolder]:
        """Return each branch's folder. It keeps the one that it had, even if its name is now spelt otherwise."""
        spellings = {code_key(branch): branch for branch in branches}
        renamed = {old: new for old in self._earlier if (new := spellings.get(code_key(old), old)) not in self._earlier}
        earlier = {renamed.get(branch, branch): folder for branch, folder in self._earlier.items()}
        return {branch: self._store(folder) for branch, folder in branch_folders(branches, earlier).items()}

    def _store(self, name: str) -> StoreFolder:
        try:
            os.fsencode(name)
        except UnicodeEncodeError:
            raise InputError(f'this system cannot name a folder "{name}"; use a UTF-8 locale') from None
        if (self.path / name).is_symlink():
            raise InputError(f"{self.path / name}: is a link, but a branch's store stays within {self.path}; remove it")
        return StoreFolder(self.path / name, self._inputs, self._force)

    def write(self, folders: Mapping[str, str], recipe: Recipe) -> list[str]:
        """Write the list of branches and the recipe. An edited list stays if it says the same."""
        if gone := [branch for branch, folder in self._earlier.items() if folder not in folders.values()]:
            warn(
                f"the branch {some_names(gone)} is no longer in {BRANCHES_FILE}, since this import has no store for "
                "it; its folder stays as it is"
            )
        contents = {} if self._earlier == folders else {BRANCHES_FILE: csv_bytes(branch_rows(folders))}
        return self._own.replace(contents | self._own.recipe_file(recipe))
