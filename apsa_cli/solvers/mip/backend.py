"""Hands a PuLP model to CBC or HiGHS, and checks what comes back."""

import math
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import pulp

from apsa_cli.solvers.mip.cbc import run_cbc
from apsa_cli.solvers.mip.highs import run_highs
from apsa_cli.solvers.mip.job import MODEL_FILE, Effort, Job
from apsa_cli.solvers.mip.model import AssignmentModel
from apsa_cli.solvers.mip.printed import PrintedModel
from apsa_cli.solvers.monitor import Monitor
from apsa_cli.solvers.problem import ShelfLayout
from apsa_cli.solvers.validity import is_valid

# Solvers' tolerances are absolute, so the objective is scaled until the best piece is worth about this much.
_BEST_PIECE = 1e4
# Time to finish the lengths of a plan that was found just before the time limit.
_POLISH_SECONDS = 10.0


class Answer(NamedTuple):
    """Values by variable name, an upper bound on the profit, and whether the solver ended by itself."""

    values: dict[str, float] | None
    bound: float
    finished: bool


def run_solver(
    model: AssignmentModel,
    monitor: Monitor,
    effort: Effort,
    *,
    beat: float | None = None,
    start: Mapping[str, float] | None = None,
    live: bool = False,
) -> Answer:
    """Maximise the model's profit, looking only above `beat`. `live` reports the solver's figures as the run's."""
    if not model.x:
        return Answer({}, 0.0, True)
    if monitor.must_stop:
        return Answer(None, math.inf, False)
    longest = max(max(model.problem.capacities[shelf]) for shelf in model.shelves)
    largest = max((abs(coefficient) for _, coefficient in model.profit), default=0.0)
    # CBC can mistake a warm start for the optimum when it maximises, so it always minimises the negated profit.
    scale = -_BEST_PIECE / (largest * longest) if largest else -1.0
    terms = [(variable, scale * coefficient) for variable, coefficient in model.profit]
    model.lp.setObjective(pulp.LpAffineExpression(terms or [(next(iter(model.x.values())), 0.0)]))

    def report(incumbent: float, lower_bound: float) -> None:
        if live:
            monitor.offer_bound(lower_bound / scale, "mip")
        monitor.record("solver", incumbent / scale if live else -math.inf)

    settings = model.problem.settings
    with tempfile.TemporaryDirectory(prefix="apsa-") as folder:
        names = [variable.name for variable in model.lp.writeMPS(str(Path(folder, MODEL_FILE)), rename=True)[0]]
        job = Job(
            folder=Path(folder),
            columns=len(names),
            effort=effort,
            seconds=max(monitor.seconds_left, 0.01),
            seed=settings.seed % (2**31 - 2) + 1,  # To CBC, 0 means the time of day.
            is_lp=model.is_relaxed,
            cutoff=None if beat is None else scale * beat,
            start={column: start[name] for column, name in enumerate(names) if name in start} if start else {},
        )
        reply = (run_cbc if settings.solver == "cbc" else run_highs)(job, monitor, report)
    values = None if reply.values is None else dict(zip(names, reply.values, strict=True))
    # A limit that cuts in early can look like a proof of infeasibility.
    return Answer(values, reply.lower_bound / scale, reply.finished and (values is not None or not monitor.must_stop))


def solve_layouts(
    model: PrintedModel,
    monitor: Monitor,
    effort: Effort,
    *,
    beat: float | None = None,
    start: Mapping[str, float] | None = None,
    live: bool = False,
) -> tuple[dict[int, ShelfLayout] | None, Answer]:
    """The solver's layouts if they are valid, or else those with its choices and freshly solved lengths."""
    answer = run_solver(model, monitor, effort, beat=beat, start=start, live=live)
    if answer.values is None:
        return None, answer
    problem = model.problem
    required = {j for _, j in model.x if problem.products[j].required}
    layouts = model.layouts(answer.values)
    if not is_valid(problem, layouts, required):
        # A y within the solver's tolerance of 0 lets a sliver of s through, and lengths come out a hair off.
        model.fix_integers(answer.values)
        polished = run_solver(model, monitor.overtime(_POLISH_SECONDS), Effort()).values
        if polished is None or not is_valid(problem, layouts := model.layouts(polished), required):
            return None, answer._replace(finished=False)
    return layouts, answer
