"""The stores that a sweep config names on disk."""

import glob
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain, product
from pathlib import Path
from typing import Any

from apsa_cli.domain.errors import InputError, warn
from apsa_cli.domain.models import Model
from apsa_cli.domain.settings import Settings
from apsa_cli.experiments.sweep.options import Grid
from apsa_cli.experiments.sweep.runs import Run, SweepStore
from apsa_cli.files.interface import files_of_model
from apsa_cli.files.reading.sheets.workbook import WORKBOOK_SUFFIXES
from apsa_cli.files.store_sources import store_files, store_name
from apsa_cli.files.stores import read_store


class SavedStores:
    """The first of `places` holds the sweep's defaults."""

    def __init__(self, patterns: list[str], places: list[Grid], config: Path, problems: list[str]) -> None:
        self._problems = problems
        shared = _store_paths(patterns, config, problems)
        self._paths_by_grid = [
            shared if grid.stores is None else _store_paths(grid.stores, config, problems) for grid in places[1:]
        ]
        self._paths = list(dict.fromkeys(chain.from_iterable(self._paths_by_grid)))
        problems += (
            f"{config}: {grid.place}.{key}: only a config with `generate:` has a generator's fields"
            for grid in places
            for key in grid.fields
        )

    @property
    def counts(self) -> list[int]:
        """Of each grid's stores."""
        return list(map(len, self._paths_by_grid))

    @property
    def inputs(self) -> list[Path]:
        return [file for path in self._paths for file in store_files(path, with_today=True)]

    def runs(self, settings_by_grid: list[list[Settings]], encoding: str | None) -> Iterator[Run]:
        wanted = dict.fromkeys(
            (path, settings)
            for paths, all_settings in zip(self._paths_by_grid, settings_by_grid, strict=False)
            for settings, path in product(all_settings, paths)
        )
        # Models that share their files share one reading of a store.
        readings: dict[Path, dict[str, Model]] = defaultdict(dict)
        for path, settings in wanted:
            readings[path].setdefault(settings.model_row.files, settings.model_row)
        stores = {}
        for name, path in zip(_distinct_names(self._paths), self._paths, strict=True):
            if not readings[path]:  # The settings are at fault. The store's own faults are told too.
                with self._collecting_problems():
                    read_store(path, encoding=encoding)
            for files, model in readings[path].items():
                with self._collecting_problems():
                    store = files_of_model(model).read(path, encoding, None)
                    read_whole = partial(read_store, path, encoding=encoding)
                    stores[path, files] = SweepStore(name, store, model=model, read_whole=read_whole)
        found = ((stores.get((path, settings.model_row.files)), settings) for path, settings in wanted)
        return (Run(store, settings) for store, settings in found if store)

    @contextmanager
    def _collecting_problems(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._problems += error.problems


def _store_paths(patterns: list[Any], config: Path, problems: list[str]) -> list[Path]:
    folder = config.parent
    paths: list[Path] = []
    if not patterns:
        problems.append(f"{config}: stores: the list is empty; give at least one store")
    for pattern in map(str, patterns):
        plain = str(Path(pattern.replace("\\", "/")).expanduser())
        if (folder / plain).exists():
            found = [folder / plain]
        else:
            # Path.glob cannot take an absolute pattern.
            matches = [folder / match for match in sorted(glob.glob(plain, root_dir=folder))]  # noqa: PTH207
            found = [match for match in matches if _looks_like_store(match)]
            for match in matches:
                if match.is_dir() and match not in found:
                    warn(f"{config}: stores: {match} holds no store and is skipped")
        if not found:
            problems.append(
                f'{config}: stores: "{pattern}" matches no store; paths are relative to this file, '
                "and `apsa generate` writes the simulated stores"
            )
        paths += (match.resolve() for match in found)
    return list(dict.fromkeys(paths))


def _looks_like_store(path: Path) -> bool:
    return (
        bool(store_files(path))
        if path.is_dir()
        else path.suffix.lower() in WORKBOOK_SUFFIXES and not path.name.startswith("~$")
    )


def _distinct_names(paths: list[Path]) -> list[str]:
    """Return each store's own name, with as many of its parent folders as it takes to tell it from the others."""
    names = [store_name(path) for path in paths]
    depth = 1
    while shared := {name for name, count in Counter(names).items() if count > 1}:
        names = [
            "/".join(path.parts[-depth:]) if name in shared else name for name, path in zip(names, paths, strict=True)
        ]
        depth += 1
    return names
