"""A sweep config, expanded into its distinct runs."""

from collections.abc import Iterable, Iterator
from operator import attrgetter
from pathlib import Path
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from apsa_cli.domain.errors import InputError, held_warnings, options_as_flags, some_names, warn
from apsa_cli.domain.models import OPTION_OWNERS
from apsa_cli.experiments.sweep.drawn_stores import DrawnStores
from apsa_cli.experiments.sweep.measures import check_measure_names
from apsa_cli.experiments.sweep.options import DEFAULTS, NO_CODE, expand, split_grid
from apsa_cli.experiments.sweep.runs import Run, Sweep
from apsa_cli.experiments.sweep.saved_stores import SavedStores
from apsa_cli.files.config import ConfigModel, read_yaml, validate
from apsa_cli.files.limits import MAX_SWEEP_RUNS
from apsa_cli.files.plugins import MEASURE_FORM, MEASURE_PREFIX, Plugins
from apsa_cli.generate.stores import is_generator_config
from apsa_cli.solvers.solve import check_solvable


class SweepConfig(ConfigModel):
    stores: list[str] = Field(default_factory=list, min_length=1)
    generate: Any = None
    defaults: dict[str, Any] | None = None
    grids: list[dict[str, Any]] | None = None

    @field_validator("stores", mode="before")
    @classmethod
    def _one_store_needs_no_list(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value

    @field_validator("generate")
    @classmethod
    def _is_a_config_or_its_path(cls, value: object) -> object:
        if not isinstance(value, dict | str):
            raise ValueError("give a generator's config under it, or the path of one")
        return value

    @model_validator(mode="after")
    def _has_one_source_of_stores(self) -> Self:
        if self.stores and self.generate is not None:
            raise ValueError("has both stores and generate; keep one")
        if not self.stores and self.generate is None:
            raise ValueError("stores: is missing; add it, or draw the stores with generate")
        return self


def read_sweep(path: Path, encoding: str | None = None, plugins: Plugins | None = None) -> Sweep:
    """Read the config and its stores, and refuse now whatever would fail later for being bad input."""
    content, plugins = read_yaml(path, encoding), plugins or Plugins()
    check_measure_names(plugins)
    if stray := sorted(content.keys() & {"plugin", "plugins"}):
        raise InputError(f"{path}: {stray[0]}: {NO_CODE}")
    if is_generator_config(content):
        raise InputError(
            f"{path}: is a generator's config; write its stores with `apsa generate`, "
            f"or name it in a sweep's config, as `generate: {path.name}`"
        )
    config = validate(content, SweepConfig, path)
    problems: list[str] = []
    defaults = split_grid(DEFAULTS, config.defaults or {})
    grids = [split_grid(f"grids[{number}]", grid) for number, grid in enumerate(config.grids or [{}], 1)]
    stores = (
        SavedStores(config.stores, [defaults, *grids], path, problems)
        if config.generate is None
        else DrawnStores(config.generate, [defaults, *grids], path, problems, encoding)
    )
    if (
        size := sum(max(count, 1) * grid.size for count, grid in zip(stores.counts, grids, strict=True))
    ) > MAX_SWEEP_RUNS:
        raise InputError(f"{path}: grids: {size:,} runs are past the limit of {MAX_SWEEP_RUNS:,}; split the sweep")
    runs = list(stores.runs(expand(defaults, grids, plugins, path, problems), encoding))
    problems += (f"{path}: {problem}" for problem in _unsolvable(runs))
    if problems:
        raise InputError(*dict.fromkeys(problems))
    used = {plugins.methods[run.settings.method] for run in runs if run.settings.plugin_hash}
    used.update(plugins.measures.values())
    for plugin in dict.fromkeys(plugin for plugin in plugins.methods.values() if plugin not in used):
        names = some_names([name for name, own in plugins.methods.items() if own == plugin])
        warn(f"{path}: no run uses {plugin.name}; give {names} as a method")
    methods = {run.settings.method for run in runs}
    for name, plugin in plugins.methods.items():
        if name.startswith(MEASURE_PREFIX) and name not in methods:
            warn(f"{plugin.name}: {name} gives no column; a measure is {MEASURE_FORM}")
    return Sweep(list(dict.fromkeys(run.source for run in runs)), runs, [path, *stores.inputs], plugins)


def _unsolvable(runs: Iterable[Run]) -> Iterator[str]:
    deciding = attrgetter("model", "delta", "method", "bound", *OPTION_OWNERS)
    kinds = {(run.source, deciding(run.settings)): run for run in runs}
    for run in kinds.values():
        try:
            with options_as_flags(False), held_warnings():  # Each run gives its own warnings.
                check_solvable(run.source.store, run.settings)
        except InputError as error:
            yield from (f"store {run.source}: {problem}" for problem in error.problems)
