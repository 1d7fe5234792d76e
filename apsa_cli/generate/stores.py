"""From a config to its stores, by either generator."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from apsa_cli.domain.errors import InputError, did_you_mean, warn
from apsa_cli.files.config import read_yaml, validate
from apsa_cli.files.output import check_outputs, write_tables
from apsa_cli.files.store_tables import Rows
from apsa_cli.generate import berkum, thesis
from apsa_cli.generate.berkum import BerkumConfig
from apsa_cli.generate.catalogue import read_demands
from apsa_cli.generate.config import ROUTES_SECTIONS, GenerateConfig

AnyConfig = GenerateConfig | BerkumConfig
_GENERATORS: dict[str, type[GenerateConfig] | type[BerkumConfig]] = {"thesis": GenerateConfig, "berkum": BerkumConfig}
_SWEEP_KEYS = frozenset(("generate", "defaults", "grids"))


class Drawn(NamedTuple):
    """A generated store. `entry` is its position in the config's list of stores."""

    name: str
    entry: int
    tables: dict[str, Rows]


def generate(config_path: Path, out: Path, encoding: str | None = None) -> list[Path]:
    """Write each store of the config as a folder under `out`."""
    content = read_yaml(config_path, encoding)
    _refuse_sweep_config(content, config_path)
    config = generator_config(content, config_path)
    stores = {out / drawn.name: drawn.tables for drawn in draw_stores(config, config_path.parent, encoding)}
    files = [folder / f"{table}.csv" for folder, tables in stores.items() for table in tables]
    optional = {folder / f"{table}.csv" for folder in stores for table in ROUTES_SECTIONS}
    stale = sorted(path for path in optional.difference(files) if path.is_file())
    check_outputs([*files, *stale], [config_path, *demand_files(config, config_path.parent)])
    for folder, tables in stores.items():
        write_tables(folder, tables)
    for path in stale:
        path.unlink()
    if stale:
        warn(f"{config_path}: draws no floor or baskets, so those of the stores that it replaced in {out} are removed")
    return list(stores)


def is_generator_config(content: dict[str, Any]) -> bool:
    """Return whether this is a generator's config and not a sweep's.

    A generator describes each of its stores, where a sweep names them or has a `generate` key.
    """
    stores = content.get("stores")
    is_described = isinstance(stores, list) and any(isinstance(entry, dict) for entry in stores)
    return is_described and _SWEEP_KEYS.isdisjoint(content)


def _refuse_sweep_config(content: dict[str, Any], path: Path) -> None:
    if _SWEEP_KEYS.isdisjoint(content):
        return
    source = content.get("generate")
    if isinstance(source, str):
        advice = f"It draws its own stores. To have them as folders, run `apsa generate {path.parent / source}`"
    elif source is not None:
        advice = "It draws its own stores. To have them as folders, put what stands under `generate:` in a file alone"
    else:
        advice = "`apsa generate` takes a config that describes stores, such as simulated.yaml from `apsa init`"
    raise InputError(f"{path}: is a sweep's config; run `apsa sweep {path}`. {advice}")


def generator_config(content: dict[str, Any], path: Path, within: str = "") -> AnyConfig:
    name = str(content.get("generator", "thesis") or "").strip().lower()
    if name not in _GENERATORS:
        key, known = f"{within}.generator".lstrip("."), ", ".join(_GENERATORS)
        raise InputError(f'{path}: {key}: "{name}" is not one of {known}{did_you_mean(name, _GENERATORS)}')
    return validate(content | {"generator": name}, _GENERATORS[name], path, within)


def store_count(config: AnyConfig) -> int:
    if isinstance(config, BerkumConfig):
        return len(config.stores) * len(config.seeds) * len(config.rules)
    return sum(entry.instances or 1 for entry in config.stores)


def demand_files(config: AnyConfig, folder: Path) -> list[Path]:
    entries = config.stores if isinstance(config, GenerateConfig) else ()
    return [folder / entry.demand_file for entry in entries if entry.demand_file]


def draw_stores(config: AnyConfig, folder: Path, encoding: str | None = None) -> Iterator[Drawn]:
    """Yield the config's stores. Files that it names are looked for in `folder`."""
    if isinstance(config, BerkumConfig):
        for (index, size), seed, rules in product(enumerate(config.stores), config.seeds, config.rules):
            yield Drawn(berkum.store_name(size, seed, rules), index, berkum.draw_store(size, seed, rules))
        return
    for index, entry in enumerate(config.stores):
        demands = read_demands(folder / entry.demand_file, encoding) if entry.demand_file else {}
        for name in config.names_of(entry):
            yield Drawn(name, index, thesis.draw_store(config, entry, name, demands))
