"""Reads a branch's store."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from apsa_cli.domain.errors import InputError, held_warnings, option, warn
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.files.interface import files_of_model
from apsa_cli.files.output import check_outputs
from apsa_cli.files.store_sources import store_files
from apsa_cli.report.chain.outputs import CHAIN_FILES
from apsa_cli.report.image_paths import without_outside_images
from apsa_cli.report.outputs import output_files
from apsa_cli.solvers.solve import check_solvable


class Branch(NamedTuple):
    """A branch's store, which bears its name, with the warnings from reading it. Its results go into `out`."""

    store: Store
    settings: Settings
    out: Path
    warnings: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.store.name


def read_branch(name: str, path: Path, out: Path, settings: Settings, encoding: str | None) -> Branch:
    """Read a branch's store. Raise InputError if it cannot be planned with these settings, or into this folder."""
    if out.name.casefold() in CHAIN_FILES:
        raise InputError(f"{path}: is named like a file of the chain's results; rename it")
    with held_warnings() as warnings:
        store = replace(files_of_model(settings.model_row).read(path, encoding, None), name=name)
        store = without_outside_images(store, path.parent)  # The branches may share their pictures.
        if settings.max_changes is not None and store.today is None:
            warn(f"{option('max_changes')} does not apply, since there is no layout for today to count changes from")
            settings = replace(settings, max_changes=None)
    with held_warnings():  # The run gives these itself.
        check_solvable(store, settings)
    check_outputs((out / file for file in output_files(store)), store_files(path, with_today=True))
    return Branch(store, settings, out, tuple(warnings))
