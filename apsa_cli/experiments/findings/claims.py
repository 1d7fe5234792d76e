"""The claims under test. Each is a paired measure, a side and a threshold, all fixed before any run is seen."""

from dataclasses import dataclass
from functools import cached_property

from apsa_cli.domain.rules import RULE_WORDS
from apsa_cli.domain.settings import Settings
from apsa_cli.experiments.findings.statistics import UNCLEAR, Estimate, geometric_mean_of, mean_of, verdict
from apsa_cli.experiments.findings.study import Study, Values, coverage, gap_parts, percent, time_ratio
from apsa_cli.experiments.results import FinishedRun

POINTS, RATIO, OF_GAP, OF_PROFIT = "points of shelves", "ratio of CPU times", "% of the gap", "% of profit"
# What "little" and "much" mean: a quarter more time, and a hundredth of the profit.
LITTLE_TIME, LITTLE_PROFIT = 1.25, 1.0
THESIS_DELTAS = (1, 2, 3)


@dataclass(frozen=True)
class Claim:
    statement: str
    unit: str
    side: str
    threshold: float
    values: Values
    # Where the values are not exact: the least and the most that each can be.
    limits: tuple[Values, Values] | None = None

    @cached_property
    def estimate(self) -> Estimate:
        return (geometric_mean_of if self.unit == RATIO else mean_of)(list(self.values.values()))

    @property
    def verdict(self) -> str:
        if self.limits is None:
            return verdict(self.estimate, self.side, self.threshold)
        least, most = (verdict(mean_of(list(values.values())), self.side, self.threshold) for values in self.limits)
        return least if least == most else UNCLEAR


def fast_mover_claims(study: Study) -> list[Claim]:
    def change(statement: str, side: str, after: Settings, before: Settings) -> Claim:
        return Claim(statement, POINTS, side, 0, study.measure(lambda a, b: coverage(a) - coverage(b), after, before))

    def quiet_less_busy(run: FinishedRun) -> float:
        classes = study.coverage_by_traffic(run)
        return classes[0] - classes[-1]

    one, two, three = (study.annealed(delta=delta) for delta in THESIS_DELTAS)
    return [
        change("APSA+ puts fast-movers on more shelves than APSA", "above", one, study.annealed(model="apsa")),
        change("That count rises from δ = 1 to 2", "above", two, one),
        change("That count falls from δ = 2 to 3", "below", three, two),
        Claim(
            "At δ = 3 the quietest fifth of the shelves has a fast-mover more often than the busiest",
            *(POINTS, "above", 0, study.measure(quiet_less_busy, three)),
        ),
    ]


def time_claims(study: Study) -> list[Claim]:
    def slower(statement: str, run: Settings, other: Settings) -> Claim:
        return Claim(statement, RATIO, "above", 1, study.measure(time_ratio, run, other))

    at, base = study.heuristic, study.heuristic()
    return [
        slower("APSA+ takes longer than APSA", base, at(model="apsa")),
        slower("Time rises from τ = 2 to 3", at(tau=3), at(tau=2)),
        slower("Time rises from τ = 3 to 4", at(tau=4), at(tau=3)),
        slower("Time rises from ε = 10% to 5%", at(epsilon=5), at(epsilon=10)),
        slower("Time rises from ε = 5% to 2%", at(epsilon=2), at(epsilon=5)),
        slower("Time rises from δ = 1 to 2", at(delta=2), at(delta=1)),
        slower("Time rises from δ = 2 to 3", at(delta=3), at(delta=2)),
    ]


def rule_claims(study: Study) -> list[Claim]:
    def times(rules: str) -> Values:
        return study.measure(time_ratio, study.heuristic(rules=rules), study.heuristic(rules="none"))

    def losses(rules: str) -> Values:
        return study.measure(study.loss, study.annealed(rules=rules), study.annealed(rules="none"))

    return [
        *(Claim(f"{kind} alone costs little time", RATIO, "below", LITTLE_TIME, times(kind)) for kind in RULE_WORDS),
        Claim("All four rule sets together take longer than none", RATIO, "above", 1, times("all")),
        *(
            Claim(f"{kind} alone costs little profit", OF_PROFIT, "below", LITTLE_PROFIT, losses(kind))
            for kind in RULE_WORDS
        ),
        Claim("All four together cost little profit", OF_PROFIT, "below", LITTLE_PROFIT, losses("all")),
    ]


def gap_claims(study: Study) -> list[Claim]:
    def shares(delta: float, *names: str) -> Values:
        def share(heuristic: FinishedRun, annealed: FinishedRun) -> float:
            parts = gap_parts(heuristic, annealed)
            return percent(sum(getattr(parts, name) for name in names), sum(parts))

        return study.measure(share, study.heuristic(delta=delta), study.annealed(delta=delta))

    def mostly(delta: float, owner: str, *sure: str) -> Claim:
        """The unresolved part may be anyone's."""
        least, most = shares(delta, *sure), shares(delta, *sure, "unresolved")
        return Claim(
            f"At δ = {delta} the gap is mostly the {owner}'s",
            OF_GAP,
            "above",
            50,
            least if sure else most,
            (least, most),
        )

    return [
        claim
        for delta in THESIS_DELTAS[1:]
        for claim in (mostly(delta, "heuristic", "heuristic"), mostly(delta, "bound", "bound"), mostly(delta, "model"))
    ]


def wrong_model_claims(study: Study) -> list[Claim]:
    plain = study.annealed(model="apsa")
    return [
        Claim(statement, OF_PROFIT, "above", LITTLE_PROFIT, study.measure(study.loss, *runs))
        for delta in THESIS_DELTAS
        for plus in [study.annealed(delta=delta)]
        for statement, runs in (
            (f"Planning with APSA loses much if APSA+ is true, at δ = {delta}", (plain, plus)),
            (f"Planning with APSA+ at δ = {delta} loses much if APSA is true", (plus, plain)),
        )
    ]
