"""Workbooks in every format. LibreOffice saved the samples from one small book, and again with three bad cells."""

import re
from pathlib import Path

import openpyxl
import pytest

from apsa_cli import InputError, InputWarning, Product, Segment, Shelf, read_plan, read_store
from apsa_cli.files.limits import MAX_ROWS
from apsa_cli.files.reading.sheets import xlsx
from tests.support.workbooks import rewritten

SAMPLES = Path(__file__).with_name("samples")
PRODUCTS = [["product", "potential", "min_space", "max_space"], ["tea", 5, 1, 2], ["rum", 6, 1, 3]]
SHELVES = [["shelf", "segment", "capacity", "traffic"], ["s", 1, 4, 0.5]]


def book_of(hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in ({"products": PRODUCTS, "shelves": SHELVES} | sheets).items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    return "book.xlsx"


@pytest.fixture(params=["xlsx", "xls", "ods", "strict"])
def sample(request):
    strict = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/", rb"purl.oclc.org/ooxml/\1/"
    if request.param == "strict":
        return lambda name: rewritten(SAMPLES / f"{name}.xlsx", strict)
    return lambda name: SAMPLES / f"{name}.{request.param}"


def test_formats_merged_cells_and_hidden_parts_read_alike(sample):
    with pytest.warns(InputWarning, match='row 6 "Tea & <co>": is hidden'):
        store = read_store(sample("habits"))
    assert store.products == (
        Product("Crème  brûlée", 150, 30, 80, 10, fast_mover=True),
        Product("007", -375, 20, 20, 10),
        Product("Tea & <co>", 8, 10, 25, 10),
    )
    assert store.shelves == (Shelf("Front", (Segment(120, 0.8), Segment(120, 0.07))),)
    assert read_plan(sample("habits"), store).spaces() == {"Tea & <co>": {"Front": 25}}


def test_a_percentage_an_error_and_a_date_are_refused_alike(sample):
    with pytest.raises(InputError) as error:
        read_store(sample("faults"))
    causes = ['row 4, column unit_profit: "31%" is a percentage', "row 5.*spreadsheet error", "row 6.*is a date"]
    for problem, cause in zip(error.value.problems, causes, strict=True):
        assert re.search(cause, problem)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_workbook_cut_short_is_one_clear_line(suffix):
    Path(f"cut.{suffix}").write_bytes((SAMPLES / f"habits.{suffix}").read_bytes()[:3000])
    with pytest.raises(InputError, match="not a readable workbook"):
        read_store(f"cut.{suffix}")


@pytest.mark.parametrize("asks_to_calculate", [True, False])
def test_formulas_with_a_stand_in_of_zero_are_refused(asks_to_calculate):
    changes = [(rb"<v ?/>|<v></v>", b"<v>0</v>")] + [(rb'fullCalcOnLoad="1"', b"")] * (not asks_to_calculate)
    products = [PRODUCTS[0], ["tea", "=2+3", 1, 2], ["rum", "=2*3", 1, 3]]
    with pytest.raises(InputError, match=r"column potential.*formula.*recalculate"):
        read_store(rewritten(book_of(products=products), *changes))


def test_a_formula_whose_value_is_zero_is_read():
    path = book_of(products=[PRODUCTS[0], ["tea", "=2-2", 1, 2], ["rum", "=2*3", 1, 3]])
    values = (rb"2-2</f><v ?/?>(</v>)?", b"2-2</f><v>0</v>"), (rb"2\*3</f><v ?/?>(</v>)?", b"2*3</f><v>6</v>")
    assert [product.potential for product in read_store(rewritten(path, *values)).products] == [0, 6]


def test_a_hidden_sheet_yields_to_a_visible_one_and_is_else_read_with_a_warning():
    with pytest.warns(InputWarning, match='"new" is read as the products, and not "products"'):
        assert len(read_store(book_of(["products"], new=PRODUCTS[:2])).products) == 1
    with pytest.warns(InputWarning, match='"products" is hidden, but is read'):
        assert len(read_store(book_of(["products"])).products) == 2


def test_a_choice_between_two_layouts_is_told():
    plan = [["shelf", "segment", "product", "space"], ["s", 1, "tea", 2]]
    path = book_of(spring=plan, autumn=plan)
    with pytest.warns(InputWarning, match='"spring" is read as the plan, and not "autumn"'):
        read_plan(path, read_store(path))


def test_a_sheet_past_the_row_limit_is_refused_before_it_is_parsed(monkeypatch):
    def with_rows(title_row, row):
        return rewritten(book_of(), (rb"(?s)(%s.*)</sheetData>" % title_row, rb"\1" + row * MAX_ROWS + b"</sheetData>"))

    assert len(read_store(with_rows(b"rum", b"<row></row>")).products) == 2
    monkeypatch.delattr(xlsx.XlsxReader, "decode")
    with pytest.raises(InputError, match="sheet products: more than the limit of 200,000 rows"):
        read_store(with_rows(b"rum", b"<row><c><v>1</v></c></row>"))


def test_a_folder_may_hold_old_workbooks_and_prefers_its_csv_files(tiny):
    (tiny / "shelves.ods").write_bytes((SAMPLES / "habits.ods").read_bytes())
    with pytest.warns(InputWarning, match=r"shelves\.csv is read, and not shelves\.ods"):
        assert list(read_store(tiny).shelves_by_name) == ["front", "back"]
    (tiny / "shelves.csv").unlink()
    assert list(read_store(tiny).shelves_by_name) == ["Front"]
