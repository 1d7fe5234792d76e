"""The floor, however it was saved, and a store with both tables of the routes model."""

import io
import zipfile
from dataclasses import replace
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from apsa_cli import InputError, Plan, Settings, evaluate, read_store
from apsa_cli.files.output import write_tables
from apsa_cli.files.routes.stores import store_from_tables, tables_of
from apsa_cli.files.store_sources import store_files
from apsa_cli.files.store_tables import store_rows
from apsa_cli.files.stores import read_saved_store
from apsa_cli.files.workbooks import workbook_bytes
from tests.support.commands import apsa
from tests.support.drawn_floors import TINY_FLOOR, drawing, walked_store
from tests.support.folders import warnings_of
from tests.support.stores import AWKWARD_NAMES, awkward_store

FLOOR, ROUTES = drawing(TINY_FLOOR), Settings(model="routes")
SHIFTED = ((), *(("", *row) for row in FLOOR))


def folder_with(content=TINY_FLOOR, name="floor.csv", shelves=("front", "back")):
    store = walked_store()
    store = replace(store, shelves=[replace(own, name=new) for own, new in zip(store.shelves, shelves, strict=True)])
    write_tables(Path("tiny"), {table: rows for table, rows in tables_of(store).items() if table != "floor"})
    Path("tiny", name).write_bytes(content.encode() if isinstance(content, str) else content)
    return Path("tiny")


def floor_in(*arguments, **options):
    return read_store(folder_with(*arguments, **options), model="routes").floor


def named(front, back, text=TINY_FLOOR):
    return text.replace("front", front).replace("back", back)


@pytest.mark.parametrize(
    "content",
    [
        *(TINY_FLOOR.replace(",", delimiter) for delimiter in (";", "\t", "|", " , ")),
        *(TINY_FLOOR.replace("\n", end) for end in ("\r\n", "\r", ",,,\n")),
        *(TINY_FLOOR.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be")),
        "sep=:\n" + TINY_FLOOR.replace(",", ":"),
        TINY_FLOOR + ",,,\n\n",
        TINY_FLOOR.upper(),
        TINY_FLOOR.title(),
    ],
)
def test_a_floor_reads_the_same_however_it_was_saved(content):
    assert floor_in(content) == FLOOR
    assert warnings_of(floor_in, content) == []


def test_blank_and_missing_cells_are_walls_and_keep_the_others_in_place():
    assert floor_in("\n" + "".join(f",{line}\n" for line in TINY_FLOOR.splitlines())) == SHIFTED
    ragged = floor_in(TINY_FLOOR.replace(",#\n", "\n").replace("#", ""))
    assert ragged[0] == ("", "front", "front") and ragged[1] == FLOOR[1]


@pytest.mark.parametrize("separator", [",", "\n"])
def test_a_floor_may_be_one_row_or_one_column(separator):
    cells = ["front", "entrance", ".", "checkout", "back"]
    assert [cell for row in floor_in(separator.join(cells)) for cell in row] == cells


@pytest.mark.parametrize(
    ("shelves", "drawn"),
    [
        (("7", "8"), ("7.0", "8")),
        (("007", "08"), ("7", "8.0")),
        (("7", "007"), ("7", "007")),
        (("a", "A"), ("a", "A")),
        (("Entrance", "Checkout"), ("Entrance", "Checkout")),
        (("Aisle 1, left", "Gemüse"), ("aisle  1, LEFT", "Gemüse")),
    ],
)
def test_shelves_are_matched_by_name(shelves, drawn):
    text = TINY_FLOOR.replace(",", ";")
    expected = tuple(tuple(line.split(";")) for line in named(*shelves, text).splitlines())
    assert floor_in(named(*drawn, text).encode("cp1252"), shelves=shelves) == expected


@pytest.mark.parametrize("shelves", [("front", "back"), ("1", "2")])
@pytest.mark.parametrize("index", [False, True])
def test_the_numbers_that_pandas_adds_are_no_part_of_the_floor(shelves, index):
    rows = drawing(named(*shelves))
    frame, book, expected = pd.DataFrame(rows), io.BytesIO(), ((), *(("",) * index + row for row in rows))
    assert floor_in(frame.to_csv(index=index), shelves=shelves) == expected
    frame.to_excel(book, index=index)
    assert floor_in(book.getvalue(), shelves=shelves) == expected


def test_numbered_shelves_in_the_top_row_are_not_taken_for_a_header():
    assert floor_in("0,1\nentrance,checkout", shelves=("0", "1"))[0] == ("0", "1")


def test_a_title_and_a_note_are_skipped_with_a_warning():
    text = f"Ground floor\n{TINY_FLOOR}\n,Drawn in March\n"
    assert floor_in(text) == ((), *FLOOR)
    assert '1 "Ground floor", 7 "Drawn in March"' in warnings_of(floor_in, text)[0]


def test_a_merged_cell_fills_all_that_it_covers():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    cells = {"A1:A3": "front", "B1:B1": "entrance", "B2:C4": ".", "B5:C5": "back", "C1:C1": "checkout"}
    for area, text in cells.items():
        book.active[area[:2]] = text
        book.active.merge_cells(area)
    book.save(stream)
    expected = drawing("front,entrance,checkout\nfront,.,.\nfront,.,.\n,.,.\n,back,back")
    assert floor_in(stream.getvalue(), "floor.xlsx") == expected


def test_an_ods_sheet_has_merged_and_repeated_cells():
    def cell(text, **counts):
        numbers = "".join(f' table:number-{name.replace("_", "-")}="{count}"' for name, count in counts.items())
        return f'<table:table-cell{numbers} office:value-type="string"><text:p>{text}</text:p></table:table-cell>'

    covered, wall = "<table:covered-table-cell/>", cell("#")
    rows = [
        wall + cell("front", columns_spanned=2) + covered + wall,
        cell("entrance") + cell(".", columns_spanned=2, rows_spanned=2) + covered + cell("checkout"),
        wall + 2 * covered + wall,
        wall + cell("back", columns_repeated=2) + wall,
    ]
    spaces = (
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("META-INF/manifest.xml", "")
        archive.writestr(
            "content.xml",
            f'<office:body {" ".join(spaces)}><table:table table:name="Sheet1">{table}</table:table></office:body>',
        )
    assert floor_in(stream.getvalue(), "floor.ods") == FLOOR


def test_merged_cells_that_were_saved_as_text_are_a_warning():
    (heard,) = warnings_of(floor_in, TINY_FLOOR.replace("front,front", "front,"))
    assert 'a single cell is drawn for "front"' in heard


@pytest.mark.parametrize(
    ("content", "shelves", "fault"),
    [
        ("\n" + TINY_FLOOR.replace("#,back", "#,bakc"), (), 'floor.csv, cell B5: "bakc" .* did you mean "back"'),
        ("sep=,\n" + TINY_FLOOR.replace("#,.,.", "#,?,."), (), r'cell B3: "\?" is not a shelf'),
        (named("7", "07"), ("007", "07"), 'cell B1: "7" may mean any of "007", "07"'),
        (
            named("Entrance", "back").replace("entrance", "."),
            ("Entrance", "back"),
            '"entrance" in a cell in lower case',
        ),
        (workbook_bytes({"Map": [["front", date(2026, 1, 2)]]}), (), "sheet Map, cell B1: .* is a date or time"),
        ("\n,,\n", (), "floor.csv: is empty; the routes model needs a drawing"),
        ("0,1,2\n", (), "has no entrance"),
        (".\n" * 201, (), "201 rows and 1 columns are past the limit of 200"),
    ],
    ids=range(8),
)
def test_a_faulty_floor_is_refused(content, shelves, fault):
    with pytest.raises(InputError, match=fault):
        floor_in(content, shelves=shelves or ("front", "back"))


def test_a_missing_table_says_what_to_add():
    folder = folder_with(name="Floor plan.csv")
    (folder / "baskets.csv").rename(folder / "transactions.csv")
    floor, baskets = apsa("solve", folder, "--model", "routes", status=2).stderr.splitlines()
    assert "no floor.csv; the routes model needs a drawing" in floor and '"Floor plan.csv" is meant' in floor
    assert "the columns basket and product" in baskets and '"transactions.csv" is meant' in baskets
    Path("book.xlsx").write_bytes(workbook_bytes(store_rows(walked_store())))
    assert 'no sheet named "baskets"' in apsa("solve", "book.xlsx", "--model", "routes", status=2).stderr


def test_written_tables_read_back_exactly():
    floor = [[], ["", *AWKWARD_NAMES[:5]], ["", "entrance", ".", ".", ".", "checkout", ""], [""]]
    store = replace(awkward_store(), floor=floor, baskets=[AWKWARD_NAMES, [], ["NA", "NA"], ["007"]])
    write_tables(Path("awkward"), tables := tables_of(store))
    assert read_saved_store(Path("awkward")) == store_from_tables("awkward", tables) == store
    assert read_store("awkward", model="routes") == replace(store, baskets=[AWKWARD_NAMES, [], ["NA"], ["007"]])


def test_a_store_that_is_read_for_no_model_serves_routes_and_apsa():
    store = read_store(folder_with())
    assert store == walked_store()
    assert evaluate(store, Plan(), ROUTES).mean_walk == 3
    plain = read_store("tiny", model="apsa+")
    assert (plain.floor, plain.baskets) == ((), ()) and store_rows(plain) == store_rows(store)


@pytest.mark.parametrize(
    ("content", "fault"),
    [("tile,price\noak,3\n", 'cell A1: "tile"'), (b"PK\x03\x04", "not a readable"), ("." + ",." * 600, "limit of 500")],
)
def test_a_faulty_floor_is_held_back_until_the_routes_model_needs_it(content, fault):
    assert warnings_of(read_store, folder_with(content)) == []
    store = read_store("tiny")
    assert evaluate(store, Plan(), Settings()).feasible
    with pytest.raises(InputError, match=fault):
        evaluate(store, Plan(), ROUTES)
    assert evaluate(replace(store, floor=FLOOR), Plan(), ROUTES).mean_walk == 3


def test_warnings_are_held_back_too():
    assert warnings_of(read_store, folder_with("Title\n" + TINY_FLOOR)) == []
    assert '"Title"' in warnings_of(evaluate, read_store("tiny"), Plan(), ROUTES)[0]


def test_the_tables_are_inputs_but_do_not_make_a_folder_a_store():
    assert {file.stem for file in store_files(folder_with())} == {"products", "shelves", "rules", "floor", "baskets"}
    write_tables(Path("chain"), {"floor": FLOOR})
    assert store_files(Path("chain")) == []


def test_the_example_has_a_floor_and_baskets():
    apsa("init", ".")
    store = read_store("example", model="routes")
    assert store == read_store("example.xlsx", model="routes")
    assert (len(store.baskets), len(store.floor_plan.shelf_cells["Entrance"])) == (120, 6)
    assert "warning" not in apsa("check", "example.xlsx", "example/today.csv", "--model", "routes").stderr
