"""The command line, run in this process or as a process of its own."""

import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest
from typer.testing import CliRunner

from apsa_cli.cli.app import app
from tests.support.folders import read_rows

# Only a hang waits this long.
PATIENCE = 120


def apsa(*arguments, status=0):
    outcome = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert outcome.exit_code == status, outcome.output
    return outcome


def assert_resumes_with_its_rows_kept(config, folder, *options):
    before = read_rows(f"{folder}/runs.csv")
    assert f"0 solved, {len(before)} already done" in apsa("sweep", config, "--out", folder, *options).stdout
    assert all(old.items() <= new.items() for old, new in zip(before, read_rows(f"{folder}/runs.csv"), strict=True))


@contextmanager
def started(*arguments, module="apsa_cli", **options):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen(command, **streams | options) as process:
        try:
            yield process
        finally:
            for leftover in descendants(process):
                with suppress(psutil.Error):
                    leftover.kill()
            process.kill()


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def descendants(process, named=""):
    """Those whose command line holds `named`."""
    found = []
    with suppress(psutil.Error):
        for child in psutil.Process(process.pid).children(recursive=True):
            with suppress(psutil.Error):
                found += [child] if named in " ".join(child.cmdline()) else []
    return found


def running_solvers(process):
    return descendants(process, "-saveSolution")


def all_ended(processes):
    def has_ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return wait_for(lambda: all(map(has_ended, processes)))


def pdf_text(tex_file):
    """Compile the file, and return what a reader would see."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("needs pdflatex and pdftotext")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", tex_file.name]
    run = subprocess.run(command, cwd=tex_file.parent, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-2000:]
    return subprocess.check_output(["pdftotext", "-layout", tex_file.with_suffix(".pdf"), "-"], text=True)
