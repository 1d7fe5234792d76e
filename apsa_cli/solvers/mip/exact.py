"""The exact method: the whole printed MIP, handed to a solver."""

from apsa_cli.domain.errors import SolverError
from apsa_cli.solvers.mip.backend import solve_layouts
from apsa_cli.solvers.mip.job import Effort
from apsa_cli.solvers.mip.printed import whole_model
from apsa_cli.solvers.monitor import Monitor, Outcome
from apsa_cli.solvers.problem import Layout, Problem


def run(problem: Problem, start: Layout, monitor: Monitor) -> Outcome:
    if reason := monitor.stop_reason():
        return Outcome(start, reason, 0)
    monitor.record("model")
    try:
        model = whole_model(problem, monitor)
    except TimeoutError:
        return Outcome(start, "interrupted" if monitor.interrupted else "time_limit", 0)
    gap = problem.settings.target_gap / 100
    warm_start = model.start_values(start) if any(start) else None
    bound_before = monitor.bound, monitor.bound_method
    layouts, answer = solve_layouts(model, monitor, Effort(gap, is_proof=True), start=warm_start, live=True)
    found = start if layouts is None else [layouts[shelf] for shelf in range(len(start))]
    best = max(start, found, key=problem.value)
    monitor.bound, monitor.bound_method = bound_before  # The solver may have taken back a bound that it showed live.
    monitor.offer_bound(answer.bound, "mip")
    if answer.finished and layouts is not None:
        return Outcome(best, "gap" if gap else "optimal", 0)
    if not monitor.must_stop and monitor.seconds < 0.5 * problem.settings.time_limit:
        other = "highs" if problem.settings.solver == "cbc" else "cbc"
        raise SolverError(f"{problem.settings.solver} ended without a usable answer; try --solver {other}")
    return Outcome(best, "interrupted" if monitor.interrupted else "time_limit", 0)
