"""One run, as a worker receives it and as it reports back. Neither needs a file, so workers need no shared disk."""

import threading
import time
import warnings
from dataclasses import dataclass, field
from typing import Any

from apsa_cli.domain.errors import InputError, NoFeasiblePlanError, SolverError, options_as_flags
from apsa_cli.domain.result import Result
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.files.machine import describe_machine, peak_memory_mb
from apsa_cli.files.plan_cells import plan_rows
from apsa_cli.files.plugins import Plugin
from apsa_cli.files.summary import summarise, trace_rows, versions
from apsa_cli.solvers.runtime.threads import on_one_core
from apsa_cli.solvers.solve import solve_with

_RESULT_FIELDS = (
    *("objective", "bound", "gap_pct", "fast_mover_shelves", "cpu_seconds", "stop_reason"),
    *("bound_method", "iterations", "selected_products", "current_objective"),
    *("gain", "gain_low", "gain_high", "changes", "mean_walk"),
)


@dataclass(frozen=True)
class Task:
    store: Store
    settings: Settings
    timeout: float
    plugin: Plugin | None = None
    is_for_a_report: bool = False  # It then returns its whole result, whose messages name options as flags.


@dataclass(frozen=True)
class Report:
    """A run has failed exactly when it has an `error`."""

    error: str = ""
    fields: dict[str, Any] = field(default_factory=dict)
    plan_rows: list[tuple[object, ...]] = field(default_factory=list)
    trace_rows: list[tuple[object, ...]] = field(default_factory=list)
    warnings: tuple[str, ...] = ()
    result: Result | None = None
    is_infeasible: bool = False


def perform(task: Task, stop: threading.Event) -> Report:
    started = time.monotonic()
    fields: dict[str, Any] = {"machine": describe_machine()}
    fields["versions"] = " ".join(f"{name}={version}" for name, version in versions().items())
    try:
        with warnings.catch_warnings(action="ignore"), on_one_core(), options_as_flags(task.is_for_a_report):
            result = solve_with(task.plugin, task.store, task.settings, stop=stop)
    except (InputError, NoFeasiblePlanError, SolverError) as error:
        return Report(str(error), fields, is_infeasible=isinstance(error, NoFeasiblePlanError))
    except Exception as error:  # Whatever went wrong, the other runs go on.
        return Report(f"{type(error).__name__}: {error}", fields)
    if result.stop_reason == "interrupted":
        return Report("the worker was told to stop", fields)
    summary = summarise(task.store, result)
    fields |= {name: summary.get(name) for name in _RESULT_FIELDS}
    fields |= {"wall_seconds": round(time.monotonic() - started, 3), "peak_memory_mb": peak_memory_mb()}
    plan = plan_rows(result.plan, task.settings.model_row.has_facings)
    return Report("", fields, plan, trace_rows(result), result.warnings, result if task.is_for_a_report else None)
