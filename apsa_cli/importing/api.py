"""`import_store`, which loads pandas only when it is called."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from apsa_cli.domain.errors import collected_warnings
from apsa_cli.importing.imported import Imported

_Path = str | os.PathLike[str]
_Values = str | float | date | Sequence[str | float | date]


def import_store(
    files: _Path | Iterable[_Path],
    out: _Path | None = None,
    *,
    map: Mapping[str, str | Sequence[str]] | None = None,
    where: Mapping[str, _Values] | str | Sequence[str] | None = None,
    set: Mapping[str, str | float] | None = None,
    shelves: str | Sequence[str] | None = None,
    period: float | None = None,
    dates: str | None = None,
    add_up: bool = False,
    each: str | None = None,
    whole_period: bool = False,
    encoding: str | None = None,
    force: bool = False,
    on_progress: Callable[[str, float], None] | None = None,
) -> Imported:
    """Write a store for the sales model from a shop's own files, as `apsa import` does.

    With `each`, the header of the column of branches, it writes a store for each branch.
    Raises InputError, and writes nothing, where something is missing or can be read in several ways.
    `on_progress` gets the name of the table that is being read, and the share of it that is done.
    """
    from apsa_cli.importing.recipe import recipe_of
    from apsa_cli.importing.run import run_import

    paths = [os.fspath(file) for file in ([files] if isinstance(files, str | os.PathLike) else files)]
    choices = {"map": map, "where": where, "set": set, "shelves": shelves, "period": period, "dates": dates}
    choices |= {"each": each}
    recipe = recipe_of({"files": paths, "add_up": add_up, "whole_period": whole_period, "encoding": encoding} | choices)
    with collected_warnings() as warnings:
        imported = run_import(recipe, None if out is None else Path(out), force, on_progress or (lambda *_: None))
    return replace(imported, warnings=tuple(warnings))
