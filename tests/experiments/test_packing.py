import zipfile
from pathlib import Path

import pytest

from apsa_cli.experiments.results import Results
from tests.support.commands import apsa
from tests.support.folders import contents, read_rows, write_config


def sweep(*options, taus=(2, 3), status=0):
    config = write_config(stores="tiny", grids=[{"tau": list(taus)}])
    return apsa("sweep", config, "--out", "out", "--jobs", 1, *options, status=status)


def packed():
    with zipfile.ZipFile("out/archive.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def loose():
    return {name: content for name, content in contents(Path("out")).items() if "/" in name}


def test_a_packed_folder_loses_nothing_and_serves_every_command(tiny):
    sweep()
    before = loose()
    Path("out/plans/my notes.csv").write_text("mine")
    assert "0 solved" in sweep("--pack").stdout
    assert (packed(), loose()) == (before, {"plans/my notes.csv": b"mine"})

    results = Results(Path("out"))
    assert results.plan(results.runs[0]).shelf_of()["milk"] == "front"
    row = read_rows("out/runs.csv")[0]
    assert "122.00" in apsa("check", f"out/stores/{row['store_hash']}", f"out/{row['plan']}").stdout

    assert "1 solved, 2 already done" in sweep(taus=(1, 2, 3)).stdout
    assert sorted(name.partition("/")[0] for name in loose()) == ["plans", "plans", "traces"]
    sweep("--pack", taus=(1, 2, 3))
    assert len(packed()) == len(before) + 2
    assert before.items() <= packed().items()


def test_a_store_for_the_sales_model_is_packed_with_its_today():
    apsa("init", ".")
    config = write_config(stores="shop", defaults={"model": "sales", "effort": 0.01, "max_changes": 2})
    apsa("sweep", config, "--out", "out", "--pack")
    (row,) = read_rows("out/runs.csv")
    place = f"out/stores/{row['store_hash']}", f"out/{row['plan']}"
    assert "is feasible" in apsa("check", *place, "--model", "sales", "--max-changes", 2).stdout


@pytest.mark.parametrize("damage", [lambda content: content[:200], lambda content: content[:70] + b"xx" + content[72:]])
def test_a_damaged_archive_is_named_and_left_as_it_is(tiny, damage):
    sweep("--pack")
    archive = Path("out/archive.zip")
    archive.write_bytes(content := damage(archive.read_bytes()))
    assert "archive.zip: is damaged" in sweep("--pack", taus=[1], status=2).stderr
    assert archive.read_bytes() == content
