"""Where a sweep's tasks run: on this machine, or on a Dask cluster. Both use the same supervised workers."""

import queue
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Protocol

from apsa_cli.domain.errors import InputError
from apsa_cli.experiments.sweep.supervisor import Supervisor
from apsa_cli.experiments.sweep.task import Report, Task
from apsa_cli.files.machine import usable_cores
from apsa_cli.version import __version__

_CONNECT_SECONDS = 15
# Enough to keep a large cluster busy, without sending it 10,000 stores at once.
_CLUSTER_WINDOW = 1_000


class Future(Protocol):
    def result(self) -> Report: ...
    def add_done_callback(self, callback: Any, /) -> None: ...


class Backend(Protocol):
    """A place where tasks run. `window` is how many may be under way at once."""

    window: int

    def submit(self, task: Task) -> Future: ...


class _Local:
    def __init__(self, jobs: int) -> None:
        self.window = jobs
        self.supervisor, self.threads = Supervisor(), ThreadPoolExecutor(jobs)

    def submit(self, task: Task) -> Future:
        return self.threads.submit(self.supervisor.run, task)


@contextmanager
def local_backend(jobs: int) -> Iterator[Backend]:
    backend = _Local(jobs)
    try:
        yield backend
    finally:
        backend.supervisor.close()
        backend.threads.shutdown()


class _Cluster:
    window = _CLUSTER_WINDOW

    def __init__(self, client: Any) -> None:
        self._client = client

    def submit(self, task: Task) -> Future:
        future: Future = self._client.submit(run_on_node, task, __version__, pure=False)
        return future


@contextmanager
def cluster_backend(address: str) -> Iterator[Backend]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler: Dask is not installed; install the extra with pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler: cannot reach {address} ({error}); give the address that `dask scheduler` prints"
        ) from None
    with client:
        yield _Cluster(client)


def backend_for(scheduler: str | None, jobs: int | None) -> AbstractContextManager[Backend]:
    """Return the cluster at this address, or else this many local workers, which default to one for each core."""
    return cluster_backend(scheduler) if scheduler else local_backend(jobs or usable_cores())


_NODE_SUPERVISORS: "queue.SimpleQueue[Supervisor]" = queue.SimpleQueue()


def run_on_node(task: Task, client_version: str) -> Report:
    """Run a task from a Dask worker's thread, in a process of its own, for a true CPU time and a safe kill."""
    from distributed import get_worker

    if client_version != __version__:
        return Report(f"the worker has apsa {__version__} and the sweep {client_version}; install the same on both")
    try:
        supervisor = _NODE_SUPERVISORS.get_nowait()
    except queue.Empty:
        supervisor = Supervisor()
    worker = get_worker()
    key, done = worker.get_current_task(), threading.Event()

    def stop_if_cancelled() -> None:
        # Dask cannot stop a thread, so after Ctrl-C the solver would run on for nobody.
        while not done.wait(0.5):
            if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
                supervisor.close()
                return

    watcher = threading.Thread(target=stop_if_cancelled, daemon=True)
    watcher.start()
    report = supervisor.run(task)
    done.set()
    watcher.join()
    if not supervisor.is_closed:
        _NODE_SUPERVISORS.put(supervisor)
    return report
