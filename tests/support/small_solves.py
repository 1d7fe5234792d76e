"""A small solve for each kernel. As a program it prints the results of those that it is given by name."""

import json
import sys
import warnings
from dataclasses import replace
from functools import partial
from unittest.mock import patch

from apsa_cli import Plan, Rule, Segment, Settings, solve
from apsa_cli.solvers.runtime.compiling import Kernel
from apsa_cli.solvers.sales.bound import dual
from benchmarks.fixtures import fixture
from benchmarks.grocers import grocer, with_order_of
from tests.support.stores import tiny_store
from tests.support.tiny_floors import tiny_floor

ANNEAL = Settings(method="anneal", effort=2e-3)


def solve_apsa(bound):
    store = tiny_store()
    return solve(
        replace(store, rules=[Rule("H3", *(product.name for product in store.products[:2]))]),
        replace(ANNEAL, bound=bound),
    )


def solve_a_shop(has_order=False, **options):
    """The shop is just large enough for every stage of the cooling. The bound, slow in Python, is cut short."""
    store = grocer(3, shelves=4, articles=26, groups=5)
    names = [article.name for article in store.articles]
    store = replace(store, rules=[Rule("H2", names[0], names[9]), Rule("L", names[3], names[4])])
    with patch.object(dual, "BoundParameters", partial(dual.BoundParameters, most_steps=10)):
        return solve(with_order_of(store) if has_order else store, Settings(model="sales", effort=5e-4, **options))


def solve_a_planogram(has_order=False, **options):
    """It has just too many products for a small store, which would get no floorplan. One shelf has two segments."""
    store = fixture(3, bays=2, levels=3, articles=17)
    first, *others = store.shelves
    shelves = [replace(first, segments=(Segment(first.capacity / 2, 0.3), Segment(first.capacity / 2, 0.6))), *others]
    names = [article.name for article in store.articles]
    store = replace(store, shelves=shelves, rules=[Rule("next_to", *names[:2]), Rule("L", *names[3:5])])
    store = replace(store, today=Plan(placed for placed in store.today.placements if placed.shelf != first.name))
    store = with_order_of(store) if has_order else store
    with patch.object(dual, "BoundParameters", partial(dual.BoundParameters, most_steps=10)):
        return solve(store, Settings(model="sales", effort=2e-3, refill_days=3, transfer=0.3, **options))


def solve_on_a_floor():
    store, settings, _ = tiny_floor(1)
    return solve(store, replace(settings, effort=1e-3))


SOLVES = {
    "annealer": partial(solve_apsa, "sorting"),
    "lagrangian": lambda: solve(tiny_store(), Settings(bound="priced", epsilon=100)),
    "columns": partial(solve_apsa, "shelves"),
    "routes": solve_on_a_floor,
    "shop": solve_a_shop,
    "shop_with_a_limit": partial(solve_a_shop, max_changes=12),
    "shop_in_order": partial(solve_a_shop, has_order=True),
    "planogram_in_order": partial(solve_a_planogram, has_order=True),
    "planogram": solve_a_planogram,
    "planogram_with_a_limit": partial(solve_a_planogram, max_changes=6),
}


def outcome(name):
    with patch.object(Kernel, "load", autospec=True, side_effect=Kernel.load) as load:
        result = SOLVES[name]()
    functions = {called.args[0]._function for called in load.call_args_list}
    return {
        "kernels": sorted(f"{function.__module__}.{function.__name__}" for function in functions),
        "shelves": result.plan.shelf_of(),
        "figures": [result.objective, result.bound],
        "moves": result.iterations,
    }


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    print(json.dumps({name: outcome(name) for name in sys.argv[1:]}))
