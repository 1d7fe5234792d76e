"""The committed records in results/reference/ are what the product makes, and what the docs say of them."""

from pathlib import Path

import pytest

from apsa_cli import evaluate
from apsa_cli.experiments.results import Results
from tests.support.commands import apsa
from tests.support.folders import ROOT, contents
from tests.support.sampling import long


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("thesis", 104),
        ("anneal", 72),
        *long(("thesis_real_valued", 104), ("anneal_real_valued", 72), ("thesis_passes_unboosted", 104)),
        *long(("benchmark", 48), ("berkum", 72), ("shelves", 40), ("exact", 72), ("routes", 360)),
    ],
)
def test_every_reference_plan_is_feasible_and_earns_what_is_recorded(name, count):
    folder = ROOT / "results/reference" / name
    assert apsa("sweep", ROOT / f"configs/{name}.yaml", "--out", folder, "--dry-run").stdout.startswith(
        f"0 of {count} "
    )
    results = Results(folder, all_models=True)
    for run in results.runs:
        evaluation = evaluate(results.store(run), results.plan(run), run.settings)
        assert evaluation.feasible
        assert (evaluation.objective, evaluation.fast_mover_shelves) == (
            pytest.approx(run.objective),
            run.fast_mover_shelves,
        )


@pytest.mark.parametrize(
    ("name", "command", "options"),
    [
        ("thesis", "tables", ()),
        ("anneal", "tables", ()),
        ("berkum", "tables", ("--published", "berkum")),
        *long(("thesis_real_valued", "tables", ()), ("anneal_real_valued", "tables", ())),
        *long(("thesis_passes_unboosted", "tables", ()), ("findings", "findings", ())),
        *long(("routes", "findings", ("--study", "routes"))),
    ],
)
def test_the_reference_tables_come_from_the_reference_runs(name, command, options):
    folder = ROOT / "results/reference" / name
    said = apsa(command, folder, *options, "--out", "out")
    assert said.stderr == ""
    assert name != "berkum" or "beats the best published objective on 72 of 72 stores" in said.stdout
    texts = [
        {path: text for path, text in contents(own).items() if not path.endswith((".png", ".pdf"))}
        for own in (Path("out"), folder / command)
    ]
    assert texts[0] == texts[1]


@pytest.mark.parametrize(
    ("name", "at_epsilon_2", "at_delta_3"),
    [("thesis", 3, 0), ("thesis_real_valued", 0, 0), ("thesis_passes_unboosted", 8, 8)],
)
def test_the_records_reach_epsilon_as_often_as_the_docs_say(name, at_epsilon_2, at_delta_3):
    reached = [run.settings for run in Results(ROOT / "results/reference" / name).runs if run.stop_reason == "gap"]
    assert sum(settings.epsilon == 2 for settings in reached) == at_epsilon_2
    assert sum(settings.delta == 3 for settings in reached) == at_delta_3
