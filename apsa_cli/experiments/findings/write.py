"""`apsa findings`: the study as Markdown and LaTeX. No verdict is written here; each comes from the runs."""

from collections.abc import Sequence
from pathlib import Path

from apsa_cli.domain.errors import warn
from apsa_cli.experiments.findings import claims, figures
from apsa_cli.experiments.findings.claims import Claim
from apsa_cli.experiments.findings.statistics import CONFIDENCE
from apsa_cli.experiments.findings.study import Study
from apsa_cli.experiments.results import Results
from apsa_cli.experiments.typeset.document import Heading, Part, write_document
from apsa_cli.experiments.typeset.table import Cell, Column, Table
from apsa_cli.files.output import check_outputs, write_csv
from apsa_cli.report.wording import percent_gap

_COLUMNS = (
    *(Column("Claim", align="p"), Column("Measure", align="l"), Column("Test", align="l"), Column("Stores")),
    *(Column("Mean", digits=2), Column("Low", digits=2), Column("High", digits=2), Column("Verdict", align="l")),
)
_METHOD = (
    f"Every claim compares runs on the same store. Low and High are Student's {CONFIDENCE:.0%} interval of the mean "
    "over stores; for time ratios the mean is geometric. A claim holds if its whole interval passes the test, doesn't "
    "hold if none of it does, and is unclear otherwise. The intervals are not widened for the number of claims."
)
_FAST_MOVERS = "These claims are about the model, so they use the annealer's plans. A point is 1% of a store's shelves."
_TIMES = (
    "These claims are about the heuristic, so they use its runs. They hold for this implementation, with its quick "
    "subproblem, and say nothing of CPLEX on the printed one. A run that ends on patience counts with the time it took."
)
_RULES = (
    "Time is the heuristic's, and profit that of the annealer's plans, both against the same store without rules. "
    f"Little means under {claims.LITTLE_TIME - 1:.0%} more time, or under {claims.LITTLE_PROFIT:g}% of the profit."
)
_GAPS = (
    "The heuristic reports its distance to the sorting bound, which stands in for the LP bound. The part that the "
    "annealer's plan closes is the heuristic's, and the part that the priced bound closes is the bound's. The rest is "
    "unresolved: it is shown as the model's, being the most that the model's own hardness can account for. A verdict "
    "here must stand whoever that rest belongs to."
)
_WRONG_MODEL = (
    "The thesis leaves this open. The annealer's plan for one model is scored under the other, against the annealer's "
    f"plan for that other one. Much means over {claims.LITTLE_PROFIT:g}% of the profit."
)


def write_findings(sweep_folder: Path, folder: Path) -> str:
    """Returns the verdicts as plain text."""
    study = Study(Results(sweep_folder))
    check_outputs([folder / "findings.md"])
    times, rules = claims.time_claims(study), claims.rule_claims(study)
    sections = [
        (
            "fast_mover",
            "Where the fast-movers go",
            _FAST_MOVERS,
            claims.fast_mover_claims(study),
            figures.fast_mover_figure(study, folder),
        ),
        ("time", "What takes time", _TIMES, times, figures.time_figure(times + rules, folder)),
        ("rule", "What the rule sets cost", _RULES, rules, []),
        ("gap", "Whose gap is it?", _GAPS, claims.gap_claims(study), figures.gap_figure(study, folder)),
        (
            "wrong_model",
            "The cost of the wrong model",
            _WRONG_MODEL,
            claims.wrong_model_claims(study),
            figures.wrong_model_figure(study, folder),
        ),
    ]
    parts: list[Part] = [_describe_runs(study), _METHOD]
    tested: list[Claim] = []
    for name, title, explanation, own, pictures in sections:
        parts += [Heading(title), explanation, _table(f"{name}_claims", "Verdicts", own), *pictures]
        tested += own
    write_document(folder, "findings", "The claims of van Ommen (2021), tested", parts)
    pairs = (
        (claim.statement, claim.unit, store, round(value, 4))
        for claim in tested
        for store, value in claim.values.items()
    )
    write_csv(folder / "by_store.csv", [("claim", "measure", "store", "value"), *pairs])
    if untested := sum(claim.estimate.stores < 2 for claim in tested):
        warn(
            f"{untested} of {len(tested)} claims have runs on fewer than two stores; configs/findings.yaml has them all"
        )
    return "\n".join(f"{claim.verdict:<13} {claim.statement}{_figure_of(claim)}" for claim in tested)


def _figure_of(claim: Claim) -> str:
    stores, mean, low, high = claim.estimate
    return f": {mean:.2f} [{low:.2f}, {high:.2f}] {claim.unit}, {stores} stores" if stores > 1 else ": too few runs"


def _table(name: str, caption: str, own: Sequence[Claim]) -> Table:
    rows: list[list[Cell]] = []
    for claim in own:
        stores, *interval = claim.estimate
        shown: Sequence[Cell] = interval if stores > 1 else [None] * 3
        rows.append([claim.statement, claim.unit, f"{claim.side} {claim.threshold:g}", stores, *shown, claim.verdict])
    return Table(name, caption, _COLUMNS, rows)


def _describe_runs(study: Study) -> str:
    results = study.results
    sizes = ", ".join(
        f"{shelves} × {products}" for shelves, products in sorted({store[1:] for store in results.stores})
    )
    sentences = [f"{len(results.runs)} runs on {len(results.stores)} stores of the sizes {sizes} (shelves × products)."]
    cases = {f"At δ = {delta}": study.annealed(delta=delta) for delta in claims.THESIS_DELTAS}
    for case, settings in (cases | {"With all rules": study.annealed(rules="all")}).items():
        if gaps := study.measure(lambda run: run.gap_pct, settings):
            sentences.append(
                f"{case} every annealed plan is proven within {percent_gap(max(gaps.values()))} of the best."
            )
    if reasons := [run.stop_reason for run in results.runs if run.settings.method == "heuristic"]:
        sentences.append(
            f"Of the heuristic's {len(reasons)} runs, {len(reasons) - reasons.count('gap')} stopped short of ε."
        )
    return " ".join([*sentences, f"Measured on: {results.machines}."])
