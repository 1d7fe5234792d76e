"""Solves a sweep's missing runs and records each as it ends."""

import queue
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice

from apsa_cli.experiments.sweep.backends import Backend, Future
from apsa_cli.experiments.sweep.ledger import Ledger
from apsa_cli.experiments.sweep.runs import Run
from apsa_cli.experiments.sweep.task import Report, Task

# A run may take this much wall time before it counts as hung: its CPU limit on a busy machine, and time to compile.
_BUSY_FACTOR, _START_SECONDS = 3, 300
# On Windows Ctrl-C cannot break a wait that has no end.
_WAKE_SECONDS = 0.2


def run_missing(
    ledger: Ledger,
    backend: Backend,
    timeout: float | None,
    on_finished: Callable[[Run, Report], None],
    for_reports: bool = False,
) -> None:
    waiting = iter(interleaved(ledger.missing))
    finished: queue.SimpleQueue[Run] = queue.SimpleQueue()
    under_way: dict[str, Future] = {}

    def submit(run: Run) -> None:
        seconds = timeout or _BUSY_FACTOR * run.settings.time_limit + _START_SECONDS
        plugin = ledger.sweep.plugins.methods.get(run.settings.method)
        under_way[run.id] = backend.submit(Task(run.source.store, run.settings, seconds, plugin, for_reports))
        under_way[run.id].add_done_callback(lambda _: finished.put(run))

    started = time.monotonic()
    try:
        for run in islice(waiting, backend.window):
            submit(run)
        while under_way:
            try:
                run = finished.get(timeout=_WAKE_SECONDS)
            except queue.Empty:
                continue
            report = _outcome(under_way.pop(run.id))
            ledger.add(run, report)
            if following := next(waiting, None):
                submit(following)
            on_finished(run, report)
    except BaseException:
        with suppress(OSError):  # The disk may be what failed.
            ledger.close(time.monotonic() - started)
        raise
    ledger.close(time.monotonic() - started)


def interleaved(runs: list[Run]) -> list[Run]:
    """Order the runs store by store, shuffled within each, so that a slow phase of the machine hits all settings alike.

    The largest stores go first, so that no worker is left alone with a long run at the end.
    """
    sizes = {run.source.name: len(run.source.store.listed) for run in runs}
    return sorted(runs, key=lambda run: (-sizes[run.source.name], run.source.name, run.id))


def _outcome(future: Future) -> Report:
    try:
        return future.result()
    except CancelledError:
        raise ConnectionError("the scheduler was lost; run the same command again to resume") from None
    except Exception as error:  # Such as a cluster that has lost too many workers on this one run.
        return Report(f"{type(error).__name__}: {error}")
