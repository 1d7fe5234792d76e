"""Times `apsa plan` on made-up chains of more and more branches.

Run it on an idle machine with `make chain-speed`. It prints a Markdown table.
"""

import json
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

from apsa_cli import import_store
from apsa_cli.files.machine import describe_machine
from benchmarks.chains import Chain
from benchmarks.measuring import FIRST_SEED, Row, show

SIZES, WITH_OPTIONS = (2, 10, 50), 10


def planned(chain: Path, *options: str) -> tuple[float, float]:
    """Return the wall seconds and the profit."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "apsa_cli", "plan", str(chain), "--out", out, "--json", *options]
        started = time.perf_counter()
        summary = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        return time.perf_counter() - started, summary["objective"]


def table(scratch: Path) -> Iterator[Row]:
    yield "branches", "options", "wall s", "wall s for each branch", "profit"
    for size in SIZES:
        exports, chain = scratch / f"exports{size}", scratch / f"chain{size}"
        Chain(FIRST_SEED, size).write_exports(exports)
        import_store(exports, chain, each="Branch")
        for options in [(), *[("--free-order",)] * (size == WITH_OPTIONS)]:
            seconds, profit = planned(chain, *options)
            yield size, " ".join(options), f"{seconds:.0f}", f"{seconds / size:.1f}", f"{profit:.2f}"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(describe_machine())
    with tempfile.TemporaryDirectory() as folder:
        show(table(Path(folder)))
