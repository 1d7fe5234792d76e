"""Solves the routes model."""

from dataclasses import replace

from apsa_cli.domain.plan import Plan
from apsa_cli.domain.routes.traffic import with_walked_traffic
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.solvers.apsa import run as apsa
from apsa_cli.solvers.apsa.bounds.sorting import sorting_bound
from apsa_cli.solvers.apsa.problem import Problem
from apsa_cli.solvers.interface import Solution
from apsa_cli.solvers.runtime.monitor import Monitor


def check_solvable(store: Store, settings: Settings, current: Plan | None = None) -> None:
    apsa.check_solvable(store, settings, current)


def run(store: Store, settings: Settings, current: Plan | None, monitor: Monitor) -> Solution:
    bound_alone(store, settings, current, monitor)
    return apsa.run(store, replace(settings, bound="sorting"), current, monitor.step(monitor.seconds_left))


def bound_alone(store: Store, settings: Settings, current: Plan | None, monitor: Monitor) -> float:
    busiest = with_walked_traffic(store, settings.list_share, dict.fromkeys(store.floor_plan.fronts, 1.0))
    problem = Problem(busiest, settings)
    monitor.offer_bound(sorting_bound(problem), "sorting")
    return problem.typical_profit
