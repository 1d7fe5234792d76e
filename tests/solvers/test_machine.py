"""What depends on the machine: numba's cache, and the paths that Windows takes, as far as they can be run here."""

import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

from apsa_cli import Settings, read_store, solve
from apsa_cli.solvers import clock
from apsa_cli.solvers.apsa.mip import process
from tests.support.commands import all_ended, descendants, wait_for
from tests.support.folders import INSTANCES

PROGRAM = """
from apsa_cli import Settings
from apsa_cli.solvers.compiled import kernel, prepare
from apsa_cli.solvers.monitor import Monitor

@kernel
def double(number):
    return 2 * number

stages = []
prepare(Monitor(Settings(), lambda point: stages.append(point.stage)), double, 1)
print(double(21), *stages)
"""
DAMAGE = {
    "emptied": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "overwritten": lambda content: content[:300] + random.Random(1).randbytes(600) + content[900:],
}


@pytest.mark.parametrize(("suffix", "damage"), [("nbi", "emptied"), ("nbc", "cut short"), ("nbc", "overwritten")])
def test_a_damaged_cache_is_rebuilt(tmp_path, suffix, damage):
    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, "program.py"], env=environment, text=True).strip()

    Path("program.py").write_text(PROGRAM)
    assert run() == "42 compiling"
    (path,) = Path("cache").rglob(f"*.{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert (run(), run()) == ("42 compiling", "42")


def test_the_solvers_time_counts_where_the_system_does_not_count_children(monkeypatch):
    monkeypatch.setattr(clock, "_SYSTEM_COUNTS_CHILDREN", False)
    before = os.times()
    result = solve(read_store(INSTANCES / "real_products"), Settings(epsilon=50))
    own, solvers = (sum(os.times()[part]) - sum(before[part]) for part in (slice(0, 2), slice(2, 4)))
    assert result.cpu_seconds > own + solvers / 2 > own


def test_without_signals_a_solver_is_still_stopped_and_a_worker_dies_with_its_solver(monkeypatch):
    monkeypatch.setattr(process, "_HAS_SIGNALS", False)
    result = solve(read_store(INSTANCES / "real_products"), Settings(method="whole-mip", time_limit=2))
    assert result.stop_reason == "time_limit"
    with subprocess.Popen(["sh", "-c", "sleep 600; true"]) as worker:
        solvers = wait_for(lambda: descendants(worker, "sleep"))
        process.kill_family(worker.pid)
    assert all_ended(solvers)
