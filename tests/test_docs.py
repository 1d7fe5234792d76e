"""The docs say what the product does: their examples run, and their links lead somewhere."""

import json
import os
import re
import shlex
from pathlib import Path
from urllib.parse import quote

import pytest
import typer

import apsa_cli
from apsa_cli.cli.app import app
from apsa_cli.domain.sales.score import FIRM_CONSTRAINTS
from apsa_cli.domain.sales.stock import expected_sales
from apsa_cli.importing.roles import ROLES, SETTABLE
from tests.support.commands import apsa
from tests.support.folders import ROOT, read_rows

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def figures(text):
    return [float(number.replace(",", "")) for number in re.findall(r"\d[\d,]*\.\d+", text)]


def test_the_python_examples_print_what_they_say(capsys):
    for code in blocks(page("reference/python.md"), "python"):
        exec(code, {})
        assert capsys.readouterr().out.splitlines() == re.findall(r"  # (.+)", code)
    assert [name for name in apsa_cli.__all__ if name not in page("reference/python.md")] == ["__version__"]


def store_from(name, *tables):
    """The page's last tables with a store's columns, as a store."""
    Path("store").mkdir()
    found = re.findall(r"^\| [a-z].*\n\|-.*\n(?:\|.*\n)+", page(name), re.MULTILINE)[-len(tables) :]
    for table, text in zip(tables, found, strict=True):
        Path(f"store/{table}.csv").write_text(re.sub(r"\|-.*\n", "", text))
    return "store"


def test_the_tables_of_the_apsa_guide_are_a_store():
    store = store_from("researchers/own-store.md", "shelves", "products", "rules")
    assert "3 of 4 products" in apsa("solve", store, "--method", "exact").stdout


def test_the_tables_of_the_shops_guide_are_a_store():
    planned = apsa("plan", store_from("shops/plan.md", "shelves", "products", "today", "rules"), "--effort", 0.1)
    assert "5 of 5 products" in planned.stdout
    assert "warning" not in planned.stderr


def test_every_command_and_option_is_documented():
    manual = page("reference/commands.md") + page("reference/sweeps.md")
    for name, command in typer.main.get_command(app).commands.items():
        assert f"apsa {name} " in manual
        options = [option for parameter in command.params for option in parameter.opts if option.startswith("--")]
        assert [option for option in options if option not in manual] == []


def prose(path):
    """Return the page without its code blocks, in which a comment would look like a heading."""
    return re.sub(r"```.*?```", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(path):
    """Return the file and the anchor of each link to something in the project."""
    targets = (target.partition("#") for target in re.findall(r"\]\((?!http)([^)]+)\)", prose(path)))
    return [((path.parent / file).resolve() if file else path, anchor) for file, _, anchor in targets]


def anchors(path):
    """Return the anchors that GitHub gives the page's headings."""
    headings = re.findall(r"^#+ (.+)", prose(path), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_links_lead_to_a_file_and_a_heading(path):
    assert [file for file, _ in links(path) if not file.exists()] == []
    assert [(file, anchor) for file, anchor in links(path) if anchor and anchor not in anchors(file)] == []


def test_the_readme_links_to_every_page():
    readme, *pages = PAGES
    assert {path.resolve() for path in pages} <= {file for file, _ in links(readme)}


def test_the_thesis_guide_shows_what_its_first_steps_print():
    guide = page("researchers/reproduce.md").partition("## 3.")[0]
    apsa("init", ".")
    heard = "".join(apsa(*shlex.split(line)[1:]).stdout for line in "".join(blocks(guide, "sh")).splitlines())
    (shown,) = blocks(guide, "text")
    assert figures(heard.partition("set1_1, ")[2].partition("\nmethod")[0]) == pytest.approx(
        figures(shown.partition("set1_1, ")[2]), rel=0.1
    )


def test_the_shops_guide_shows_what_its_example_prints():
    guide = page("shops/plan.md")
    apsa("init", ".")
    heard = apsa(*shlex.split(blocks(guide, "sh")[0].splitlines()[-1])[1:]).stdout
    profit, today, *gain = figures(blocks(guide, "text")[0])
    # The search may be tuned without a change to the guide.
    assert figures(heard[heard.index("profit") : heard.index("range")]) == [
        pytest.approx(profit, rel=0.02),
        today,
        *(pytest.approx(figure, rel=0.25) for figure in gain),
    ]


def test_the_further_commands_of_the_shops_guide_do_what_it_says():
    guide, refusals = page("shops/plan.md"), ""
    apsa("init", ".")
    for line in "".join(blocks(guide, "sh")[1:]).splitlines():
        arguments, conflicts = shlex.split(line, comments=True)[1:], "--min-days" in line
        outcome = apsa(*arguments, *["--effort", 0.05] * (arguments[0] == "plan"), status=int(conflicts))
        refusals += outcome.stderr * conflicts
        assert "no effect" not in outcome.stderr
    assert blocks(guide, "text")[1] in refusals


def test_the_readme_starts_from_the_same_example_as_the_shops_guide():
    (commands,) = (block for block in blocks(PAGES[0].read_text(encoding="utf-8"), "sh") if "apsa plan" in block)
    lines = [" ".join(shlex.split(line, comments=True)).replace("my-store/", "") for line in commands.splitlines()]
    assert set(lines) <= set(blocks(page("shops/plan.md"), "sh")[0].splitlines())


def test_the_sales_model_is_documented_with_every_firm_constraint_and_the_right_fill_rates():
    model = page("shops/model.md")
    assert [name for name in FIRM_CONSTRAINTS if f"`{name}`" not in model.partition("## Constraints")[2]] == []
    low, high = (f"{expected_sales(9, stock) / 9:.0%} on a stock of {stock}" for stock in (6, 12))
    assert f"with μ = 9 the fill rate is {low}, and {high}" in model


def test_the_study_guide_leads_to_the_table_that_it_shows():
    guide = page("researchers/study.md")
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


def test_the_routes_guide_shows_what_its_commands_print():
    guide = page("researchers/routes.md")
    *_, last = (apsa(*shlex.split(line)[1:]) for line in "".join(blocks(guide, "sh")).splitlines())
    shown, printed = (
        figures(re.sub(r"(?m)^(method|gain) .*", "", text).partition("The bound")[0])
        for text in (blocks(guide, "text")[0], last.stdout)
    )
    assert len(shown) == 7 and printed == pytest.approx(shown, rel=0.03)


def test_the_import_guide_shows_what_its_commands_print():
    guide, heard = page("shops/import.md").partition("## Your own files")[0], ""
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


def test_the_chain_guide_leads_to_printed_planograms():
    guide, heard = page("shops/chain.md"), ""
    for line in "".join(blocks(guide, "sh")).splitlines():
        program, *arguments = shlex.split(line)
        if program == "cd":
            os.chdir(*arguments)
        else:
            heard += apsa(*arguments, *["--effort", 0.2] * (arguments[0] == "plan")).stdout
    totals, gains = blocks(guide, "text")
    assert totals in heard
    profits = [re.findall(r"^([A-Za-z ]+?) +([\d.]+) +[\d.]+ \(", text, re.MULTILINE) for text in (gains, heard)]
    shown, printed = ({name: float(profit) for name, profit in own} for own in profits)
    assert len(shown) == 4 and printed == pytest.approx(shown, rel=0.02)
    core = json.loads(Path("plans/chain.json").read_text())["core"]
    for branch in shown:
        assert len(core) == 28 and set(core) <= {row["product"] for row in read_rows(f"plans/{branch}/plan.csv")}
        assert f'href="./{quote(branch)}/report.html"' in Path("plans/index.html").read_text(encoding="utf-8")
        assert "Print all" in Path("plans", branch, "report.html").read_text(encoding="utf-8")
        assert Path("plans", branch, "planogram.svg").is_file()


def test_every_column_of_an_import_is_documented():
    first_cells = re.findall(r"^\| (`.*?) \|", page("reference/exports.md"), re.MULTILINE)
    listed = dict(re.findall(r"`(\w+)`(\*?)", "".join(first_cells)))
    assert set(listed) == set(ROLES)
    assert {column for column, star in listed.items() if star} == set(SETTABLE) - {"quantity"}
