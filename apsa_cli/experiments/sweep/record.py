"""The files of a sweep's folder, and how to read them."""

import csv
import io
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from apsa_cli.domain.errors import InputError
from apsa_cli.domain.models import MODELS
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.settings import PARAMETER_PREFIX, Settings
from apsa_cli.domain.store import Store
from apsa_cli.experiments.sweep.runs import SETTING_NAMES
from apsa_cli.files.archive import is_packed, read_file_or_packed
from apsa_cli.files.output import plain_text
from apsa_cli.files.plans import read_plan
from apsa_cli.files.reading.grid import unshield
from apsa_cli.files.stores import read_saved_store

FORMAT_VERSION = 1
RUNS_FILE, SUPERSEDED_FILE, MANIFEST_FILE = "runs.csv", "superseded.csv", "sweep.json"
# Blank under APSA.
_SALES_COLUMNS = (
    *("groups", "elasticity", "min_days", "max_changes", "block_tolerance", "min_cases", "refill_days", "transfer"),
    *("raw_demand", "current_objective", "gain", "gain_low", "gain_high", "changes"),
)
_ROUTES_COLUMNS = ("list_share", "max_walk", "mean_walk")
# Columns that a folder of an earlier release may lack, each with what its runs had.
_LATER_COLUMNS = dict.fromkeys((*_SALES_COLUMNS, *_ROUTES_COLUMNS, "plugin_hash", "measures_hash", "warnings"), "")
_LATER_COLUMNS |= {"draw": Settings.draw, "patience_unit": Settings.patience_unit}
# run_id comes last, so a row that was cut short while it was written can be told from a whole one.
COLUMNS = (
    *("store", "method", "model", "delta", "tau", "epsilon", "rules", "seed", "status"),
    *("objective", "bound", "gap_pct", "fast_mover_shelves", "cpu_seconds", "stop_reason"),
    *("bound_method", "iterations", "selected_products", "shelves", "products"),
    *("bonus", "solver", "patience", "patience_unit", "time_limit", "effort", "subproblem", "draw"),
    *("bound_option", "plugin_hash", "measures_hash"),
    *_SALES_COLUMNS,
    *_ROUTES_COLUMNS,
    *("wall_seconds", "peak_memory_mb", "error", "warnings", "plan", "machine", "versions", "store_hash", "run_id"),
)

# The column of each of a run's settings. `bound` is the number, so that option has another.
SETTING_COLUMNS = {name: "bound_option" if name == "bound" else name for name in SETTING_NAMES}

Row = dict[str, Any]


def generator_columns(names: Iterable[str]) -> list[str]:
    """Return the columns that hold a field of the generator."""
    return [name for name in dict.fromkeys(names) if "." in name and not name.startswith(PARAMETER_PREFIX)]


def parameter_columns(names: Iterable[str]) -> list[str]:
    """Return the columns that hold a parameter of a plugin's method."""
    return [name for name in dict.fromkeys(names) if name.startswith(PARAMETER_PREFIX)]


def measure_columns(names: Iterable[str]) -> list[str]:
    """Return the columns that hold a plugin's measure."""
    return [name for name in dict.fromkeys(names) if name.isidentifier() and name not in COLUMNS]


@dataclass(frozen=True)
class Record:
    """A sweep's folder, for reading."""

    folder: Path

    def plan_path(self, run_id: str) -> Path:
        return self.folder / "plans" / f"{run_id}.csv"

    def trace_path(self, run_id: str) -> Path:
        return self.folder / "traces" / f"{run_id}.csv"

    def store_path(self, store_hash: str) -> Path:
        return self.folder / "stores" / store_hash

    def holds(self, path: Path) -> bool:
        return path.is_file() or is_packed(path)

    def store(self, store_hash: str) -> Store:
        return read_saved_store(self.store_path(store_hash))

    def plan(self, run_id: str, store: Store) -> Plan:
        return read_plan(self.plan_path(run_id), store)

    def trace(self, run_id: str) -> list[tuple[float, float]]:
        """Return the CPU seconds and the objective at each point of the run's trace."""
        path = self.trace_path(run_id)
        advice = "restore it, or delete the run's row and run the sweep again"
        if not self.holds(path):
            raise InputError(f"{path}: is missing; {advice}")
        content = read_file_or_packed(path)
        try:
            points = csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline=""))
            return [(float(point["cpu_seconds"]), float(point["objective"])) for point in points]
        except (ValueError, KeyError, TypeError, csv.Error):
            raise InputError(f"{path}: is damaged; {advice}") from None

    def manifest(self) -> dict[str, Any]:
        path = self.folder / MANIFEST_FILE
        try:
            manifest: dict[str, Any] = json.loads(path.read_bytes())
            version = int(manifest["format_version"])
        except FileNotFoundError:
            return {}
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path}: is damaged; delete it and run the sweep again, which keeps every run") from None
        if version > FORMAT_VERSION:
            raise InputError(f"{path}: was written by a later release of apsa; upgrade to read it")
        return manifest

    def rows(self, name: str = RUNS_FILE) -> list[Row]:
        """Return the whole rows, as text. A last row that a crash cut short is passed over."""
        path = self.folder / name
        if not path.is_file():
            return []
        text = path.read_bytes().decode("utf-8-sig", errors="replace").replace("\0", "")
        lines = [line for line in csv.reader(io.StringIO(text, newline="")) if line]
        if lines and not set(COLUMNS) <= {*lines[0], *_LATER_COLUMNS}:
            raise InputError(f"{path}: is not a sweep's record as apsa writes it; restore it, or use another folder")
        rows = [_LATER_COLUMNS | dict(zip(lines[0], map(unshield, line), strict=False)) for line in lines[1:]]
        for row in rows:  # A run had the default of each option that its model has gained since.
            if model := MODELS.get(row.get("model", "")):
                row |= {option: row[option] or plain_text(getattr(Settings, option)) for option in model.own_options}
        whole = [bool(re.fullmatch("[0-9a-f]{16}", row.get("run_id", ""))) for row in rows]
        if not all(whole[:-1]):
            raise InputError(f"{path}, row {whole.index(False) + 2}: is damaged; restore the file or delete that row")
        return [row for row, is_whole in zip(rows, whole, strict=True) if is_whole]
