"""A worker process: tasks come pickled on standard input, and reports leave on standard output."""

import os
import pickle
import queue
import shutil
import sys
import tempfile
import threading
import time

from apsa_cli.experiments.sweep.task import Task, perform
from apsa_cli.solvers.apsa.mip.process import kill_family

_GRACE_SECONDS = 1.0


def serve(scratch: str) -> None:
    tempfile.tempdir = scratch
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # A library's stray print must not corrupt a report.
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    stop = threading.Event()
    listener = threading.Thread(target=_listen, args=(tasks, stop, scratch), daemon=True)
    listener.start()
    while True:
        report = perform(tasks.get(), stop)
        if stop.is_set():
            listener.join()
        pickle.dump(report, replies)
        replies.flush()


def _listen(tasks: "queue.SimpleQueue[Task]", stop: threading.Event, scratch: str) -> None:
    """The input closes when the sweep ends, even by kill -9. The worker then ends too, with its solver and files."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        stop.set()
        time.sleep(_GRACE_SECONDS)
        shutil.rmtree(scratch, ignore_errors=True)
        kill_family(os.getpid())
        os._exit(1)
