"""A sweep config, expanded into its distinct runs."""

import glob
import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property
from itertools import chain, product
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, field_validator

from apsa_cli.domain.errors import InputError, options_as_flags, warn
from apsa_cli.domain.settings import SALES_OPTIONS, Settings
from apsa_cli.domain.store import Store
from apsa_cli.files.config import ConfigModel, read_yaml, unknown_key, validate
from apsa_cli.files.limits import MAX_SWEEP_RUNS
from apsa_cli.files.output import csv_text
from apsa_cli.files.reading.sheets.workbook import WORKBOOK_SUFFIXES
from apsa_cli.files.sales.stores import sales_store_rows
from apsa_cli.files.store_sources import store_files, store_name
from apsa_cli.files.store_tables import Rows, store_rows
from apsa_cli.files.stores import read_store
from apsa_cli.solvers.solve import check_solvable

SETTING_NAMES = [field.name for field in fields(Settings) if field.name != "max_moves"]
ID_LENGTH = 16


class SweepConfig(ConfigModel):
    stores: Annotated[list[str], Field(min_length=1)]
    defaults: dict[str, Any] | None = None
    grids: list[dict[str, Any]] | None = None

    @field_validator("stores", mode="before")
    @classmethod
    def _one_store_needs_no_list(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value


@dataclass(frozen=True, eq=False)
class SweepStore:
    """A store as one model reads it."""

    name: str
    store: Store

    @cached_property
    def fingerprint(self) -> str:
        """Of what the store says, not of how its files were saved."""
        return _digest("".join(map(csv_text, self.tables().values())))

    def tables(self) -> dict[str, Rows]:
        return sales_store_rows(self.store) if self.store.articles else store_rows(self.store)


@dataclass(frozen=True)
class Run:
    source: SweepStore
    settings: Settings

    @cached_property
    def id(self) -> str:
        # Defaults are left out, so that an option added in a later release keeps the ids of earlier runs.
        chosen = {
            name: value for name in SETTING_NAMES if (value := getattr(self.settings, name)) != getattr(Settings, name)
        }
        return _digest(json.dumps([self.source.name, self.source.fingerprint, chosen], sort_keys=True))

    def __str__(self) -> str:
        plain = asdict(Settings(method=self.settings.method).essential()) | {"method": None}
        chosen = (
            f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}"
            for name, value in self.settings.as_record().items()
            if value != plain[name]
        )
        return " ".join([self.source.name, *chosen])


@dataclass(frozen=True)
class Sweep:
    stores: list[SweepStore]
    runs: list[Run]
    inputs: list[Path]


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:ID_LENGTH]


def read_sweep(path: Path, encoding: str | None = None) -> Sweep:
    """Read the config and its stores, and refuse now whatever would fail later for being bad input."""
    config = validate(read_yaml(path, encoding), SweepConfig, path)
    problems: list[str] = []
    grids = [{key: _as_list(value) for key, value in grid.items()} for grid in config.grids or [{}]]
    shared = _store_paths(config.stores, path, problems)
    # A grid may name stores of its own.
    paths_by_grid = [_store_paths(grid.pop("stores"), path, problems) if "stores" in grid else shared for grid in grids]
    sizes = (
        max(len(paths), 1) * math.prod(map(len, grid.values()))
        for paths, grid in zip(paths_by_grid, grids, strict=True)
    )
    if (size := sum(sizes)) > MAX_SWEEP_RUNS:
        raise InputError(f"{path}: grids: {size:,} runs are past the limit of {MAX_SWEEP_RUNS:,}; split the sweep")
    settings_by_grid = _expand(config.defaults or {}, grids, path, problems)

    all_paths = list(dict.fromkeys(chain.from_iterable(paths_by_grid)))
    wanted = dict.fromkeys(
        (store_path, settings)
        for paths, all_settings in zip(paths_by_grid, settings_by_grid, strict=False)
        for settings, store_path in product(all_settings, paths)
    )
    # Where the settings are at fault, each store is still read, so that its own faults are told too.
    models = {(store_path, "sales" if settings.is_sales else "apsa") for store_path, settings in wanted}
    stores = {}
    for name, store_path in zip(_distinct_names(all_paths), all_paths, strict=True):
        readings: list[str | None] = [model for model in ("apsa", "sales") if (store_path, model) in models]
        for model in readings or [None]:
            try:
                stores[store_path, model] = SweepStore(name, read_store(store_path, encoding=encoding, model=model))
            except InputError as error:
                problems += error.problems
    runs = [
        Run(source, settings)
        for store_path, settings in wanted
        if (source := stores.get((store_path, "sales" if settings.is_sales else "apsa")))
    ]
    problems += (f"{path}: {problem}" for problem in _unsolvable(runs))
    if problems:
        raise InputError(*dict.fromkeys(problems))
    inputs = [path, *(file for store_path in all_paths for file in store_files(store_path, with_today=True))]
    return Sweep(list(stores.values()), runs, inputs)


def _unsolvable(runs: Iterable[Run]) -> Iterator[str]:
    kinds = {
        (run.source, s.model, s.delta, s.method, s.bound, s.max_changes is None): run
        for run in runs
        for s in [run.settings]
    }
    for run in kinds.values():
        try:
            with options_as_flags(False):
                check_solvable(run.source.store, run.settings)
        except InputError as error:
            yield from (f"store {run.source.name}: {problem}" for problem in error.problems)


def _as_list(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _expand(
    defaults: dict[str, Any], grids: list[dict[str, list[Any]]], path: Path, problems: list[str]
) -> list[list[Settings]]:
    """Each grid's settings, or nothing if any of them is at fault."""
    places = {"defaults": defaults} | {f"grids[{number}]": grid for number, grid in enumerate(grids, 1)}
    faults = []
    for place, options in places.items():
        for key, value in options.items():
            values = [value] if place == "defaults" else value
            if key not in SETTING_NAMES:
                faults.append(unknown_key(f"{place}.{key}", key, SETTING_NAMES))
            elif not values:
                faults.append(f"{place}.{key}: the list is empty; give at least one value")
            elif place == "defaults" and isinstance(value, list) and key != "rules":
                faults.append(f"defaults.{key}: takes one value; put a list of values under grids")
            else:
                faults += (f"{place}.{fault}" for one in values for fault in _faults(key, one))
    problems += (f"{path}: {fault}" for fault in faults)
    if faults:
        return []
    try:
        with options_as_flags(False):
            chosen = [
                [Settings(**defaults | dict(zip(grid, values, strict=True))) for values in product(*grid.values())]
                for grid in grids
            ]
            if not any(settings.is_sales for own in chosen for settings in own):
                for settings in chain.from_iterable(chosen):
                    settings.warn_of_unused()
    except InputError as error:  # Values that are each allowed, but not together.
        problems += (f"{path}: {problem}" for problem in error.problems)
        return []
    return [[settings.essential() for settings in own] for own in chosen]


def _faults(key: str, value: Any) -> tuple[str, ...]:
    try:
        with options_as_flags(False):
            replace(Settings(model="sales") if key in SALES_OPTIONS else Settings(), **{key: value})
    except InputError as error:
        return error.problems
    return ()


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
    """Each store's own name, with as many of its parent folders as it takes to tell it from the others."""
    names = [store_name(path) for path in paths]
    depth = 1
    while shared := {name for name, count in Counter(names).items() if count > 1}:
        names = [
            "/".join(path.parts[-depth:]) if name in shared else name for name, path in zip(names, paths, strict=True)
        ]
        depth += 1
    return names
