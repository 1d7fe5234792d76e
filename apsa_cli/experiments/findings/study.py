"""The runs of a findings sweep, paired store by store, and what is measured on them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from apsa_cli.domain.evaluate import evaluate
from apsa_cli.domain.settings import Settings
from apsa_cli.experiments.results import FinishedRun, Results, base_settings
from apsa_cli.experiments.tables.layouts import THESIS_BASE

TRAFFIC_CLASSES = 5
Values = dict[str, float]


class GapParts(NamedTuple):
    """The heuristic's reported gap in three parts, each in percent of its bound."""

    heuristic: float  # What the annealer's plan earns more.
    bound: float  # What the tighter bound proves that no plan can earn.
    unresolved: float


class Study:
    def __init__(self, results: Results) -> None:
        self.results = results
        self._bases = {
            method: base_settings(
                (run for run in results.runs if run.settings.method == method), THESIS_BASE | {"method": method}
            )
            for method in ("anneal", "heuristic")
        }
        swept = sorted({run.settings.delta for run in results.runs})
        self.deltas = [delta for delta in swept if self.paired(self.annealed(delta=delta))]

    def annealed(self, model: str = "apsa+", **options: Any) -> Settings:
        return replace(self._bases["anneal"], model=model, **options)

    def heuristic(self, model: str = "apsa+", **options: Any) -> Settings:
        return replace(self._bases["heuristic"], model=model, **options)

    def paired(self, *all_settings: Settings) -> list[list[FinishedRun]]:
        """The runs at these settings, for each store that has them all. The bound does not change an annealed plan."""
        found = (
            [
                self.results.find(store, settings) or self.results.find(store, replace(settings, bound="sorting"))
                for settings in all_settings
            ]
            for store in self.results.stores
        )
        return [list(filter(None, runs)) for runs in found if all(runs)]

    def measure(self, function: Callable[..., float], *all_settings: Settings) -> Values:
        return {runs[0].store.name: function(*runs) for runs in self.paired(*all_settings)}

    def coverage_by_traffic(self, run: FinishedRun) -> list[float]:
        """The percentage of shelves with a fast-mover in each fifth of the store, from the quietest to the busiest."""
        store = self.results.store(run)
        places = self.results.plan(run).shelf_of()
        drawing = {shelf for product, shelf in places.items() if store.products_by_name[product].fast_mover}
        holds = [shelf.name in drawing for shelf in sorted(store.shelves, key=lambda shelf: shelf.attractiveness)]
        cuts = [rank * len(holds) // TRAFFIC_CLASSES for rank in range(TRAFFIC_CLASSES)]
        classes = (holds[start : max(end, start + 1)] for start, end in zip(cuts, [*cuts[1:], len(holds)], strict=True))
        return [100 * sum(members) / len(members) for members in classes]

    def loss(self, planned: FinishedRun, true: FinishedRun) -> float:
        """What one run's plan earns less than the other's, in percent, if the other's model is the true one."""
        earned = evaluate(self.results.store(planned), self.results.plan(planned), true.settings).objective
        return percent(true.objective - earned, true.objective)


def percent(part: float, whole: float) -> float:
    return 100 * part / abs(whole) if whole else 0.0


def coverage(run: FinishedRun) -> float:
    return percent(run.fast_mover_shelves, run.store.shelves)


def time_ratio(run: FinishedRun, base: FinishedRun) -> float:
    return max(run.cpu_seconds, 1e-3) / max(base.cpu_seconds, 1e-3)


def gap_parts(heuristic: FinishedRun, annealed: FinishedRun) -> GapParts:
    best, tightest = max(heuristic.objective, annealed.objective), min(heuristic.bound, annealed.bound)
    parts = best - heuristic.objective, heuristic.bound - tightest, tightest - best
    return GapParts(*(percent(part, heuristic.bound) for part in parts))
