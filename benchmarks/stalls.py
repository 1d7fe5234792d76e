"""Gives plans on which the heuristic has stalled short of ε = 2 to the printed subproblem, on fresh 30 × 240 stores."""

import random
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import chain
from multiprocessing import get_context

from tabulate import tabulate

from apsa_cli import Settings
from apsa_cli.domain.result import gap_pct
from apsa_cli.files.stores import store_from_tables
from apsa_cli.generate.config import GenerateConfig, StoreSet
from apsa_cli.generate.thesis import draw_store
from apsa_cli.solvers.apsa.bounds.choose import tighten_bound
from apsa_cli.solvers.apsa.heuristic.algorithm1 import initialise
from apsa_cli.solvers.apsa.heuristic.algorithm2 import reoptimise
from apsa_cli.solvers.apsa.heuristic.draws import draw_neighbourhoods
from apsa_cli.solvers.apsa.heuristic.subproblem import Incumbent
from apsa_cli.solvers.apsa.problem import Problem
from apsa_cli.solvers.monitor import Monitor

CONFIG = GenerateConfig(seed=4711, stores=(StoreSet(name="stall", shelves=30, products=240, instances=6),))
QUICK = Settings(rules="none", epsilon=2)
# CBC needs far longer to prove that a printed subproblem of this size has no gain.
PRINTED = replace(QUICK, subproblem="printed", solver="highs")
HEADS = (
    "store",
    "gap at the quick form's first stall (%)",
    "gap at its end (%)",
    "of its last ten draws, the printed form gains on",
    "printed subproblems",
    "gap at their end (%)",
    "CPU s for each",
)


class Watched(Incumbent):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.draws, self.first_stall = [], None

    def improve(self, shelves, widened=False):
        if not widened:
            self.draws.append(shelves)
        elif self.first_stall is None:
            self.first_stall = self.objective
        return super().improve(shelves, widened)


def measure(name):
    store = store_from_tables(name, draw_store(CONFIG, CONFIG.stores[0], name, {}))
    problem, monitor = Problem(store, QUICK), Monitor(QUICK)
    tighten_bound(problem, [()] * len(store.shelves), monitor)
    quick = Watched(problem, [()] * len(store.shelves), monitor)
    initialise(quick)
    has_stalled = reoptimise(quick).stop_reason == "patience"
    row = [
        name,
        quick.first_stall and gap_pct(quick.first_stall, monitor.bound),
        gap_pct(quick.objective, monitor.bound),
    ]
    if not has_stalled:
        return row

    # The printed form takes over ten draws before the end, and goes on until it stops by the same rule.
    printed = Incumbent(Problem(store, PRINTED), quick.layout, Monitor(PRINTED))
    further = draw_neighbourhoods(printed.contributions, PRINTED.tau, random.Random(PRINTED.seed))
    gains = []
    for shelves in chain(quick.draws[-QUICK.patience :], further):
        gains.append(printed.improve(shelves))
        is_out_of_patience = len(gains) >= PRINTED.patience and not any(gains[-PRINTED.patience :])
        if is_out_of_patience or monitor.is_close_enough(printed.objective):
            break
    gap = gap_pct(printed.objective, monitor.bound)
    return [*row, sum(gains[: QUICK.patience]), len(gains), gap, printed.monitor.seconds / len(gains)]


if __name__ == "__main__":
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        rows = [row + [None] * (len(HEADS) - len(row)) for row in pool.map(measure, CONFIG.names_of(CONFIG.stores[0]))]
    print(tabulate(rows, HEADS, "pipe", floatfmt=".2f"))
