"""A sweep config's defaults and grids, expanded into settings."""

import math
from collections.abc import Iterator
from itertools import chain, product
from pathlib import Path
from typing import Any, NamedTuple

from apsa_cli.domain.errors import InputError, options_as_flags
from apsa_cli.domain.settings import SALES_OPTIONS, Settings
from apsa_cli.experiments.sweep.runs import SETTING_NAMES
from apsa_cli.files.config import unknown_key
from apsa_cli.files.plugins import Plugins, settings_with
from apsa_cli.generate.config import GenerateConfig

DEFAULTS = "defaults"
NO_CODE = "a config never runs code; give the file on the command line, with --plugin"
_OPTIONS = [name for name in SETTING_NAMES if name != "plugin_hash"]


class Grid(NamedTuple):
    """One grid, or the defaults: its `options` for a run, its `fields` for the generator, and its own `stores`."""

    place: str
    options: dict[str, Any]
    fields: dict[str, Any]
    stores: list[Any] | None

    @property
    def size(self) -> int:
        return math.prod(len(as_list(value)) for value in self.options.values())


def as_list(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def split_grid(place: str, given: dict[str, Any]) -> Grid:
    options = dict(given)
    stores = as_list(options.pop("stores")) if "stores" in options and place != DEFAULTS else None
    # A whole group of fields is no key, but its fault is best told by who knows the fields.
    groups = GenerateConfig.model_fields.keys() - {"seed", "stores", "generator"}
    fields = {key: options.pop(key) for key in list(options) if "." in key or key in groups}
    return Grid(place, options, fields, stores)


def expand(
    defaults: Grid, grids: list[Grid], plugins: Plugins, path: Path, problems: list[str]
) -> list[list[Settings]]:
    """Each grid's settings, or nothing if any of them is at fault."""
    with options_as_flags(False):
        if faults := [
            f"{path}: {grid.place}.{fault}" for grid in (defaults, *grids) for fault in _faults(grid, plugins)
        ]:
            problems += faults
            return []
        try:
            chosen = [
                [
                    settings_with(plugins, **defaults.options | dict(zip(grid.options, values, strict=True)))
                    for values in product(*map(as_list, grid.options.values()))
                ]
                for grid in grids
            ]
        except InputError as error:  # Values that are each allowed, but not together.
            problems += (f"{path}: {problem}" for problem in error.problems)
            return []
        if not any(settings.is_sales for own in chosen for settings in own):
            for settings in chain.from_iterable(chosen):
                settings.warn_of_unused()
    return [[settings.essential() for settings in own] for own in chosen]


def _faults(grid: Grid, plugins: Plugins) -> Iterator[str]:
    for key, value in grid.options.items():
        values = [value] if grid.place == DEFAULTS else as_list(value)
        if key in ("plugin", "plugins"):
            yield f"{key}: {NO_CODE}"
        elif key not in _OPTIONS:
            yield unknown_key(key, key, _OPTIONS)
        elif not values:
            yield f"{key}: the list is empty; give at least one value"
        elif grid.place == DEFAULTS and isinstance(value, list) and key != "rules":
            yield f"{key}: takes one value; put a list of values under grids"
        else:
            for one in values:
                try:
                    settings_with(plugins, **({"model": "sales"} if key in SALES_OPTIONS else {}), **{key: one})
                except InputError as error:
                    yield from error.problems
