"""`apsa findings --study routes`: the study as CSV, Markdown and LaTeX, with its figure."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from apsa_cli.domain.errors import warn
from apsa_cli.experiments.findings.routes import words
from apsa_cli.experiments.findings.routes.cases import APSA, NO_LIMIT, Case, RoutesStudy, Scores
from apsa_cli.experiments.findings.routes.closest import Closest, closest_in
from apsa_cli.experiments.findings.routes.figure import save_frontiers
from apsa_cli.experiments.results import Results
from apsa_cli.experiments.statistics import Estimate, mean_of
from apsa_cli.experiments.typeset.document import Heading, Part, write_document
from apsa_cli.experiments.typeset.table import Cell, Column, Table
from apsa_cli.files.output import check_outputs, write_csv

_MOST_TIES = 3


def _estimate_columns(*groups: str) -> list[Column]:
    return [Column(title, group, 2) for group in groups for title in ("Mean", "±")]


_CASE = Column("Case", align="l")
_SCORE_COLUMNS = [Column("Stores"), *_estimate_columns("Gain (%)", "Walk (steps)", "Walk less APSA's")]


def write_routes_study(sweep_folder: Path, folder: Path) -> str:
    """Write the study's files, and return its findings as plain text."""
    results = Results(sweep_folder, all_models=True)
    study = RoutesStudy(results)
    check_outputs([folder / "routes.md"])
    cases, closest = study.cases, list(map(closest_in, study.cases))
    findings = list(words.findings(cases, closest))
    if results.unsolved:
        warn(f"{sweep_folder}: {results.unsolved} runs are not solved yet; run the sweep again")
    missing = {"failed": len(results.failed), "are not solved yet": results.unsolved}
    findings += (f"Warning: {count} of the sweep's runs {why}." for why, count in missing.items() if count)
    thesis = [[case.label, str(boost), *_figures(case, own)] for case in cases for boost, own in case.thesis.items()]
    parts: list[Part] = [
        *(words.describe_runs(study), words.METHOD),
        *findings,
        save_frontiers(cases, folder),
        *(Heading("Which δ and bonus come closest"), _closest_table(cases, closest)),
        *(Heading("The frontier"), _frontier_table(cases), Heading("The plans of APSA and APSA+")),
        Table(
            "thesis_plans",
            "Scores under the routes model",
            [_CASE, Column("Plan", align="l"), *_SCORE_COLUMNS],
            thesis,
            (),
            1,
        ),
    ]
    write_document(folder, "routes", "The thesis's plans when shoppers walk", parts)
    write_csv(folder / "routes_by_store.csv", _by_store(cases))
    return "\n".join(findings)


def _cells(*estimates: Estimate) -> list[Cell]:
    return [cell for estimate in estimates for cell in (estimate.mean if estimate.size else None, estimate.margin)]


def _figures(case: Case, scores: Scores) -> list[Cell]:
    return [len(scores), *_cells(*map(mean_of, (case.gains(scores), case.walks(scores), case.extra_steps(scores))))]


def _closest_table(cases: Sequence[Case], closest: Sequence[Closest]) -> Table:
    figures = _estimate_columns("Gain (%)", "Held-out gain (%)", "Shortfall (%)")
    columns = [_CASE, Column("Closest", align="l"), *figures, Column("Within the interval", align="l")]
    rows: list[list[Cell]] = []
    for case, own in zip(cases, closest, strict=True):
        ties = [str(boost).removeprefix("APSA+, ") for boost in own.ties[:_MOST_TIES]]
        ties += [f"{len(own.ties) - _MOST_TIES} more"] * (len(own.ties) > _MOST_TIES)
        rows.append(
            [case.label, str(own.boost), *_cells(own.gain, own.held_out, own.shortfall), "; ".join(ties) or "none"]
        )
    return Table("closest", "The best δ and bonus of each case", columns, rows, [words.CHOICE])


def _frontier_table(cases: Sequence[Case]) -> Table:
    rows = [
        [case.label, "none" if limit == NO_LIMIT else f"{limit:g}", *_figures(case, scores)]
        for case in cases
        for limit, scores in case.frontier.items()
    ]
    unmet = [
        f"The limit {limit:g} is left out at {case.label.readable}, where {count} of {len(case.thesis[APSA])} stores "
        "have no plan within it."
        for case in cases
        for limit, count in case.unmet.items()
    ]
    columns = [_CASE, Column("Limit"), *_SCORE_COLUMNS]
    return Table(
        "frontier", "The routes model's plans by limit on the walk", columns, rows, [words.FRONTIER, *unmet], 1
    )


def _by_store(cases: Sequence[Case]) -> Iterator[Sequence[object]]:
    yield "case", "list_share", "model", "delta", "bonus", "max_walk", "store", "objective", "gain_pct", "mean_walk"
    for case in cases:
        plans: list[tuple[tuple[object, ...], Scores]] = [
            *(
                (("apsa", None, None, None) if boost == APSA else ("apsa+", *boost, None), own)
                for boost, own in case.thesis.items()
            ),
            *(
                (("routes", None, None, None if limit == NO_LIMIT else limit), own)
                for limit, own in case.frontier.items()
            ),
        ]
        for plan, scores in plans:
            for store, gain in zip(case.thesis[APSA], case.gains(scores), strict=True):
                figures = scores[store].profit, gain, scores[store].walk
                yield case.label, case.list_share, *plan, store, *(round(figure, 4) for figure in figures)
