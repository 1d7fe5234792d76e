import json
import shutil
import signal
from pathlib import Path

import openpyxl
import pytest

from tests.support.commands import PATIENCE, apsa, started
from tests.support.folders import contents, read_rows
from tests.support.shops import awkward_shop, corner_shop, with_article, write_shop
from tests.support.stores import AWKWARD_NAMES

QUICK = ("--effort", 0.02)


def summary(*arguments, status=0):
    return json.loads(apsa(*arguments, "--json", status=status).stdout)


@pytest.fixture
def corner():
    return write_shop(Path("corner"), corner_shop())


def test_the_example_shop_from_its_folder_and_its_workbook():
    assert "apsa plan shop" in apsa("init", ".").stdout
    planned = summary("plan", "shop", *QUICK)
    assert planned["objective"] == summary("plan", "shop.xlsx", *QUICK, "--out", "book")["objective"]
    assert planned["objective"] == summary("solve", "shop", "--model", "sales", *QUICK, "--out", "solve")["objective"]
    assert planned["current_objective"] == pytest.approx(2129.25)
    assert planned["current_objective"] < planned["objective"] < planned["bound"]
    assert (planned["warnings"], planned["changes"]) == ([], len(read_rows("results/shop/changes.csv")))
    assert sorted(contents("results/shop")) == [
        *("changes.csv", "plan.csv", "plan.xlsx", "report.html", "summary.json", "trace.csv")
    ]
    assert list(read_rows("results/shop/plan.csv")[0]) == ["shelf", "segment", "product", "space", "start", "facings"]
    for plan in ("plan.csv", "plan.xlsx"):
        checked = summary("check", "shop", f"results/shop/{plan}", "--model", "sales")
        assert checked["objective"] == pytest.approx(planned["objective"])


def test_a_plan_that_is_carried_out_serves_as_today(corner):
    apsa("plan", corner, *QUICK, "--out", "first")
    shutil.copy("first/plan.csv", corner / "today.csv")
    again = summary("plan", corner, "--max-changes", 0, "--out", "again")
    assert (again["changes"], again["warnings"], again["current_objective"]) == (0, [], pytest.approx(200))
    assert read_rows("again/plan.csv") == read_rows("first/plan.csv")


def test_current_replaces_even_a_broken_today(corner):
    (corner / "today.csv").write_text("nonsense")
    Path("now.csv").write_text("shelf,product,facings\nback,milk,1\n")
    apsa("plan", corner, status=2)
    assert summary("plan", corner, *QUICK, "--current", "now.csv")["current_objective"] == 100
    assert summary("check", corner, "now.csv", "--model", "sales", "--current", "now.csv")["objective"] == 100
    assert "would be overwritten" in apsa("plan", corner, "--current", "results/corner/plan.csv", status=2).stderr


def test_without_today_there_is_no_gain_and_no_limit(corner):
    apsa("plan", corner, *QUICK)
    (corner / "today.csv").unlink()
    assert "gain" not in apsa("plan", corner, *QUICK).stdout
    assert not Path("results/corner/changes.csv").exists()
    assert "add today.csv" in apsa("plan", corner, "--max-changes", 3, status=2).stderr


def test_no_feasible_plan_is_status_1_and_writes_nothing():
    store = write_shop(Path("s"), with_article(corner_shop(), "gum", required=True, width=70))
    assert 'no feasible plan: required product "gum" fits nowhere' in apsa("plan", store, status=1).stderr
    assert not Path("results").exists()


def test_each_model_points_to_the_other(corner, tiny):
    assert "are for `apsa plan`" in apsa("solve", corner, status=2).stderr
    assert '"demand" is missing' in apsa("plan", tiny, status=2).stderr
    assert "no MIP" in apsa("export", corner, "x.lp", "--model", "sales", status=2).stderr
    solved = summary("solve", tiny, "--min-days", 2)
    assert solved["warnings"][-1].startswith("--min-days has no effect")
    assert "min_days" not in solved


def test_check_counts_changes_and_tells_what_a_limit_lets_stay(corner):
    (corner / "today.csv").write_text("shelf,product,facings\nfront,milk,2.5\n")
    checking = ("check", corner, corner / "today.csv", "--model", "sales")
    assert "[facings]" in apsa(*checking, status=1).stdout
    assert "at least as untidy" in apsa(*checking, "--max-changes", 0).stderr


def test_names_stay_text_in_the_workbook_and_the_tables():
    apsa("plan", write_shop(Path("s"), awkward_shop()), *QUICK)
    book = openpyxl.load_workbook("results/s/plan.xlsx")
    assert book.sheetnames == ["plan", "changes", "work", "left_out"]
    assert [cell.value for sheet in book for row in sheet for cell in row if cell.data_type == "f"] == []
    cells = [
        cell for name in ("plan", "changes") for row in read_rows(f"results/s/{name}.csv") for cell in row.values()
    ]
    assert [cell for cell in cells if cell.startswith(("=", "+", "@"))] == []
    assert (
        summary("check", "s", "results/s/plan.csv", "--model", "sales")["selected_products"] == len(AWKWARD_NAMES) - 1
    )


def test_ctrl_c_keeps_the_best_plan_so_far():
    apsa("init", ".")
    with started("plan", "shop", "--effort", 1e4) as process:
        while "gap" not in (line := process.stderr.readline()):
            assert line
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=PATIENCE)
    assert process.returncode == 130
    assert summary("check", "shop", "results/shop/plan.csv", "--model", "sales")["feasible"]


def test_help_groups_the_commands_for_two_readers():
    shop, researcher = apsa("--help").stdout.split("For a shop:")[1].split("For a researcher:")
    assert ("  plan " in shop, "  sweep " in researcher) == (True, True)
