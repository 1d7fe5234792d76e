"""The stores that a sweep config draws itself, with `generate:`."""

import math
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from apsa_cli.domain.errors import InputError
from apsa_cli.domain.models import Model, load
from apsa_cli.domain.settings import Settings
from apsa_cli.experiments.sweep.options import EMPTY_LIST, Grid, values_in
from apsa_cli.experiments.sweep.runs import SETTING_NAMES, Run, SweepStore
from apsa_cli.files.config import read_yaml, unknown_key
from apsa_cli.files.limits import MAX_SWEEP_RUNS
from apsa_cli.files.output import plain_text
from apsa_cli.files.routes import stores as routes_files
from apsa_cli.generate.config import MAX_GENERATED_ROWS
from apsa_cli.generate.keys import Key, keys_of, with_values
from apsa_cli.generate.stores import AnyConfig, Drawn, demand_files, draw_stores, generator_config, store_count


class DrawnStores:
    """`given` is a generator's config, or the path of one. The first of `places` holds the sweep's defaults."""

    def __init__(
        self, given: dict[str, Any] | str, places: list[Grid], config: Path, problems: list[str], encoding: str | None
    ) -> None:
        self._config, self._problems = config, problems
        if isinstance(given, str):
            self._source = config.parent / Path(given.replace("\\", "/")).expanduser()
            if not self._source.exists():
                raise InputError(
                    f"{config}: generate: {self._source}: no such file; a path starts at the config's folder"
                )
            self._base = generator_config(read_yaml(self._source, encoding), self._source)
        else:
            self._source, self._base = config, generator_config(given, config, "generate")
        self._keys = keys_of(self._base)
        defaults, *self._grids = places
        problems += (
            f"{config}: {grid.place}.{name}: {advice}"
            for grid in places
            for name in grid.options
            if name not in SETTING_NAMES and (advice := self._in_full(name))
        )
        if problems:
            raise InputError(*problems)
        fixed = self._values(defaults)
        problems += (
            f"{config}: defaults.{key.name}: takes one value; put a list of values under grids"
            for key, values in fixed.items()
            if len(values) > 1
        )
        self._base = next(self._variants(defaults, fixed), self._base)
        values_by_grid = [self._values(grid) for grid in self._grids]
        self._varied = list(dict.fromkeys(key for values in values_by_grid for key in values))
        if lacking := {key.path[0] for key in self._varied if getattr(self._base, key.path[0]) is None}:
            # Every grid's stores then have the section, so that each run has a value in the varied field's column.
            self._base = generator_config(with_values(self._base, {}) | dict.fromkeys(lacking), config)
        self._variants_by_grid = [
            list(self._variants(grid, values)) for grid, values in zip(self._grids, values_by_grid, strict=True)
        ]
        self._all_variants = list(dict.fromkeys(variant for own in self._variants_by_grid for variant in own))
        if sum(variant.rows for variant in self._all_variants) > MAX_GENERATED_ROWS:
            raise InputError(f"{config}: its stores are past the limit of {MAX_GENERATED_ROWS:,} rows; split the sweep")

    @property
    def counts(self) -> list[int]:
        """Of each grid's stores, at most."""
        return [sum(map(store_count, variants)) for variants in self._variants_by_grid]

    @property
    def inputs(self) -> list[Path]:
        folder = self._source.parent
        return [self._source, *(file for variant in self._all_variants for file in demand_files(variant, folder))]

    def runs(self, settings_by_grid: list[list[Settings]], encoding: str | None) -> Iterator[Run]:
        for model in (settings.model_row for own in settings_by_grid for settings in own):
            if not model.has_generator:
                raise InputError(f"{self._config}: generate: draws stores for APSA, not for {model.title}")
        drawn = {variant: list(draw_stores(variant, self._source.parent, encoding)) for variant in self._all_variants}
        # Two grids may come to one store, and models that share their files share one reading of it.
        known: dict[tuple[str, ...], SweepStore] = {}

        def source_of(variant: AnyConfig, store: Drawn, model: Model) -> SweepStore:
            key = (model.files, store.name, *self._columns(variant, store).values())
            if key not in known:
                known[key] = self._read(variant, store, model)
            return known[key]

        wanted: dict[Run, None] = {}
        for grid, variants, all_settings in zip(self._grids, self._variants_by_grid, settings_by_grid, strict=False):
            stores = [(variant, store) for variant in variants for store in drawn[variant]]
            names = self._named_by(grid, [store.name for _, store in stores])
            wanted |= dict.fromkeys(
                Run(source_of(variant, store, settings.model_row), settings)
                for settings, (variant, store) in product(all_settings, stores)
                if store.name in names
            )
        return iter(wanted)

    def _values(self, grid: Grid) -> dict[Key, list[Any]]:
        values: dict[Key, list[Any]] = {}
        for name, given in grid.fields.items():
            place, key = f"{self._config}: {grid.place}.{name}", self._keys.get(name)
            if key is None:
                self._problems.append(self._unknown(place, name))
            elif key in values:
                self._problems.append(f"{place}: is given twice; keep one")
            elif given == []:
                self._problems.append(f"{place}: {EMPTY_LIST}")
            else:
                values[key] = values_in(given, key.takes_list)
        return values

    def _in_full(self, name: str) -> str:
        """Return advice for a key that is only the end of a field's full key."""
        whole = dict.fromkeys(key.name for key in self._keys.values() if key.name.endswith(f".{name}"))
        return f"a field of the generator needs its whole key, as {' or '.join(whole)}" if whole else ""

    def _unknown(self, place: str, name: str) -> str:
        if inside := [key.name for known, key in self._keys.items() if known.startswith(f"{name}.")]:
            advice = self._in_full(name) or f"holds several fields; name one, as {inside[0]}"
            return f"{place}: {advice}"
        return unknown_key(place, name, list(dict.fromkeys(key.name for key in self._keys.values())))

    def _variants(self, grid: Grid, values: Mapping[Key, list[Any]]) -> Iterator[AnyConfig]:
        if (count := math.prod(map(len, values.values()))) > MAX_SWEEP_RUNS:
            raise InputError(f"{self._config}: {grid.place}: {count:,} runs are past the limit of {MAX_SWEEP_RUNS:,}")
        for chosen in product(*values.values()):
            content = with_values(self._base, dict(zip(values, chosen, strict=True)))
            try:
                yield generator_config(content, self._config, grid.place)
            except InputError as error:
                self._problems += error.problems

    def _columns(self, config: AnyConfig, store: Drawn) -> dict[str, str]:
        return {key.name: _text(key.value_in(config, store.entry)) for key in self._varied}

    def _read(self, variant: AnyConfig, store: Drawn, model: Model) -> SweepStore:
        name, _, tables = store
        columns, usual = self._columns(variant, store), self._columns(self._base, store)
        varied = {key: text for key, text in columns.items() if text != usual[key]}
        files, has_floor = load(model.files), "floor" in tables
        if model.needs_floor and not has_floor:
            advice = "add `floor:` to its config" if "floor.aisles" in self._keys else "use `generator: thesis`"
            raise InputError(
                f"{self._config}: generate: draws no floor or baskets, which {model.title} needs; {advice}"
            )
        read_whole = partial(routes_files.store_from_tables, name, tables) if has_floor else None
        return SweepStore(name, files.store_from_tables(name, tables), columns, varied, model, read_whole)

    def _named_by(self, grid: Grid, names: list[str]) -> set[str]:
        if grid.stores is None or not names:
            return set(names)
        patterns = list(map(str, grid.stores))
        self._problems += (
            f'{self._config}: {grid.place}.stores: "{pattern}" matches no generated store; '
            f'with `generate:` give names, as "{names[0]}"'
            for pattern in patterns or [""]
            if not any(fnmatchcase(name, pattern) for name in names)
        )
        return {name for name in names if any(fnmatchcase(name, pattern) for pattern in patterns)}


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_text, value))}]"
    return plain_text(value)
