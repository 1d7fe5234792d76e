"""The docs, the layering and the committed records say what the product does."""

import os
import re
import shlex
import tomllib
from pathlib import Path

import pytest
import typer

import apsa_cli
from apsa_cli import evaluate
from apsa_cli.cli.app import app
from apsa_cli.experiments.results import Results
from apsa_cli.importing.roles import ROLES, SETTABLE
from tests.support.commands import apsa
from tests.support.folders import ROOT, contents, read_rows

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LAYERS = ["domain", "files", "importing", "generate", "solvers", "figures", "report", "experiments", "cli"]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_python_examples_print_what_they_say(capsys):
    for code in blocks(page("python.md"), "python"):
        exec(code, {})
        assert capsys.readouterr().out.splitlines() == re.findall(r"  # (.+)", code)
    assert [name for name in apsa_cli.__all__ if name not in page("python.md")] == ["__version__"]


def store_from(name, *tables):
    """The page's last tables, as a store."""
    Path("store").mkdir()
    found = re.findall(r"(?:^\|.*\n)+", page(name), re.MULTILINE)[-len(tables) :]
    for table, text in zip(tables, found, strict=True):
        Path(f"store/{table}.csv").write_text(re.sub(r"\|-.*\n", "", text))
    return "store"


def test_the_tables_of_the_apsa_guide_are_a_store():
    store = store_from("own-store.md", "shelves", "products", "rules")
    assert "3 of 4 products" in apsa("solve", store, "--method", "exact").stdout


def test_the_tables_of_the_shops_guide_are_a_store():
    planned = apsa("plan", store_from("planner.md", "shelves", "products", "today", "rules"), "--effort", 0.1)
    assert "5 of 5 products" in planned.stdout
    assert "warning" not in planned.stderr


def test_every_command_and_option_is_documented():
    manual = page("commands.md") + page("sweeps.md")
    for name, command in typer.main.get_command(app).commands.items():
        assert f"apsa {name} " in manual
        options = [option for parameter in command.params for option in parameter.opts if option.startswith("--")]
        assert [option for option in options if option not in manual] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\((?!http)([^)#]+)", path.read_text(encoding="utf-8"))
    assert [target for target in targets if not (path.parent / target).exists()] == []


def test_imports_point_one_way():
    for rank, layer in enumerate(LAYERS):
        for path in (ROOT / "apsa_cli" / layer).rglob("*.py"):
            imported = set(re.findall(r"(?:from|import) apsa_cli\.(\w+)", path.read_text(encoding="utf-8")))
            assert imported <= {*LAYERS[: rank + 1], "version"}, path


@pytest.mark.parametrize(("own", "other"), [("apsa", "sales"), ("sales", "apsa")])
def test_neither_models_solver_imports_the_others(own, other):
    sources = list((ROOT / "apsa_cli/solvers" / own).rglob("*.py"))
    assert sources
    assert [path for path in sources if f"solvers.{other}" in path.read_text(encoding="utf-8")] == []


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {".".join(path.parent.relative_to(ROOT).parts) for path in (ROOT / "apsa_cli").rglob("*.py")}
    assert set(listed) == found | {"apsa_cli.configs"}


@pytest.mark.parametrize(
    ("name", "count"),
    [
        *(("thesis", 104), ("thesis_real_valued", 104), ("anneal", 72), ("anneal_real_valued", 72)),
        *(("thesis_passes_unboosted", 104), ("benchmark", 48), ("berkum", 72), ("shelves", 40), ("exact", 72)),
    ],
)
def test_every_reference_plan_is_feasible_and_earns_what_is_recorded(name, count):
    folder = ROOT / "results/reference" / name
    assert apsa("sweep", ROOT / f"configs/{name}.yaml", "--out", folder, "--dry-run").stdout.startswith(
        f"0 of {count} "
    )
    results = Results(folder)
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
        ("thesis_real_valued", "tables", ()),
        ("anneal_real_valued", "tables", ()),
        ("thesis_passes_unboosted", "tables", ()),
        ("berkum", "tables", ("--published", "berkum")),
        ("findings", "findings", ()),
    ],
)
def test_the_reference_tables_come_from_the_reference_runs(name, command, options):
    folder = ROOT / "results/reference" / name
    assert apsa(command, folder, *options, "--out", "out").stderr == ""
    texts = [
        {path: text for path, text in contents(own).items() if not path.endswith((".png", ".pdf"))}
        for own in (Path("out"), folder / command)
    ]
    assert texts[0] == texts[1]


@pytest.mark.parametrize(
    ("name", "at_epsilon_2", "at_delta_3"),
    [("thesis", 3, 0), ("thesis_real_valued", 0, 0), ("thesis_passes_unboosted", 8, 8)],
)
def test_the_records_reach_epsilon_as_often_as_the_readme_says(name, at_epsilon_2, at_delta_3):
    reached = [run.settings for run in Results(ROOT / "results/reference" / name).runs if run.stop_reason == "gap"]
    assert sum(settings.epsilon == 2 for settings in reached) == at_epsilon_2
    assert sum(settings.delta == 3 for settings in reached) == at_delta_3


def test_the_record_beats_every_published_objective_of_the_public_stores():
    said = apsa("tables", ROOT / "results/reference/berkum", "--published", "berkum", "--out", "out").stdout
    assert "beats the best published objective on 72 of 72 stores" in said


def test_the_study_guide_leads_to_the_table_that_it_shows():
    guide = page("study.md")
    for name, language in (("mine.py", "python"), ("study.yaml", "yaml")):
        Path(name).write_text(*blocks(guide, language), encoding="utf-8")
    said = [apsa(*shlex.split(line)[1:]) for line in "".join(blocks(guide, "sh")).splitlines()]
    assert [outcome for outcome in said if "warning" in outcome.stderr] == []
    shown, printed = (
        [float(cell) for text in texts for cell in re.findall(r"(?<= )<?(-?[\d.]+)(?= {2}|$)", text, re.MULTILINE)]
        for texts in (
            blocks(guide, "text"),
            [outcome.stdout.partition("± is")[0].partition("\n")[2] for outcome in said[1:]],
        )
    )
    assert len(shown) == 46
    assert printed == pytest.approx(shown, rel=0.02, abs=0.002)
    assert {"method.share", "empty_length"} <= read_rows("results/study/runs.csv")[0].keys()
    assert float(read_rows("results/study/summary/summary.csv")[-1]["difference_high"]) < 0
    assert Path("results/study/summary/summary_plot.png").is_file()


def test_the_import_guide_shows_what_its_commands_print():
    guide, heard = page("import.md").partition("## Your own files")[0], ""
    for line in "".join(blocks(guide, "sh")).splitlines():
        program, *arguments = shlex.split(line)
        if program == "cd":
            os.chdir(*arguments)
        else:
            heard += apsa(*arguments, status=2 * (len(arguments) == 4)).output
    shown = blocks(guide, "text")
    assert [text for text in shown if text not in heard] == []
    assert "warning" not in heard
    assert "Corn flakes" in Path("results/corner/report.html").read_text(encoding="utf-8")


def test_every_column_of_an_import_is_documented():
    listed = dict(re.findall(r"`(\w+)`(\*?)", "".join(re.findall(r"^\| (`.*?) \|", page("exports.md"), re.MULTILINE))))
    assert set(listed) == set(ROLES)
    assert {column for column, star in listed.items() if star} == set(SETTABLE) - {"quantity"}
