"""CBC, the binary that PuLP bundles. It is run directly, for its true bound, its full precision and a clean stop."""

import math
import re
import shutil
import struct
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import pulp

from apsa_cli.domain.errors import SolverError
from apsa_cli.solvers.mip.job import MODEL_FILE, Job, Reply
from apsa_cli.solvers.mip.process import run_process
from apsa_cli.solvers.monitor import Monitor

_STATUS_FILE, _VALUES_FILE, _START_FILE = "status.txt", "values.bin", "start.txt"
_NUMBER = r"(-?[\d.]+(?:e[-+]?\d+)?)"
_INCUMBENT = re.compile(rf"^Cbc00(?:04|12)I Integer solution of {_NUMBER}")
# Only what is printed during the search. A stop in the middle of an LP leaves any number as the closing bound.
_BOUND = re.compile(rf"(?:^Cbc0010I .* best possible|^Continuous objective value is)\s+{_NUMBER}")
_CLOSING_BOUND = re.compile(rf"^Lower bound:\s+{_NUMBER}")
_NO_VALUE = 1e40
_PROOF_MARGIN = 1e-7


@cache
def cbc_path() -> str:
    bundled = str(pulp.PULP_CBC_CMD.pulp_cbc_path)
    return bundled if Path(bundled).exists() else shutil.which("cbc") or bundled


def run_cbc(job: Job, monitor: Monitor, report: Callable[[float, float], None]) -> Reply:
    """CBC 2.10.3 is sound in neither mode, so a proof must pass both.

    With preprocessing it "proves" a wrong optimum for about one small store in 600. Without, it loses its best
    solution when the time runs out. So the search has it, and a second run without it looks for anything better.
    """
    reply = _run(job, monitor, log := _Log(report), preprocess=not job.effort.lean)
    if not (job.effort.is_proof and reply.finished and reply.values is not None):
        return reply
    (job.folder / _STATUS_FILE).unlink()
    cutoff = reply.lower_bound - _PROOF_MARGIN * (1 + abs(reply.lower_bound))
    again = replace(job, cutoff=cutoff, start={}, seconds=max(monitor.seconds_left, 0.01))
    second = _run(again, monitor, _Log(lambda *_: report(log.incumbent, log.bound)), preprocess=False)
    if not second.finished or monitor.must_stop:
        return Reply(reply.values, log.bound)
    return reply if second.values is None else second


def _run(job: Job, monitor: Monitor, log: "_Log", preprocess: bool) -> Reply:
    try:
        status = run_process([cbc_path(), *_arguments(job, preprocess)], job, monitor, log.read)
    except OSError as error:
        raise SolverError(f"CBC cannot start on this machine ({error}); use --solver highs") from None
    try:
        verdict = (job.folder / _STATUS_FILE).read_text().partition("\n")[0]
        values = _read_values(job)
    except (OSError, struct.error):
        if status is not None and not log.has_started:
            raise SolverError(f"CBC cannot run on this machine (exit status {status}); use --solver highs") from None
        return Reply(lower_bound=log.bound)

    if "nfeasible" in verdict:
        return Reply(finished=status == 0)
    if "no integer solution" in verdict or not verdict.startswith(("Optimal", "Stopped")):
        return Reply(lower_bound=log.bound)
    # "Optimal" is also what CBC says after a stop on the gap.
    finished = verdict.startswith("Optimal") and (job.is_lp or not (log.was_cut_short or monitor.must_stop))
    objective = float(verdict.rpartition(" ")[2])
    proven = objective - job.effort.gap * abs(objective) / (1 - min(job.effort.gap, 0.999)) if finished else -math.inf
    if finished and job.effort.gap and not log.stopped_on_gap:
        return Reply(values, max(proven, log.root_bound), finished)
    return Reply(values, max(proven, log.bound), finished)


def _arguments(job: Job, preprocess: bool) -> list[str]:
    options: dict[str, object] = {"sec": job.seconds, "timeMode": "cpu", "randomCbcSeed": job.seed}
    options |= {"ratioGap": job.effort.gap, "allowableGap": 0}
    if not preprocess:
        options["preprocess"] = "off"
    if job.effort.nodes is not None:
        options["maxNodes"] = job.effort.nodes
    if job.effort.lean:
        options |= {"cuts": "off", "heuristicsOnOff": "off"}
        options |= {"strongBranching": 0, "trustPseudoCosts": 0}
    if job.cutoff is not None:
        options["cutoff"] = job.cutoff
    if job.start:
        lines = (f"{column} X{column:07d} {value:g} 0\n" for column, value in job.start.items())
        (job.folder / _START_FILE).write_text("Stopped on time - objective value 0\n" + "".join(lines))
        options["mipStart"] = _START_FILE
    words = [word for name, value in options.items() for word in (f"-{name}", str(value))]
    action = "-initialSolve" if job.is_lp else "-solve"
    return [MODEL_FILE, *words, action, "-solution", _STATUS_FILE, "-saveSolution", _VALUES_FILE]


def _read_values(job: Job) -> list[float]:
    """The text solution has 8 digits. The binary one has two counts, the objective, two row arrays, then columns."""
    content = (job.folder / _VALUES_FILE).read_bytes()
    rows = struct.unpack_from("i", content)[0]
    return list(struct.unpack_from(f"{job.columns}d", content, struct.calcsize("iid") + 2 * 8 * rows))


class _Log:
    def __init__(self, report: Callable[[float, float], None]) -> None:
        self._report = report
        self.incumbent, self.bound, self.root_bound = math.inf, -math.inf, -math.inf
        self.has_started = self.stopped_on_gap = self.was_cut_short = False

    def read(self, line: str) -> None:
        self.has_started |= "CBC" in line
        self.stopped_on_gap |= line.startswith("Cbc0011I")
        self.was_cut_short |= line.startswith(("Result - Stopped", "Result - User", "Cbc0020I", "Cbc0027I"))
        if found := _INCUMBENT.search(line):
            self.incumbent = min(self.incumbent, _rounded_outward(found[1], up=True))
        elif (found := _BOUND.search(line)) and abs(float(found[1])) < _NO_VALUE:
            self.bound = max(self.bound, _rounded_outward(found[1], up=False))
            if line.startswith("Continuous"):
                self.root_bound = self.bound
        elif self.stopped_on_gap and not self.was_cut_short and (found := _CLOSING_BOUND.search(line)):
            self.bound = max(self.bound, _rounded_outward(found[1], up=False))
        if found or not line:
            self._report(self.incumbent, self.bound)


def _rounded_outward(text: str, up: bool) -> float:
    """The log prints six digits or more. This keeps a bound valid whichever way they were rounded."""
    value = float(text)
    margin = abs(value) * 5 * 10.0 ** -max(6, sum(map(str.isdigit, text.partition("e")[0].lstrip("-0."))))
    return value + margin if up else value - margin
