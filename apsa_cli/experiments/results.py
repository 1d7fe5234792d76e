"""A sweep's finished runs, as the tables, the comparison and the findings read them."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from apsa_cli.domain.errors import InputError, did_you_mean, option, warn
from apsa_cli.domain.methods import METHODS
from apsa_cli.domain.models import MODELS, OPTION_OWNERS
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.settings import CHOICES, PARAMETER_PREFIX, Settings
from apsa_cli.domain.store import Store
from apsa_cli.experiments.sweep.record import (
    RUNS_FILE,
    SETTING_COLUMNS,
    Record,
    Row,
    generator_columns,
    parameter_columns,
)
from apsa_cli.experiments.typeset.labels import Label, joined, setting_label


class StoreSize(NamedTuple):
    """`fields` has the keys and values of the generator's fields that tell it from others of its name."""

    name: str
    shelves: int
    products: int
    fields: tuple[tuple[str, str], ...] = ()

    @property
    def variant(self) -> Label:
        keyed = " ".join(f"{key}={value}" for key, value in self.fields)
        return Label(keyed, ", ".join(setting_label(*field).readable for field in self.fields))

    @property
    def label(self) -> Label:
        return self.named(self.name)

    def named(self, name: str) -> Label:
        """Return this name, followed by the store's fields."""
        return joined([name, Label(" ", ", "), self.variant] if self.fields else [name])


@dataclass(frozen=True)
class FinishedRun:
    id: str
    store: StoreSize
    store_hash: str
    settings: Settings
    objective: float
    bound: float
    bound_method: str
    gap_pct: float
    fast_mover_shelves: int
    cpu_seconds: float
    stop_reason: str
    iterations: int
    has_default_parameters: bool
    mean_walk: float | None


class Results:
    """`runs`, `failed` and the count `unsolved` are of the latest config. `find` also sees earlier configs' runs.

    The thesis's tables and claims have no place for other models, so their runs are read only with `all_models`.
    """

    def __init__(self, folder: Path, all_models: bool = False) -> None:
        self.record = record_in(folder)
        manifest, rows = self.record.manifest(), self.record.rows()
        solved = {row["run_id"] for row in rows}
        others = {name: model.title for name, model in MODELS.items() if not (all_models or model.is_in_thesis)}
        if left_out := [others[row["model"]] for row in rows if row["model"] in others]:
            runs = f"runs of {' and '.join(dict.fromkeys(left_out))}"
            if len(left_out) == len(rows):
                raise InputError(f"{folder}: holds only {runs}, which is not the thesis's; see {RUNS_FILE}")
            warn(f"{folder / RUNS_FILE}: {len(left_out)} {runs} are left out, since it is not the thesis's")
            rows = [row for row in rows if row["model"] not in others]
        try:
            finished = [_finished(row, manifest.get("parameter_defaults", {})) for row in rows if row["status"] == "ok"]
            failed = {row["run_id"]: (_size(row), _settings(row)) for row in rows if row["status"] != "ok"}
            sizes = list(map(_size, manifest.get("stores") or rows))
        except (ValueError, TypeError, KeyError) as error:
            raise InputError(f"{folder / RUNS_FILE}: holds a value that apsa did not write ({error})") from None
        if failed:
            warn(f"{folder / RUNS_FILE}: {len(failed)} of {len(rows)} runs failed; its error column says why")
        listed = set(manifest.get("runs", ()))
        self.runs = [run for run in finished if run.id in listed or not listed]
        self.failed = [asked for run_id, asked in failed.items() if run_id in listed or not listed]
        self.unsolved = len(listed - solved)
        self.stores = sorted({*sizes, *(run.store for run in self.runs)}, key=lambda store: natural_order(store.label))
        self.machines = "; ".join(dict.fromkeys(row["machine"] for row in rows if row["machine"]))
        self._by_settings = _by_settings(finished) | _by_settings(self.runs)
        self._stores: dict[str, Store] = {}
        self._plans: dict[str, Plan] = {}

    def find(self, store: StoreSize, settings: Settings) -> list[FinishedRun]:
        """Return the runs at these settings, one for each seed."""
        return self._by_settings.get((store, replace(settings.essential(), seed=0)), [])

    def store(self, run: FinishedRun) -> Store:
        if run.store_hash not in self._stores:
            self._stores[run.store_hash] = self.record.store(run.store_hash)
        return self._stores[run.store_hash]

    def plan(self, run: FinishedRun) -> Plan:
        if run.id not in self._plans:
            self._plans[run.id] = self.record.plan(run.id, self.store(run))
        return self._plans[run.id]


def record_in(folder: Path) -> Record:
    if not (folder / RUNS_FILE).is_file():
        raise InputError(f"{folder}: no {RUNS_FILE} here; give the folder that `apsa sweep` wrote")
    return Record(folder)


def _by_settings(runs: Iterable[FinishedRun]) -> dict[tuple[StoreSize, Settings], list[FinishedRun]]:
    found = defaultdict(list)
    for run in sorted(runs, key=lambda run: run.settings.seed):
        found[run.store, replace(run.settings, seed=0)].append(run)
    return dict(found)


def base_settings(runs: Iterable[FinishedRun], preferred: Mapping[str, Any]) -> Settings:
    """Choose each option in turn: the preferred value (or the default) if some run has it, and else the commonest."""
    chosen: dict[str, Any] = {}
    remaining = list(runs)
    for name in dict.fromkeys(["method", "plugin_hash", *preferred, *SETTING_COLUMNS, "plugin_parameters"]):
        wanted = preferred.get(name, getattr(Settings, name))
        if name == "epsilon":
            wanted = Settings(method=chosen["method"], plugin_hash=chosen["plugin_hash"]).target_gap
        elif name == "plugin_parameters":
            wanted = next((run.settings.plugin_parameters for run in remaining if run.has_default_parameters), ())
        counts = Counter(getattr(run.settings, name) for run in remaining)
        chosen[name] = wanted if wanted in counts or not counts else counts.most_common(1)[0][0]
        remaining = [run for run in remaining if getattr(run.settings, name) == chosen[name]]
    return Settings(**chosen)


def base_of_method(runs: Sequence[FinishedRun], preferred: Mapping[str, Any], method: str | None) -> Settings:
    """Return `base_settings` among the runs of one method, if one is asked for."""
    if method is None:
        return base_settings(runs, preferred)
    plugged = list(dict.fromkeys(run.settings.method for run in runs if run.settings.plugin_hash))
    if method not in plugged:
        method, known = method.strip().lower(), [*METHODS, *plugged]
        if method not in METHODS:
            raise InputError(
                f'{option("method")}: "{method}" is not one of {", ".join(known)}{did_you_mean(method, known)}'
            )
    return base_settings((run for run in runs if run.settings.method == method), {**preferred, "method": method})


def _size(row: Row) -> StoreSize:
    """Return the store's size from a run's row, or from an entry of the manifest."""
    fields = tuple((key, row[key]) for key in generator_columns(row) if row[key])
    return StoreSize(row.get("store") or row["name"], int(row["shelves"]), int(row["products"]), fields)


def _settings(row: Row) -> Settings:
    """Return a row's settings. A plugin's parameters come back as the text of their cells, the defaults included."""
    options: dict[str, Any] = {
        name: text if name in (*CHOICES, "rules", "plugin_hash") else json.loads(text)
        for name, column in SETTING_COLUMNS.items()
        for text in [row[column]]
        if text or name not in OPTION_OWNERS
    }
    filled = sorted(key for key in parameter_columns(row) if row[key])
    parameters = tuple((key.removeprefix(PARAMETER_PREFIX), json.dumps(row[key])) for key in filled)
    return Settings(**options, plugin_parameters=parameters)


def _finished(row: Row, parameter_defaults: Mapping[str, Row]) -> FinishedRun:
    return FinishedRun(
        id=row["run_id"],
        store=_size(row),
        store_hash=row["store_hash"],
        settings=_settings(row),
        objective=float(row["objective"]),
        bound=float(row["bound"]),
        bound_method=row["bound_method"],
        gap_pct=float(row["gap_pct"]),
        fast_mover_shelves=int(row["fast_mover_shelves"]),
        cpu_seconds=float(row["cpu_seconds"]),
        stop_reason=row["stop_reason"],
        iterations=int(row["iterations"] or 0),
        has_default_parameters=parameter_defaults.get(row["method"], {}).items() <= row.items(),
        mean_walk=float(row["mean_walk"]) if row["mean_walk"] else None,
    )


def natural_order(name: str) -> list[tuple[float, str]]:
    """Return a sort key under which set2 comes before set10, and chance=0.05 before chance=0.2."""
    parts = re.split(r"((?<=[=\[ ])\d+\.\d+|\d+)", name)
    return [(float(part) if at % 2 else 0, part) for at, part in enumerate(parts)]
