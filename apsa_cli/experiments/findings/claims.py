"""The thesis's claims as it states them, each with its section, and the questions that it leaves open."""

import sys
from collections.abc import Callable, Container

from apsa_cli.domain.rules import THESIS_RULES
from apsa_cli.domain.settings import CHOICES, Settings
from apsa_cli.experiments.findings.claim import (
    GAP_POINTS,
    OF_FAST_MOVERS,
    OF_GAP,
    OF_PROFIT,
    OF_RUNS,
    OF_SHELVES,
    OURS,
    POINTS,
    RATIO,
    Claim,
)
from apsa_cli.experiments.findings.study import (
    Study,
    Values,
    Variant,
    WithLengths,
    coverage,
    gap_difference,
    gap_parts,
    percent,
    time_ratio,
)
from apsa_cli.experiments.results import FinishedRun

# What the thesis's loose words are taken to mean: a quarter more time, twice the time, and a hundredth of the profit.
LITTLE_TIME, MUCH_TIME, LITTLE_PROFIT = 1.25, 2.0, 1.0
THESIS_DELTAS = (1, 2, 3)
DRAW_CASES = {"δ = 3": {"delta": 3}, "ε = 2%": {"epsilon": 2}}
DRAWS = {
    "strata": "the thesis's draw",
    "printed": "a draw with Ω as printed",
    "unboosted": "a draw that ranks without the bonus",
    "uniform": "a uniform draw",
}
# The shelves of its Set 1, of Sets 1 to 3, and of Set 4.
_SMALLEST, _SMALLER, _LARGEST = range(31), range(60), range(60, sys.maxsize)

SettingsAt = Callable[..., Settings]


def fast_mover_claims(study: Study, at: SettingsAt) -> list[Claim]:
    """Return the claims about fast-movers, tested on one method's plans."""

    def change(after: Settings, before: Settings, shelves: Container[int] | None = None) -> Values:
        return study.measure(lambda a, b: coverage(a) - coverage(b), after, before, shelves=shelves)

    def fifth(rank: int) -> Values:
        return study.measure(lambda run: study.coverage_by_traffic(run)[rank], three)

    def mostly_busy(statement: str, section: str, settings: Settings) -> Claim:
        return Claim(statement, section, OF_FAST_MOVERS, "above", 50, study.measure(study.on_busiest_shelves, settings))

    plain, (one, two, three) = at(model="apsa"), (at(delta=delta) for delta in THESIS_DELTAS)
    more = "In every store APSA+ puts fast-movers on more shelves than APSA"
    return [
        Claim(more, "5.1", POINTS, "above", 0, change(one, plain), every=True),
        Claim("That count rises from δ = 1 to 2", "5.2", POINTS, "above", 0, change(two, one)),
        Claim("That count falls from δ = 2 to 3", "5.2", POINTS, "below", 0, change(three, two)),
        Claim("It does so on stores of Set 1's size", "6", POINTS, "below", 0, change(three, two, _SMALLEST)),
        mostly_busy("Under APSA fast-movers stand on the most prominent shelves", "5.1", plain),
        mostly_busy("At δ = 1 they still mostly do", "6", one),
        Claim("At δ = 3 the quiet shelves all have fast-movers", "6", OF_SHELVES, "exactly", 100, fifth(0), every=True),
        Claim("At δ = 3 the busy shelves have none", "6", OF_SHELVES, "exactly", 0, fifth(-1), every=True),
    ]


def time_claims(study: Study) -> list[Claim]:
    def slower(statement: str, run: Settings, other: Settings, factor: float = 1) -> Claim:
        return Claim(statement, "5.2", RATIO, "above", factor, study.measure(time_ratio, run, other))

    def wider(statement: str, section: str, run: Settings, other: Settings) -> Claim:
        return Claim(statement, section, GAP_POINTS, "above", 0, study.measure(gap_difference, run, other))

    at, base = study.heuristic, study.heuristic()
    return [
        slower("APSA+ takes longer than APSA", base, at(model="apsa")),
        slower("Time rises from τ = 2 to 3", at(tau=3), at(tau=2)),
        slower("Time rises from τ = 3 to 4", at(tau=4), at(tau=3)),
        wider("τ = 2 is less accurate than τ = 3", "3.1", at(tau=2), at(tau=3)),
        wider("Accuracy increases with a low τ, from 4 to 2", "5.2", at(tau=4), at(tau=2)),
        slower("Time rises from ε = 10% to 5%", at(epsilon=5), at(epsilon=10)),
        slower("ε = 2% takes much longer than 5%", at(epsilon=2), at(epsilon=5), MUCH_TIME),
        wider("ε = 10% is less accurate than 5%", "5.2", at(epsilon=10), at(epsilon=5)),
        wider("ε = 5% is less accurate than 2%", "5.2", at(epsilon=5), at(epsilon=2)),
        slower("δ = 2 takes much longer than δ = 1", at(delta=2), at(delta=1), MUCH_TIME),
        slower("δ = 3 takes much longer than δ = 2", at(delta=3), at(delta=2), MUCH_TIME),
    ]


def form_claims(study: Study) -> list[Claim]:
    def times(run: Settings, other: Settings) -> Values:
        """Return the ratios of the two forms' times, on the stores that both were run on."""
        both = study.measure(coverage, study.printed())
        return {store: ratio for store, ratio in study.measure(time_ratio, run, other).items() if store in both}

    printed, quick = study.printed(), study.printed(subproblem="quick")
    return [
        *(
            Claim(
                f"{form.capitalize()} form: time rises from τ = {tau} to {tau + 1}",
                *("5.2", RATIO, "above", 1),
                times(study.printed(subproblem=form, tau=tau + 1), study.printed(subproblem=form, tau=tau)),
            )
            for form in ("printed", "quick")
            for tau in (2, 3)
        ),
        Claim(
            "The printed form takes much longer than the quick", OURS, RATIO, "above", MUCH_TIME, times(printed, quick)
        ),
        Claim(
            "The printed form ends at a smaller gap",
            *(OURS, GAP_POINTS, "below", 0, study.measure(gap_difference, printed, quick)),
        ),
    ]


def rule_claims(study: Study) -> list[Claim]:
    def times(rules: str, shelves: Container[int] | None = None) -> Values:
        return study.measure(time_ratio, study.heuristic(rules=rules), study.heuristic(rules="none"), shelves=shelves)

    def little_loss(statement: str, rules: str) -> Claim:
        losses = study.measure(study.loss, study.annealed(rules=rules), study.annealed(rules="none"))
        return Claim(statement, OURS, OF_PROFIT, "below", LITTLE_PROFIT, losses)

    largest = [times(kind, _LARGEST) for kind in THESIS_RULES]
    least = {store: min(own[store] for own in largest) for store in largest[0] if all(store in own for own in largest)}
    return [
        *(
            Claim(
                f"On the smaller stores {kind} alone costs little time",
                *("5.2", RATIO, "below", LITTLE_TIME, times(kind, _SMALLER)),
            )
            for kind in THESIS_RULES
        ),
        Claim("On the largest, any one set always costs time", "5.2", RATIO, "above", 1, least, every=True),
        Claim("All four together cost time in every store", "5.2", RATIO, "above", 1, times("all"), every=True),
        *(little_loss(f"{kind} alone costs little profit", kind) for kind in THESIS_RULES),
        little_loss("All four together cost little profit", "all"),
    ]


def reaches_epsilon(run: FinishedRun) -> float:
    return 100.0 * (run.stop_reason == "gap")


def draw_claims(study: Study) -> list[Claim]:
    quiet = study.measure(study.quiet_worth, study.annealed(delta=3))
    claims = [Claim("At δ = 3 the quietest fifth earns most of the profit", OURS, OF_PROFIT, "above", 50, quiet)]
    for case, options in DRAW_CASES.items():
        draws = {who: study.heuristic("apsa+", draw=draw, **options) for draw, who in DRAWS.items()}
        claims += [_mostly_reaches(study, f"At {case} {who}", settings) for who, settings in draws.items()]
        strata = draws.pop(DRAWS["strata"])
        claims += [_ends_nearer(study, f"At {case} {who}", settings, strata) for who, settings in draws.items()]
    return claims


def readings(study: Study) -> dict[tuple[str, str, str], Variant]:
    """Return the heuristic's settings by case, by reading of the lengths, and by what its patience counts."""
    return {
        (case, lengths, unit): WithLengths(
            study.heuristic("apsa+", patience_unit=unit, **options), lengths == "whole feet"
        )
        for case, options in DRAW_CASES.items()
        for lengths in ("whole feet", "real-valued")
        for unit in CHOICES["patience_unit"]
        # The study leaves this one out, since it would take the longest by far.
        if (case, lengths, unit) != ("δ = 3", "real-valued", "passes")
    }


def reading_claims(study: Study) -> list[Claim]:
    runs = readings(study)
    claims = []
    for (case, lengths, unit), settings in runs.items():
        reading = f"At {case}, with {lengths}{' lengths' * (lengths == 'real-valued')} and patience in {unit}, it"
        claims.append(_mostly_reaches(study, reading, settings))
    for case in DRAW_CASES:
        usual = runs[case, "whole feet", "subproblems"]
        claims += [
            _ends_nearer(study, f"At {case} a store in whole feet", usual, runs[case, "real-valued", "subproblems"]),
            _ends_nearer(study, f"At {case} patience in passes", runs[case, "whole feet", "passes"], usual),
        ]
    return claims


def _mostly_reaches(study: Study, subject: str, settings: Variant) -> Claim:
    return Claim(f"{subject} mostly reaches ε", OURS, OF_RUNS, "above", 50, study.measure(reaches_epsilon, settings))


def _ends_nearer(study: Study, subject: str, settings: Variant, other: Variant) -> Claim:
    narrowed = study.measure(gap_difference, settings, other)
    return Claim(f"{subject} ends at a smaller gap", OURS, GAP_POINTS, "below", 0, narrowed)


def gap_claims(study: Study) -> list[Claim]:
    def shares(delta: float, *names: str) -> Values:
        def share(heuristic: FinishedRun, annealed: FinishedRun) -> float:
            parts = gap_parts(heuristic, annealed)
            return percent(sum(getattr(parts, name) for name in names), sum(parts))

        return study.measure(share, study.heuristic(delta=delta), study.annealed(delta=delta))

    def mostly(delta: float, owner: str, *sure: str) -> Claim:
        """Return the claim that most of the gap is this owner's. The unresolved part may be anyone's."""
        least, most = shares(delta, *sure), shares(delta, *sure, "unresolved")
        statement = f"At δ = {delta} the gap is mostly the {owner}'s"
        return Claim(statement, OURS, OF_GAP, "above", 50, least if sure else most, limits=(least, most))

    return [
        claim
        for delta in THESIS_DELTAS[1:]
        for claim in (mostly(delta, "heuristic", "heuristic"), mostly(delta, "bound", "bound"), mostly(delta, "model"))
    ]


def wrong_model_claims(study: Study) -> list[Claim]:
    plain = study.annealed(model="apsa")
    return [
        Claim(statement, OURS, OF_PROFIT, "above", LITTLE_PROFIT, study.measure(study.loss, *runs))
        for delta in THESIS_DELTAS
        for plus in [study.annealed(delta=delta)]
        for statement, runs in (
            (f"Planning with APSA loses much if APSA+ is true, at δ = {delta}", (plain, plus)),
            (f"Planning with APSA+ at δ = {delta} loses much if APSA is true", (plus, plain)),
        )
    ]
