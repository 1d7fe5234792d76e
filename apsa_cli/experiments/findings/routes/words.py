"""The study's findings in sentences. Every figure and every verdict in them comes from the runs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from apsa_cli.domain.settings import Settings
from apsa_cli.experiments.findings.routes.cases import APSA, Case, RoutesStudy, Scores
from apsa_cli.experiments.findings.routes.closest import Closest
from apsa_cli.experiments.statistics import CONFIDENCE, mean_of
from apsa_cli.report.wording import counted

METHOD = (
    "Every plan is scored under the routes model: a share of the shoppers walk to the fast-movers on their lists, "
    "nearest first and by shortest paths, and the others make the traffic that the store's shelves state. A case is "
    "one kind of store and floor at one list share. A gain is what a plan earns more than APSA's plan for the same "
    f"store, in percent. ± is half of Student's {CONFIDENCE:.0%} interval of the mean over the stores, and a "
    "difference is significant if its interval excludes 0. The intervals are not widened for the number of "
    "comparisons. The cases share their stores, so they are not independent evidence."
)
CHOICE = (
    "The closest plan is chosen on the stores that it is measured on, which flatters it. For the held-out gain each "
    "store gets the δ and bonus that are best on the other stores; those choices overlap, so its interval is "
    "approximate. The shortfall is what the plan of the routes model earns more, in percent of APSA's profit. The last "
    "column has the plans that the closest does not beat significantly."
)
FRONTIER = (
    "Each store's plan is the best that any of its runs of the routes model found within the limit. A search gives "
    "no proof, so the true frontier may lie higher."
)


def describe_runs(study: RoutesStudy) -> str:
    stores = {store for case in study.cases for store in case.thesis[APSA]}
    return (
        f"{counted(len(study.cases), 'case')} on {counted(len(stores), 'store')}, with rules: {study.walking.rules}. "
        f"The plans of APSA and APSA+ are from {_search(study.planning)}, and those of the routes model from "
        f"{_search(study.walking)}. Measured on: {study.results.machines}."
    )


def _search(settings: Settings) -> str:
    effort = f" at effort {settings.effort:g}" if "effort" in settings.method_row.options else ""
    return f"the method {settings.method}{effort}"


def findings(cases: Sequence[Case], closest: Sequence[Closest]) -> Iterator[str]:
    """Yield a paragraph for each finding. A range is that of the cases' means."""
    walks = _span((mean_of(case.walks(case.thesis[APSA])).mean for case in cases), sign="")
    yield f"Under APSA's plan the mean walk is {walks} steps. Each range here is over the cases' means."
    yield _against_apsa("The plan of the routes model", [(case, case.best) for case in cases])
    for boost in sorted({boost for case in cases for boost in case.thesis if boost.bonus == Settings.bonus}):
        yield _against_apsa(f"{boost},", [(case, case.thesis[boost]) for case in cases if boost in case.thesis])
    winners = "; ".join(f"{boost} in {count}" for boost, count in Counter(own.boost for own in closest).most_common())
    text = (
        f"Of the thesis's models, the closest to the routes model's plan in the {counted(len(cases), 'case')} is: "
        f"{winners}. It gains {_span(own.gain.mean for own in closest)}%"
    )
    if held_out := [own.held_out.mean for own in closest if own.held_out.size]:
        text += f", or {_span(held_out)}% on a store that it was not chosen on"
    text += f", and falls short by {_span((own.shortfall.mean for own in closest), sign='')}% of APSA's profit."
    if tied := sum(bool(own.ties) for own in closest):
        text += f" In {counted(tied, 'case')} a runner-up is within the interval, so the choice there is not settled."
    if at_edge := sum(own.is_at_edge for own in closest):
        text += f" In {counted(at_edge, 'case')} its bonus is at an end of the grid, so a better one may lie beyond."
    if beaten := sum(own.shortfall.mean < 0 for own in closest):
        text += f" In {counted(beaten, 'case')} it beats the routes model's plan, whose search needs more effort there."
    yield text


def _against_apsa(subject: str, scored: Sequence[tuple[Case, Scores]]) -> str:
    gains = [mean_of(case.gains(scores)) for case, scores in scored]
    by_share: dict[float, list[float]] = {}
    for (case, _), gain in zip(scored, gains, strict=True):
        by_share.setdefault(case.list_share, []).append(gain.mean)
    spans = ", ".join(f"{_span(own)}% at list share {share:g}" for share, own in sorted(by_share.items()))
    steps = _span(mean_of(case.extra_steps(scores)).mean for case, scores in scored)
    more, less = sum(gain.low > 0 for gain in gains), sum(gain.high < 0 for gain in gains)
    return (
        f"{subject} gains {spans}. It changes the walk by {steps} steps. "
        f"It earns significantly more than APSA's plan in {more} of {counted(len(gains), 'case')}, and less in {less}."
    )


def _span(values: Iterable[float], sign: str = "+") -> str:
    low, *_, high = sorted([*values] * 2)
    return " to ".join(dict.fromkeys(f"{value:{sign}z.1f}".replace("-", "−") for value in (low, high)))
