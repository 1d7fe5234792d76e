"""Solves the routes model. See `Solver` for what each function is to do."""

from dataclasses import replace

from apsa_cli.domain.plan import Plan
from apsa_cli.domain.routes.baskets import listed_fast_movers
from apsa_cli.domain.routes.scoring import score
from apsa_cli.domain.routes.traffic import Routes, stop_segments, with_walked_traffic
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.solvers.apsa import run as apsa
from apsa_cli.solvers.apsa.problem import Layout, Problem
from apsa_cli.solvers.apsa.start.fill import greedy_plan
from apsa_cli.solvers.interface import Solution
from apsa_cli.solvers.routes.bound import offer_bounds
from apsa_cli.solvers.routes.network import Network
from apsa_cli.solvers.routes.walk_limit import refuse_impossible_walk, unmet_walk
from apsa_cli.solvers.runtime.clock import off_clock
from apsa_cli.solvers.runtime.monitor import Monitor


def check_solvable(store: Store, settings: Settings, current: Plan | None = None) -> None:
    apsa.check_solvable(store, _without_ignored(settings), current)


def run(store: Store, settings: Settings, current: Plan | None, monitor: Monitor) -> Solution:
    """Return the best plan found. If no plan can change the traffic, the problem is APSA's, and so is the method."""
    settings = _without_ignored(settings)
    problem, network = _problem_and_network(store, settings, current)
    if fixed := _with_fixed_traffic(store, problem):
        return apsa.run(fixed, settings, current, monitor)
    start = apsa.starting_layout(problem, monitor)
    offer_bounds(store, problem, network, monitor)
    with off_clock():
        from apsa_cli.solvers.routes.cooling import anneal

    filled = greedy_plan(problem, start) if current is None else start
    found = anneal(store, problem, network, filled, monitor)
    layouts = [start]  # A search on a sample may have ended below it.
    if found.layout is not None:
        layouts.append(found.layout)
    elif settings.max_moves is None:  # The run may have been too short to shed its stops.
        layouts += _without_optional_stops(problem, monitor)
    layout = _best_of(store, problem, layouts)
    if layout is None:
        raise unmet_walk(problem, min(found.shortest_walk, Routes(store, problem.to_plan(start)).mean_walk))
    plan = problem.to_plan(_without_needless_changes(store, problem, layout))
    return Solution(plan, found.stop_reason, found.iterations, problem.typical_profit)


def bound_alone(store: Store, settings: Settings, current: Plan | None, monitor: Monitor) -> float:
    settings = _without_ignored(settings)
    problem, network = _problem_and_network(store, settings, current)
    if fixed := _with_fixed_traffic(store, problem):
        return apsa.bound_alone(fixed, settings, current, monitor)
    apsa.starting_layout(problem, monitor)  # It refuses a store that has no plan.
    offer_bounds(store, problem, network, monitor)
    return problem.typical_profit


def _without_ignored(settings: Settings) -> Settings:
    return replace(settings, bound=Settings.bound, solver=Settings.solver)


def _problem_and_network(store: Store, settings: Settings, current: Plan | None) -> tuple[Problem, Network]:
    """Return the problem at the most traffic, which serves for the first layout and the scales, and the floor."""
    busiest = with_walked_traffic(store, settings.list_share, dict.fromkeys(store.floor_plan.fronts, 1.0))
    problem, network = Problem(busiest, settings, current), Network(store.floor_plan)
    refuse_impossible_walk(store, problem, network)
    return problem, network


def _with_fixed_traffic(store: Store, problem: Problem) -> Store | None:
    """Return the store for APSA if the routes do not matter or no plan changes them, and else None."""
    settings, listed = problem.settings, listed_fast_movers(store)
    has_stops = any(problem.products[j].name in listed for j in problem.usable)
    if has_stops and (settings.list_share > 0 or settings.max_walk is not None):
        return None
    return with_walked_traffic(store, settings.list_share, Routes(store, Plan()).segment_shares)


def _without_optional_stops(problem: Problem, monitor: Monitor) -> list[Layout]:
    """Return a layout of the required products alone, and the same filled with all but the other fast-movers."""
    products = (replace(item, potential=0.0) if item.fast_mover else item for item in problem.store.products)
    slow = Problem(replace(problem.store, products=tuple(products)), problem.settings)
    start = apsa.starting_layout(slow, monitor)
    return [start, greedy_plan(slow, start)]


def _best_of(store: Store, problem: Problem, layouts: list[Layout]) -> Layout | None:
    """Return the layout that earns most with all shoppers, of those that keep the limit on the walk."""
    best, most = None, 0.0
    for layout in layouts:
        evaluation = score(store, problem.to_plan(layout), problem.settings)
        is_within = all(violation.constraint != "max_walk" for violation in evaluation.violations)
        if is_within and (best is None or evaluation.objective > most):
            best, most = layout, evaluation.objective
    return best


def _without_needless_changes(store: Store, problem: Problem, layout: Layout) -> Layout:
    """Keep today's layout of each shelf that would gain nothing, unless that moves a stop."""
    if problem.current is None:
        return layout
    routes = Routes(store, problem.to_plan(layout))
    walked = with_walked_traffic(store, problem.settings.list_share, routes.segment_shares)
    kept = apsa.without_needless_changes(Problem(walked, problem.settings, problem.current), layout)
    stops = stop_segments(store, problem.to_plan(kept))
    changed = {segment[0] for name, segment in stops.items() if segment != routes.stop_segments[name]}
    return [new if shelf.name in changed else old for shelf, old, new in zip(store.shelves, kept, layout, strict=True)]
