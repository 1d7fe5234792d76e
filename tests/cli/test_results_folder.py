"""A results folder holds the files of one run, whatever happens while it is written."""

import errno
import os
import threading
from pathlib import Path

import pytest

from apsa_cli.files import result_folder
from apsa_cli.report.sales.page import SalesReport
from tests.support.commands import apsa
from tests.support.folders import contents
from tests.support.shops import corner_shop, write_shop

NAMES = ("plan.csv", "summary.json", "report.html")


def write(run):
    result_folder.replace_files(Path("out"), dict.fromkeys(NAMES, run), lambda _: ["changes.csv"])


def runs_in_the_folder():
    return {path.name: path.read_bytes() for path in Path("out").iterdir() if not path.name.startswith(".")}


def test_at_no_moment_are_two_runs_mixed(monkeypatch):
    """A process may be killed after any removal or rename."""
    write(b"old")
    Path("out/changes.csv").write_bytes(b"old")
    seen = []
    for name in ("unlink", "replace"):
        real = getattr(Path, name)
        monkeypatch.setattr(
            Path, name, lambda *a, real=real, **k: (real(*a, **k), seen.append(runs_in_the_folder()))[0]
        )
    write(b"new")
    assert all("plan.csv" in files and len(set(files.values())) == 1 for files in seen)
    assert seen[-1] == dict.fromkeys(NAMES, b"new") != seen[0]


@pytest.mark.parametrize("failing", range(len(NAMES)))
def test_a_full_disk_leaves_the_earlier_run_whole(monkeypatch, failing):
    write(b"old")
    calls = iter(range(99))

    def sync(_):
        if next(calls) == failing:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", sync)
    with pytest.raises(OSError, match=f"No space left on device: 'out.{NAMES[-1 - failing]}'"):
        write(b"new")
    assert contents(Path("out")) == dict.fromkeys(NAMES, b"old")


def test_runs_at_the_same_time_take_turns():
    for _ in range(5):
        writers = [threading.Thread(target=write, args=(b"%d" % run,)) for run in range(6)]
        for writer in writers:
            writer.start()
        for writer in writers:
            writer.join()
        files = contents(Path("out"))
        assert (set(files), len(set(files.values()))) == (set(NAMES), 1)


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        ImportError("x.so: failed to map segment from shared object"),
        OSError(errno.ENOMEM, os.strerror(errno.ENOMEM)),
    ],
)
def test_a_report_that_runs_out_of_memory_costs_one_line_and_leaves_no_old_one(monkeypatch, error):
    def fail(_):
        raise error

    command = ("plan", write_shop(Path("s"), corner_shop()), "--effort", 0.01, "--out", "out")
    apsa(*command, "--max-changes", 0)
    before = Path("out/plan.csv").read_bytes()
    for name in (".partial-0f.html", "notes.txt"):
        Path("out", name).write_text("left here")
    monkeypatch.setattr(SalesReport, "html", fail)
    assert apsa(*command, status=1).stderr.splitlines()[-1].startswith("error: out of memory")
    assert set(contents(Path("out"))) == {"plan.csv", "summary.json", "trace.csv", "changes.csv", "notes.txt"}
    assert Path("out/plan.csv").read_bytes() != before
