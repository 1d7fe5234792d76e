"""`apsa plan` on a chain."""

import json
import shutil
import signal
from contextlib import nullcontext
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import openpyxl
import pytest

from apsa_cli.experiments.sweep.backends import local_backend
from benchmarks.grocers import grocer
from benchmarks.noisy_sales import at_rate, recorded
from tests.support.chains import PRODUCTS, QUICK, branch, three_branches, write_chain
from tests.support.commands import PATIENCE, all_ended, apsa, descendants, started, wait_for
from tests.support.folders import contents, read_rows
from tests.support.shops import with_article, with_today
from tests.support.stores import AWKWARD_NAMES

EVEN = {"traffic": (0.5, 0.5)}


@pytest.fixture(autouse=True, scope="module")
def _with_one_worker():
    """Each command would start a worker of its own, which takes longer than all its solves."""
    with local_backend(1) as backend, pytest.MonkeyPatch.context() as patch:
        patch.setattr("apsa_cli.cli.chain.backend_for", lambda *_: nullcontext(backend))
        yield


def plan(*options, status=0):
    return apsa("plan", "chain", "--out", "out", "--jobs", 1, *QUICK, *options, status=status)


def stocked(folder):
    return [row["product"] for row in read_rows(f"out/{folder}/plan.csv")]


def groups(folder):
    return [group for group, _ in groupby(map(PRODUCTS.get, stocked(folder)))]


def sheet(name):
    header, *rows = openpyxl.load_workbook("out/chain.xlsx")[name].values
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


def plans(folder):
    return {path: text for path, text in contents(folder).items() if path.endswith("/plan.csv")}


def test_each_branch_gets_its_best_plan_and_the_core_range_has_its_exact_cost():
    write_chain(three_branches(**EVEN))
    free = json.loads(plan("--json").stdout)
    assert [own["objective"] for own in free["branches"]] == [220, 115, 90]
    assert (free["current_objective"], free["gain"], free["core_cost"], free["failed"]) == (303, 122, 0, [])
    assert free == json.loads(Path("out/chain.json").read_text())
    assert sorted(stocked("South")) == ["coffee", "cream", "milk", "tea"]

    said = plan("--core", 2)
    assert said.stderr == "[1/1] South, with the core range: planned\n"  # The others had it, and were there already.
    assert "requiring 2 products everywhere costs 8.00 a week" in said.stdout
    assert "6 products, of which 3 in every branch" in said.stdout
    assert sorted(stocked("South")) == ["cream", "milk", "mints", "tea"]
    south = sheet("branches")["South"]
    assert [south[name] for name in ("objective", "gain", "core_cost", "entering", "leaving")] == [107, 10, 8, 1, 1]
    products = sheet("range")
    assert [name for name, row in products.items() if row["core"]] == ["milk", "mints"]
    assert list(products["gum"].values())[-6:] == [1, 0, 2, 1, None, None]

    plan()
    assert "coffee" in stocked("South")


def two_groups(dairy, drinks):
    """Both groups must be stocked, and the one that sells more gains from the busy left half."""
    store = branch(dairy, dairy, drinks, drinks, 0, 0, today="milk 1, cream 1, tea 1, coffee 1")
    return replace(store, articles=[replace(own, required=True) for own in store.articles[:4]])


@pytest.mark.parametrize("options", [(), ("--max-changes", 4)])
def test_branches_keep_one_order_of_blocks_unless_told_otherwise(options):
    write_chain({"Rich": two_groups(90, 1), "Poor": two_groups(1, 50)})
    assert ("today's layouts" if options else "the best plan found for Rich") in plan(*options).stdout
    assert groups("Rich") == groups("Poor") == ["dairy", "drinks"]
    assert "keep one order" not in plan("--free-order", *options).stdout
    assert groups("Poor") == ["drinks", "dairy"]


def test_the_chains_own_block_order_prevails():
    ordered = with_article(with_article(two_groups(90, 1), "milk", block_order=2), "tea", block_order=1)
    write_chain({"A": ordered, "B": ordered})
    plan()
    assert groups("A") == groups("B") == ["drinks", "dairy"]


def test_a_partial_block_order_is_completed_and_differing_ones_are_told():
    def three_groups(*demands, tea):
        store = with_article(branch(*demands, traffic=(0.9, 0.5, 0.2), today=""), "tea", block_order=tea)
        return replace(store, articles=[replace(own, required=True) for own in store.articles])

    write_chain({"A": three_groups(9, 9, 1, 1, 90, 90, tea=5), "B": three_groups(50, 50, 1, 1, 2, 2, tea=5)})
    assert "from the products' block_order, and then the best plan found for A" in plan().stdout
    assert groups("A") == groups("B") == ["drinks", "sweets", "dairy"]
    assert [sheet("range")[name]["block_order"] for name in ("tea", "gum", "milk")] == [1, 2, 3]
    assert "own block_order still applies" in plan("--free-order").stderr
    write_chain({"A": three_groups(*range(1, 7), tea=5), "B": three_groups(*range(1, 7), tea=6)})
    said = plan()
    assert "the branches differ in their products' block_order" in said.stderr and "one order" not in said.stdout


def test_only_cells_that_rank_a_block_are_named_as_the_source_of_the_order():
    store = branch(1, 2, 3, 4, 5, 6)
    one_group = replace(store, articles=[replace(own, group="all") for own in store.articles])
    write_chain({"A": one_group, "B": one_group})
    assert "order" not in plan().output
    assert "Each branch arranges its own shelves." in Path("out/index.html").read_text(encoding="utf-8")
    assert {row["block_order"] for row in sheet("range").values()} == {None}
    write_chain(dict.fromkeys("AB", with_article(store, "gum", group="", block_order=1)))
    assert "keep one order, from the best plan found for A" in plan().stdout


def test_a_new_shop_has_no_limit_on_changes_and_no_raw_demand():
    new = branch(*[0] * 6, today="", **EVEN)
    lent = [replace(own, weeks=0, chain_demand=at + 1, chain_weeks=400) for at, own in enumerate(new.articles)]
    write_chain({"Old": branch(1, 2, 3, 4, 5, 6, **EVEN), "New": replace(new, articles=lent)})
    assert "warning: in New: --max-changes does not apply" in plan("--max-changes", 0).stderr
    assert sorted(stocked("New")) == ["coffee", "gum", "mints", "tea"]
    assert stocked("Old") == ["milk", "cream", "tea", "gum"]
    assert 'branch "New": --raw-demand: New has no sales of its own' in plan("--raw-demand", status=1).stderr


def test_the_order_gives_way_to_a_branchs_locks_with_a_warning():
    rich = two_groups(90, 1)
    shelves = [replace(rich.shelves[0], name=name) for name in ("s", "t")]
    locked = with_today(replace(rich, shelves=shelves), s="tea 1", t="milk 1")
    locked = with_article(with_article(locked, "tea", locked=True), "milk", locked=True, demand=5)
    write_chain({"Rich": rich, "Locked": locked})
    assert "warning: in Locked: no plan keeps the chain's order of blocks" in plan().stderr
    assert (groups("Rich"), groups("Locked")) == (["dairy", "drinks"], ["drinks", "dairy"])


def test_a_branch_that_fails_is_named_and_stops_no_other():
    stores = three_branches(**EVEN)
    stores["Full"] = replace(stores["East"], articles=[replace(own, required=True) for own in stores["East"].articles])
    write_chain(stores | {"Broken": stores["East"], "Gone": stores["East"]})
    Path("chain/Broken/shelves.csv").write_text("shelf,capacity\ns,wide\n")
    shutil.rmtree("chain/Gone")
    said = plan(status=1)
    assert 'error: branch "Broken": chain/Broken/shelves.csv, row 2, column capacity' in said.stderr
    assert 'error: branch "Gone": chain/Gone: no such store' in said.stderr
    assert 'no feasible plan: branch "Full": ' in said.stderr
    assert "3 of 6 branches" in said.stdout
    assert [row["status"] for row in sheet("branches").values()] == ["ok"] * 3 + ["failed"] * 3
    assert sorted(plans("out")) == ["East/plan.csv", "North/plan.csv", "South/plan.csv"]


def test_a_core_that_a_branch_cannot_take_is_told():
    stores = three_branches(**EVEN)
    stores["East"] = with_article(stores["East"], "mints", max_facings=0)
    write_chain(stores)
    assert 'in East: the core product "mints" cannot be required: its max_facings is 0' in plan("--core", 2).stderr
    said = plan("--core", 2, "--max-changes", 1, status=1).stderr
    assert 'branch "South": it has a plan only without the core range' in said
    assert "--max-changes" in said


def test_only_what_is_missing_or_changed_is_planned_again():
    write_chain(three_branches())
    plan("--free-order")
    before = plans("out")
    assert plan("--free-order").stderr == "every plan was there already; delete the folder to plan anew\n"
    Path("out/East/report.html").unlink()
    apsa("plan", "chain/South", "--out", "out/South", "--max-changes", 0, *QUICK)
    assert plan("--free-order").stderr == "[2/3] East: planned\n[3/3] South: planned\n"
    assert plans("out") == before
    write_chain(three_branches() | {"North": branch(1, 2, 3, 4, 5, 6)})
    assert plan("--free-order").stderr == "[3/3] North: planned\n"
    assert "milk" not in stocked("North")


@pytest.mark.parametrize("stop", [signal.SIGKILL, pytest.param(signal.SIGINT, marks=pytest.mark.long)])
def test_a_killed_run_resumes_to_the_plans_of_an_unbroken_one(stop):
    write_chain({f"B{seed}": recorded(at_rate(grocer(seed, 3, 24, 4), 1), seed) for seed in range(5)})
    options = "plan", "chain", "--effort", 0.05, "--jobs", 1, "--out"
    with started(*options, "out") as run:
        wait_for(lambda: list(Path("out").glob("*/plan.xlsx")))
        workers = descendants(run)
        run.send_signal(stop)
        assert run.wait(PATIENCE) != 0 and all_ended(workers)
    assert not Path("out/index.html").exists()
    assert 0 < apsa(*options, "out").stderr.count(": planned") < 5
    apsa(*options, "whole")
    assert plans("out") == plans("whole") and len(plans("out")) == 5
    assert Path("out/chain.json").read_text() == Path("whole/chain.json").read_text()
    assert all(row["gain_low"] < row["gain"] < row["gain_high"] for row in sheet("branches").values())


def test_a_branchs_name_is_only_ever_text():
    names = [*AWKWARD_NAMES, "../up", "/root", "..", "index.html", ".sweep", "A", "a", "two\nlines"]
    folders = write_chain(dict.fromkeys(names, branch(1, 2, 3, 4, 5, 6)), "work/chain")
    apsa("plan", "work/chain", "--out", "out", "--free-order", "--jobs", 1, "--effort", 0.001)
    assert sorted(path.name for path in Path().iterdir()) == ["out", "work"]
    assert sorted(plans("out")) == sorted(f"{folder}/plan.csv" for folder in folders.values())
    assert len(plans("out")) == len(names)
    assert [" ".join(name.split()) for name in sheet("branches")] == [" ".join(name.split()) for name in names]
    assert "<script>alert" not in Path("out/index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("folder", ["../out", "/tmp", "..", "a/b", "a\\b", "C:x", ""])
def test_a_list_of_branches_cannot_lead_out_of_the_folder(folder):
    write_chain(three_branches())
    Path("chain/branches.csv").write_text(f"branch,folder\nNorth,North\nX,{folder}\n")
    assert "chain/branches.csv, row 3" in plan(status=2).stderr
    assert not Path("out").exists()


def test_a_folder_of_stores_is_a_chain_without_a_list():
    write_chain(three_branches(today=""))
    Path("chain/branches.csv").write_text("branch,folder\nNorth,North\n")
    assert 'the store "East", "South" is not planned' in plan().stderr
    Path("chain/branches.csv").unlink()
    summary = json.loads(plan("--json").stdout)
    assert [own["branch"] for own in summary["branches"]] == ["East", "North", "South"]
    assert summary["gain"] is None


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["chain", "--current", "chain/North/today.csv"], "--current: is one shop's layout"),
        (["chain", "--core", -1], "--core: -1 is not allowed"),
        (["chain", "--jobs", 0], "--jobs: 0 is not allowed"),
        (["chain", "--groups", "vertical"], "needs bays and levels"),
        (["chain/North", "--core", 3], "--core: is for a chain"),
        (["chian", "--core", 3], 'did you mean "chain"'),
    ],
)
def test_what_cannot_work_is_refused_before_anything_is_written(arguments, said):
    write_chain(three_branches())
    assert said in apsa("plan", *arguments, status=2).stderr
    assert not Path("results").exists()
