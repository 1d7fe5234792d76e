"""import.yaml, and what an import may replace."""

import re
import shutil
from pathlib import Path

import pytest

from apsa_cli import InputError, import_store, read_store
from apsa_cli.cli import progress
from apsa_cli.files.reading.sheets import markup
from apsa_cli.files.workbooks import workbook_bytes
from tests.support.commands import apsa
from tests.support.exports import SIZES, articles, figures, run, write
from tests.support.folders import contents

MARCH = "Date,Branch,SKU,Qty,Price,1e3\n02/03/2026,007,A1,3,2,1\n15/03/2026,007,A1,5,2,1\n15/03/2026,8,A1,9,2,1"
APRIL = "Date,Branch,SKU,Qty,Price,1e3\n01/04/2026,007,A1,3,3,1\n07/04/2026,007,A1,6,3,1"


@pytest.fixture(autouse=True)
def _imported(_in_an_empty_folder):
    run(f"{SIZES} --where Branch=007 --map cost=march.csv:1e3", march=MARCH, sizes="SKU,Width\nA1,6")


def edit(name, old, new):
    path = Path("store", name)
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    return path.read_text()


def test_the_same_files_give_the_same_bytes_from_anywhere(monkeypatch, tmp_path):
    before = contents("store")
    monkeypatch.chdir("store")
    apsa("import", "import.yaml")
    assert contents(tmp_path / "store") == before


@pytest.mark.parametrize("is_old_gone", [False, True])
def test_a_new_file_takes_the_place_of_the_old_one_and_the_order_of_dates_is_remembered(is_old_gone):
    if is_old_gone:
        Path("march.csv").unlink()
    apsa("import", "store/import.yaml", *write(april=APRIL))
    apsa("import", "store/import.yaml")
    assert (figures(), articles()["A1"].width) == ({"A1": (9, 2)}, 6)


def test_a_new_file_replaces_only_its_like_in_a_saved_folder():
    Path("exports").mkdir()
    write(**{"exports/march": MARCH, "exports/sizes": "SKU,Width\nA1,6"})
    apsa("import", "exports", "--out", "other", "--where", "Branch=7", "--map", "cost=1e3", *SIZES.split())
    assert "april.csv takes its place" in apsa("import", "other/import.yaml", *write(april=APRIL)).stderr
    assert (figures("other"), articles("other")["A1"].width) == ({"A1": (9, 2)}, 6)


def test_corrections_and_filled_in_lists_add_up():
    run(
        "--shelves 1x99",
        sales="SKU,Sold,Unit profit\n" + "\n".join(f"{c},7,1" for c in "ABCD"),
        sizes="SKU,Width\nA,6\nB,6",
    )
    for name, text in {
        "fix": "SKU,Width\nA,7",
        "c": "product,still_missing,width\nC,width,8",
        "d": "product,still_missing,width\nD,width,9",
    }.items():
        apsa("import", "store/import.yaml", *write(**{name: text}))
    assert {name: article.width for name, article in articles().items()} == {"A": 7, "B": 6, "C": 8, "D": 9}


def test_options_are_added_to_the_saved_ones():
    apsa("import", "store/import.yaml", "--where", "Branch=8", "--shelves", "1x70", "--out", "elsewhere/other")
    apsa("import", "elsewhere/other/import.yaml")
    assert figures("elsewhere/other") == {"A1": (63, 1)}
    assert [shelf.capacity for shelf in read_store("elsewhere/other").shelves] == [70]
    assert figures() == {"A1": (4, 1)}


def test_an_edit_is_kept_while_there_is_nothing_new_for_its_file():
    edited = edit("shelves.csv", "100", "120")
    assert "keeps your edits" in apsa("import", "store/import.yaml", *write(april=APRIL)).stderr
    assert (Path("store/shelves.csv").read_text(), figures()) == (edited, {"A1": (9, 2)})


def test_an_edit_is_replaced_only_when_told_and_then_kept_aside():
    edited, before = edit("products.csv", ",6", ",7"), contents("store")
    assert "was edited" in apsa("import", "store/import.yaml", *write(april=APRIL), status=2).stderr
    assert contents("store") == before
    apsa("import", "store/import.yaml", "april.csv", "--force")
    assert (Path("store/products.csv.bak").read_text(), figures()) == (edited, {"A1": (9, 2)})


def test_an_edited_recipe_is_followed_and_keeps_its_comments():
    edited = edit("import.yaml", '["007"]', "8  # the new branch")
    assert "keeps your edits" not in apsa("import", "store/import.yaml").stderr
    assert (Path("store/import.yaml").read_text(), figures()) == (edited, {"A1": (63, 1)})
    edit("import.yaml", "shelves:", "shelfs:")
    assert 'did you mean "shelves"' in apsa("import", "store/import.yaml", status=2).stderr


def test_an_input_or_a_store_of_ones_own_is_not_replaced():
    write(products="SKU,Sold,Unit profit\nA1,7,1")
    before = contents(".")
    assert "is an input" in apsa("import", "products.csv", "--out", ".", *SIZES.split(), status=2).stderr
    refused = apsa("import", "store/import.yaml", "--out", ".", status=2).stderr
    assert ("was not written by an import" in refused, contents(".")) == (True, before)


def test_shelves_of_ones_own_will_do():
    shutil.rmtree("store")
    Path("store").mkdir()
    Path("store/shelves.csv").write_text("shelf,capacity\nMine,80")
    apsa("import", *write(sales="SKU,Sold,Unit profit,Width\nA1,7,1,5"), "--out", "store")
    assert list(read_store("store").shelves_by_name) == ["Mine"]


def test_a_long_read_shows_a_bar(monkeypatch):
    monkeypatch.setattr(progress, "_REDRAW_SECONDS", 0)
    monkeypatch.setattr(markup, "BLOCK", 2_000)
    Path("till.xlsx").write_bytes(workbook_bytes({"till": [("SKU", "Sold", "Unit profit"), *[("A1", 1, 1)] * 199]}))
    shown = apsa("import", "till.xlsx", "--out", "long", *SIZES.split()).stderr
    assert re.search(r"\[#+ +\] +\d\d?% till.xlsx", shown)


def test_from_python():
    seen = []
    imported = import_store(
        Path("march.csv"),
        "python",
        map={"cost": "1e3"},
        where={"Branch": [7, 8]},
        set={"width": 7.5},
        shelves=["1x50", "1x60"],
        on_progress=lambda source, share: seen.append((source, share)),
    )
    assert (imported.products, imported.shelves, seen) == (("A1",), ("Shelf 1", "Shelf 2"), [("march.csv", 1)])
    assert (imported.tables[0].holds, figures("python")) == (("sales",), {"A1": (8.5, 1)})
    with pytest.raises(InputError, match="add where Branch=8"):
        import_store("march.csv", "python")
