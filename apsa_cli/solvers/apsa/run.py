"""Solves APSA or APSA+: a first layout, a bound, and then the chosen method."""

import importlib
from collections.abc import Callable

from apsa_cli.domain.apsa.fit import misfits
from apsa_cli.domain.errors import InputError, did_you_mean, option, some_names, warn
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.solvers.apsa.mip.size import check_mip_size
from apsa_cli.solvers.apsa.problem import NO_SHELF, Layout, Outcome, Problem, products_in
from apsa_cli.solvers.apsa.validity import is_physical
from apsa_cli.solvers.interface import Solution
from apsa_cli.solvers.runtime.clock import off_clock
from apsa_cli.solvers.runtime.monitor import Monitor

# Two layouts of a shelf whose values differ by less than this share are equally good.
_ROUNDING = 1e-9


def run(store: Store, settings: Settings, current: Plan | None, monitor: Monitor) -> Solution:
    """Return the best plan that the method finds. The monitor gets the bound."""
    problem, start = _start_and_bound(store, settings, current, monitor)
    monitor.record("start", problem.value(start))
    with off_clock():
        module = importlib.import_module(f"{__package__}.{settings.method_row.module}")
    method: Callable[[Problem, Layout, Monitor], Outcome] = module.run
    layout, stop_reason, iterations = method(problem, start, monitor)
    plan = problem.to_plan(without_needless_changes(problem, layout))
    return Solution(plan, stop_reason, iterations, problem.typical_profit)


def bound_alone(store: Store, settings: Settings, current: Plan | None, monitor: Monitor) -> float:
    """Give the monitor a bound, for a plan that a plugin makes. Return a solution's `typical_profit`."""
    return _start_and_bound(store, settings, current, monitor)[0].typical_profit


def _start_and_bound(
    store: Store, settings: Settings, current: Plan | None, monitor: Monitor
) -> tuple[Problem, Layout]:
    # This and the methods load on first use: numba and PuLP are slow to import.
    with off_clock():
        from apsa_cli.solvers.apsa.bounds.selection import tighten_bound

    problem = Problem(store, settings, current)
    start = starting_layout(problem, monitor)
    tighten_bound(problem, start, monitor)
    return problem, start


def starting_layout(problem: Problem, monitor: Monitor) -> Layout:
    """Return a first feasible layout, and warn of the products that no plan can hold."""
    with off_clock():
        from apsa_cli.solvers.apsa.start.first_layout import first_layout

    _warn_of_delisted(problem)
    start = first_layout(problem, monitor)
    _warn_of_impossible_rules(problem)
    return start


def check_solvable(store: Store, settings: Settings, current: Plan | None = None) -> None:
    """Raise InputError for settings that cannot work on this store, without solving."""
    if settings.max_moves is not None and current is None:
        raise InputError(
            f"{option('max_moves')}: moves are counted from today's layout; give it with {option('current')}"
        )
    if settings.method == "whole-mip" or settings.bound == "lp":
        check_mip_size(store)


def without_needless_changes(problem: Problem, layout: Layout) -> Layout:
    """Keep today's layout of each shelf that would gain nothing. On the others, keep the order within each segment."""
    if problem.current is None:
        return layout
    kept = []
    for shelf, (old, new) in enumerate(zip(problem.to_layout(problem.current), layout, strict=True)):
        rank = {product: index for index, product in enumerate(products_in(old))}
        value = problem.shelf_value(shelf, new)
        is_as_good = problem.shelf_value(shelf, old) >= value - _ROUNDING * abs(value)
        if rank.keys() == set(products_in(new)) and is_as_good and is_physical(problem, shelf, old):
            kept.append(old)
        else:
            kept.append(tuple(sorted(new, key=lambda piece: rank.get(piece.product, len(rank)))))
    return kept


def _warn_of_delisted(problem: Problem) -> None:
    if problem.delisted:
        absent = (item.name for item, home in zip(problem.products, problem.home, strict=True) if home == NO_SHELF)
        warn(
            f"today's layout holds {some_names(problem.delisted, most=20)}, which the store does not list; that counts "
            f"as leaving, and earns nothing today{did_you_mean(problem.delisted[0], absent)}"
        )


def _warn_of_impossible_rules(problem: Problem) -> None:
    accounted = {problem.products[product].name for product in problem.usable} | misfits(problem.store).keys()
    if barred := [product.name for product in problem.products if product.name not in accounted]:
        warn(f"no plan can stock {some_names(barred)}: the rules tie them to products that cannot share their shelf")
