"""Solves branches as the runs of a sweep, and writes the results of each as it ends.

A run is done when the sweep's record has it, and its branch's folder holds its results. Any other is solved again.
"""

import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from apsa_cli.domain.errors import InputError, held_warnings
from apsa_cli.domain.plan import Plan
from apsa_cli.experiments.chain.branches import Branch
from apsa_cli.experiments.sweep.backends import Backend
from apsa_cli.experiments.sweep.ledger import Ledger
from apsa_cli.experiments.sweep.record import Record
from apsa_cli.experiments.sweep.runner import run_missing
from apsa_cli.experiments.sweep.runs import Run, Sweep, SweepStore, digest
from apsa_cli.experiments.sweep.task import Report
from apsa_cli.report.chain.outcome import Failure
from apsa_cli.report.outputs import output_files, write_outputs

# Gets the runs that are done and the number of all, and yields a function that is told of each further one.
Progress = Callable[[int, int], AbstractContextManager[Callable[[str], None]]]
# Released keys were made with this. It does not follow apsa's version, since an upgrade must not replace printed plans.
_KEY_VERSION = "0.1.0"


class Solved(NamedTuple):
    """A branch's plan. `summary` is its summary.json, and is empty for a plan whose results were not written."""

    plan: Plan
    objective: float
    summary: dict[str, Any]


class BranchRuns:
    """`record` is the sweep's folder, whose lock the caller holds. `backend` is called only if a run is missing."""

    def __init__(self, record: Path, backend: Callable[[], Backend], progress: Progress) -> None:
        self._record, self._backend, self._progress = Record(record), backend, progress
        self.solved_count = 0

    def solve(
        self, branches: Sequence[Branch], purpose: str, is_final: Callable[[Branch, Plan], bool] = lambda *_: True
    ) -> dict[str, Solved | Failure]:
        """Return each branch's plan by its name. Only a plan that `is_final` gets its results written."""
        sources = (SweepStore(own.name + purpose, own.store, model=own.settings.model_row) for own in branches)
        runs = {Run(source, own.settings.essential()): own for source, own in zip(sources, branches, strict=True)}
        failures: dict[Run, Failure] = {}

        def is_complete(run: Run) -> bool:
            with suppress(InputError):  # The saved plan is damaged.
                return bool(_summary(runs[run], run)) or not is_final(runs[run], self._plan(run))
            return False

        ledger = Ledger(self._record.folder, Sweep([run.source for run in runs], list(runs), []), is_complete)
        ledger.open()
        with self._progress(len(runs) - len(ledger.missing), len(runs)) as advance:

            def on_finished(run: Run, report: Report) -> None:
                self.solved_count += 1
                if report.result is None:
                    failures[run] = Failure(tuple(report.error.splitlines()), report.is_infeasible)
                elif is_final(runs[run], report.result.plan) and (failure := _write(runs[run], run, report)):
                    failures[run] = failure
                advance(f"{run.source}: {'failed' if run in failures else 'planned'}")

            if ledger.missing:
                run_missing(ledger, self._backend(), None, on_finished, for_reports=True)

        objectives = {row["run_id"]: row["objective"] for row in self._record.rows()}
        return {
            own.name: failures.get(run) or Solved(self._plan(run), float(objectives[run.id]), _summary(own, run))
            for run, own in runs.items()
        }

    def _plan(self, run: Run) -> Plan:
        with held_warnings():
            return self._record.plan(run.id, run.source.store)


def _write(branch: Branch, run: Run, report: Report) -> Failure | None:
    assert report.result is not None
    result = replace(report.result, warnings=tuple(dict.fromkeys([*branch.warnings, *report.result.warnings])))
    try:
        with held_warnings():
            write_outputs(branch.out, branch.store, result, branch.store.today, {"results_key": _key(branch, run)})
    except Exception as error:  # Whatever went wrong, the other branches go on.
        return Failure((f"its results could not be written: {error}",))
    return None


def _summary(branch: Branch, run: Run) -> dict[str, Any]:
    """Return the summary in the branch's folder if all of this run's results are there, and else nothing."""
    files = (name for name in output_files(branch.store) if branch.store.today or name != "changes.csv")
    with suppress(OSError, ValueError, AttributeError):
        summary: dict[str, Any] = json.loads((branch.out / "summary.json").read_bytes())
        if summary.get("results_key") == _key(branch, run) and all((branch.out / name).is_file() for name in files):
            return summary
    return {}


def _key(branch: Branch, run: Run) -> str:
    """Return a hash of the run and of what else its report shows."""
    store = branch.store
    pictures = list(_versions(article.image for article in store.articles))
    return digest(repr([_KEY_VERSION, run.id, store.length_unit, store.demand_period, pictures]))


def _versions(pictures: Iterable[str]) -> Iterable[tuple[int, str, int, int]]:
    for number, picture in enumerate(pictures):
        with suppress(OSError, ValueError):
            if picture and "://" not in picture:
                status = Path(picture).stat()
                yield number, Path(picture).name, status.st_size, status.st_mtime_ns
