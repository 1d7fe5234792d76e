"""A sweep's finished runs, as the tables, the comparison and the findings read them."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, NamedTuple

from apsa_cli.domain.errors import InputError, warn
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.settings import CHOICES, SALES_OPTIONS, Settings
from apsa_cli.domain.store import Store
from apsa_cli.experiments.sweep.record import RUNS_FILE, Record, Row

_SETTING_COLUMNS = {field.name: field.name for field in fields(Settings) if field.name != "max_moves"}
_SETTING_COLUMNS["bound"] = "bound_option"


class StoreSize(NamedTuple):
    name: str
    shelves: int
    products: int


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


class Results:
    """`runs` are those of the sweep's latest config. `find` also sees what earlier configs left in the folder.

    The thesis's tables and claims have no place for the sales model, so its runs are read only `with_sales`.
    """

    def __init__(self, folder: Path, with_sales: bool = False) -> None:
        if not (folder / RUNS_FILE).is_file():
            raise InputError(f"{folder}: no {RUNS_FILE} here; give the folder that `apsa sweep` wrote")
        self.record = Record(folder)
        manifest, rows = self.record.manifest(), self.record.rows()
        if not with_sales and (sales := sum(row["model"] == "sales" for row in rows)):
            if sales == len(rows):
                raise InputError(
                    f"{folder}: holds only runs of the sales model, which is not the thesis's; see {RUNS_FILE}"
                )
            warn(f"{folder / RUNS_FILE}: {sales} runs of the sales model are left out, since it is not the thesis's")
            rows = [row for row in rows if row["model"] != "sales"]
        try:
            finished = [_finished(row) for row in rows if row["status"] == "ok"]
            sizes = [StoreSize(**store) for store in manifest.get("stores", ())] or list(map(_size, rows))
        except (ValueError, TypeError) as error:
            raise InputError(f"{folder / RUNS_FILE}: holds a value that apsa did not write ({error})") from None
        if failed := len(rows) - len(finished):
            warn(f"{folder / RUNS_FILE}: {failed} of {len(rows)} runs failed; its error column says why")
        listed = set(manifest.get("runs", ()))
        self.runs = [run for run in finished if run.id in listed] or finished
        self.stores = sorted({*sizes, *(run.store for run in self.runs)}, key=lambda store: _natural_order(store.name))
        self.machines = "; ".join(dict.fromkeys(row["machine"] for row in rows if row["machine"]))
        self._by_settings = {(run.store.name, run.settings): run for run in finished}
        self._stores: dict[str, Store] = {}

    def find(self, store: StoreSize, settings: Settings) -> FinishedRun | None:
        return self._by_settings.get((store.name, settings.essential()))

    def store(self, run: FinishedRun) -> Store:
        if run.store_hash not in self._stores:
            self._stores[run.store_hash] = self.record.store(run.store_hash)
        return self._stores[run.store_hash]

    def plan(self, run: FinishedRun) -> Plan:
        return self.record.plan(run.id, self.store(run))


def base_settings(runs: Iterable[FinishedRun], preferred: Mapping[str, Any]) -> Settings:
    """For each option in turn: the preferred value (or the default) if some run has it, and else the commonest."""
    chosen: dict[str, Any] = {}
    remaining = [run.settings for run in runs]
    for name in dict.fromkeys(["method", *preferred, *_SETTING_COLUMNS]):
        wanted = preferred.get(name, getattr(Settings, name))
        if name == "epsilon":
            wanted = Settings(method=chosen["method"]).target_gap
        counts = Counter(getattr(settings, name) for settings in remaining)
        chosen[name] = wanted if wanted in counts or not counts else counts.most_common(1)[0][0]
        remaining = [settings for settings in remaining if getattr(settings, name) == chosen[name]]
    return Settings(**chosen)


def _size(row: Row) -> StoreSize:
    return StoreSize(row["store"], int(row["shelves"]), int(row["products"]))


def _finished(row: Row) -> FinishedRun:
    options: dict[str, Any] = {
        name: text if name in CHOICES or name == "rules" else int(text) if text.isdigit() else float(text)
        for name, column in _SETTING_COLUMNS.items()
        for text in [row[column]]
        if text or name not in SALES_OPTIONS
    }
    return FinishedRun(
        id=row["run_id"],
        store=_size(row),
        store_hash=row["store_hash"],
        settings=Settings(**options),
        objective=float(row["objective"]),
        bound=float(row["bound"]),
        bound_method=row["bound_method"],
        gap_pct=float(row["gap_pct"]),
        fast_mover_shelves=int(row["fast_mover_shelves"]),
        cpu_seconds=float(row["cpu_seconds"]),
        stop_reason=row["stop_reason"],
    )


def _natural_order(name: str) -> list[tuple[int, str]]:
    """set2 comes before set10."""
    return [(len(part), part) if part.isdigit() else (0, part) for part in re.split(r"(\d+)", name)]
