"""The CPU time of this process and of the solvers that it has started."""

import os
import sys
import time
from contextlib import suppress

import psutil

# On Windows os.times() gives 0 for children, so their time is added up here.
_SYSTEM_COUNTS_CHILDREN = sys.platform != "win32"
_ended_seconds = [0.0]


def cpu_seconds() -> float:
    """This process and its finished children."""
    if not _SYSTEM_COUNTS_CHILDREN:
        return time.process_time() + _ended_seconds[0]
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


class ChildClock:
    """The time of a child that is still running, which the system adds to ours only when it ends."""

    def __init__(self, pid: int, started: float) -> None:
        self._pid, self._seconds, self._read_at = pid, 0.0, started

    def read(self) -> float:
        with suppress(psutil.Error):
            child = psutil.Process(self._pid)
            # On Windows a virtual environment's python.exe only launches the real one.
            family = [child] if _SYSTEM_COUNTS_CHILDREN else [child, *child.children(recursive=True)]
            self._seconds = sum(times.user + times.system for times in (member.cpu_times() for member in family))
            self._read_at = time.monotonic()
        return self._seconds

    def close(self) -> None:
        """An ended process cannot be asked, so the moment since its last reading counts in full."""
        _ended_seconds[0] += self._seconds + time.monotonic() - self._read_at
