"""A sweep's plans, scored under the routes model and paired store by store."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

from apsa_cli.domain.errors import InputError, warn
from apsa_cli.domain.evaluate import evaluate
from apsa_cli.domain.routes.scoring import WALK_TOLERANCE
from apsa_cli.domain.settings import Settings
from apsa_cli.experiments.results import FinishedRun, Results, base_settings, natural_order
from apsa_cli.experiments.summary.query import SEEDS
from apsa_cli.experiments.sweep.runs import SweepStore
from apsa_cli.experiments.typeset.labels import Label, joined, setting_label
from apsa_cli.files.output import plain_text


class Boost(NamedTuple):
    """The δ and bonus that a plan was made for. APSA's plan has no bonus."""

    delta: float = 0
    bonus: float = 0

    def __str__(self) -> str:
        return f"APSA+, δ = {self.delta:g}, bonus {self.bonus:g}" if self.bonus else "APSA"


APSA = Boost()
NO_LIMIT = math.inf


class Score(NamedTuple):
    """A plan's objective and mean walk under the routes model."""

    profit: float
    walk: float


# By the store's name.
Scores = dict[str, Score]
# The keys and values that a case's runs share.
_CaseKey = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Case:
    """One kind of store and floor, at one list share. Every plan in it has a score on each of the same stores.

    `frontier` has the best plans of the routes model within each limit on the walk. `unmet` counts, for each other
    limit, the stores that have no plan within it.
    """

    floor: Label
    list_share: float
    thesis: Mapping[Boost, Scores]
    frontier: Mapping[float, Scores]
    unmet: Mapping[float, int]

    @property
    def label(self) -> Label:
        return joined(filter(None, [self.floor, setting_label("list_share", f"{self.list_share:g}")]), ", ")

    @property
    def best(self) -> Scores:
        return self.frontier[NO_LIMIT]

    def gains(self, scores: Scores, over: Scores | None = None) -> list[float]:
        """Return what a plan earns more than APSA's, or than `over`, on each store in percent of APSA's profit."""
        base = self.thesis[APSA]
        return [100 * (scores[store].profit - (over or base)[store].profit) / base[store].profit for store in base]

    def walks(self, scores: Scores) -> list[float]:
        return [scores[store].walk for store in self.thesis[APSA]]

    def extra_steps(self, scores: Scores) -> list[float]:
        return [scores[store].walk - base.walk for store, base in self.thesis[APSA].items()]


class RoutesStudy:
    """The cases of a sweep. `planning` has the settings of the thesis's plans, and `walking` those of the others."""

    def __init__(self, results: Results) -> None:
        self.results = results
        routes = [run for run in results.runs if run.settings.model == "routes"]
        plain = [run for run in results.runs if run.settings.model == "apsa"]
        if not (routes and plain):
            raise self._lacking()
        self.walking = base_settings(routes, {"method": "anneal"})
        same_rules = [run for run in plain if run.settings.rules == self.walking.rules]
        self.planning = base_settings(same_rules, {"method": "anneal"})
        routes = _at(routes, self.walking, ("list_share", "max_walk"))
        thesis = [run for run in results.runs if run.settings.model_row.is_in_thesis]
        thesis = _at(thesis, replace(self.planning, rules=self.walking.rules), ("model", "delta", "bonus", "bound"))
        if others := len(results.runs) - len(routes) - len(thesis):
            warn(f"{others} runs are left out, since they differ from the others in their method, rules or effort")

        # APSA's hash of a store has no floor in it, so one plan serves the store on every floor.
        self._thesis: dict[str, dict[Boost, dict[int, FinishedRun]]] = defaultdict(lambda: defaultdict(dict))
        for run in thesis:
            has_boost = run.settings.model == "apsa+" and run.settings.bonus
            boost = Boost(run.settings.delta, run.settings.bonus) if has_boost else APSA
            self._thesis[run.store_hash][boost].setdefault(run.settings.seed, run)
        grouped: dict[_CaseKey, dict[str, list[FinishedRun]]] = defaultdict(lambda: defaultdict(list))
        for run in sorted(routes, key=lambda run: natural_order(run.store.label)):
            grouped[_case_key(run)][_store_name(run)].append(run)
        varied = {item[0] for key in grouped for item in key if not all(item in other for other in grouped)}
        cases = (self._case(key, varied, by_store) for key, by_store in grouped.items())
        self.cases = sorted(filter(None, cases), key=lambda case: (natural_order(case.floor), case.list_share))
        if not self.cases:
            raise self._lacking()

    def _lacking(self) -> InputError:
        return InputError(
            f"{self.results.record.folder}: has no store with a finished run of APSA and one of the routes model "
            "without max_walk, under the same rules; configs/routes.yaml has such runs"
        )

    def _case(self, key: _CaseKey, varied: set[str], by_store: Mapping[str, list[FinishedRun]]) -> Case | None:
        floor = joined((setting_label(*item) for item in key[:-1] if item[0] in varied and item[1]), ", ")
        settings = replace(self.walking, list_share=float(key[-1][1]), max_walk=None)
        limits = sorted({_limit(run) for runs in by_store.values() for run in runs})
        thesis: dict[Boost, Scores] = defaultdict(dict)
        frontier: dict[float, Scores] = {limit: {} for limit in limits}
        for name, runs in by_store.items():
            store = self.results.store(runs[0])
            plans = self._thesis[SweepStore(name, store).fingerprint]
            if APSA not in plans or NO_LIMIT not in map(_limit, runs):
                continue
            scores = {
                boost: _mean(self._score(run, runs[0], settings) for run in own.values())
                for boost, own in plans.items()
            }
            if scores[APSA].profit <= 0:
                raise InputError(f"store {name}: APSA's plan earns nothing, so no gain can be given in percent of it")
            for boost, score in scores.items():
                thesis[boost][name] = score
            for limit, score in _best_within(limits, runs):
                frontier[limit][name] = score
        count = len(thesis[APSA])
        whole = {boost: scores for boost, scores in sorted(thesis.items()) if len(scores) == count}
        met = {limit: scores for limit, scores in frontier.items() if len(scores) == count}
        unmet = {limit: count - len(scores) for limit, scores in frontier.items() if limit not in met}
        case = Case(floor, settings.list_share, whole, met, unmet)
        if count < len(by_store):
            lack = "lack a run of APSA, or one of the routes model without max_walk"
            warn(f"{case.label}: {len(by_store) - count} of {len(by_store)} stores are left out, since they {lack}")
        if partial := len(thesis) - len(whole):
            warn(f"{case.label}: {partial} pairs of δ and bonus are left out, since some stores have no run of them")
        return case if count else None

    def _score(self, run: FinishedRun, on_floor_of: FinishedRun, settings: Settings) -> Score:
        evaluation = evaluate(self.results.store(on_floor_of), self.results.plan(run), settings)
        if evaluation.violations or evaluation.mean_walk is None:
            path = self.results.record.plan_path(run.id)
            raise InputError(f"{path}: is not a feasible plan of its store; delete it and run the sweep again")
        return Score(evaluation.objective, evaluation.mean_walk)


def _at(runs: Iterable[FinishedRun], base: Settings, free: Sequence[str]) -> list[FinishedRun]:
    """Return the runs that have the base's settings, but for the seed and the `free` options."""
    same = {name: getattr(base, name) for name in (*free, "seed")}
    return [run for run in runs if replace(run.settings, **same) == base]


def _case_key(run: FinishedRun) -> _CaseKey:
    size = ("shelves", str(run.store.shelves)), ("products", str(run.store.products))
    fields = (field for field in run.store.fields if field[0] not in (*SEEDS, "stores.shelves", "stores.products"))
    return (*size, *fields, ("list_share", plain_text(run.settings.list_share)))


def _store_name(run: FinishedRun) -> str:
    return run.store._replace(fields=tuple(field for field in run.store.fields if field[0] in SEEDS)).label


def _limit(run: FinishedRun) -> float:
    return NO_LIMIT if run.settings.max_walk is None else run.settings.max_walk


def _best_within(limits: Iterable[float], runs: Iterable[FinishedRun]) -> Iterator[tuple[float, Score]]:
    """Yield each limit that a plan of one store meets, with the best such plan's score as a mean over the seeds."""
    by_seed = defaultdict(list)
    for run in runs:
        by_seed[run.settings.seed].append(Score(run.objective, run.mean_walk or 0))
    for limit in limits:
        within = ([score for score in own if score.walk <= limit + WALK_TOLERANCE] for own in by_seed.values())
        if best := [max(scores) for scores in within if scores]:
            yield limit, _mean(best)


def _mean(scores: Iterable[Score]) -> Score:
    return Score(*map(fmean, zip(*scores, strict=True)))
