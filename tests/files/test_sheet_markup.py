"""The XML of .xlsx as different programs write it, and Parquet, against the plain reading of the same cells."""

import random
import re
import sys
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from apsa_cli import InputError
from apsa_cli.files.reading.cells import Moment, cell_unit
from apsa_cli.files.reading.dates import day_readings
from apsa_cli.files.reading.sheets import markup
from apsa_cli.files.reading.sheets.formats import number_cell
from apsa_cli.files.reading.sheets.workbook import Workbook
from tests.support.commands import apsa
from tests.support.exports import SIZES, figures
from tests.support.workbooks import rewritten

SAMPLES = Path(__file__).with_name("samples")


def saved(rows, epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    book.save("book.xlsx")
    return "book.xlsx"


def cells_of(path):
    return next(Workbook(Path(path).read_bytes(), "book").visible_sheets(None)).grid().rows


WRITERS = {
    "plain": [],
    "a prefix": [(rb"<(/?)(worksheet|sheetData|row|c|v|is|t)\b", rb"<\1x:\2"), (rb"<x:worksheet xmlns", rb"\g<0>:x")],
    "the reference last": [(rb'<c (r="\w+") ([^>]*?)( ?/?)>', rb"<c \2 \1\3>")],
    "single quotes": [(rb'<(c|row) r="(\w+)"', rb"<\1 r='\2'")],
    "indented": [(rb"<(row|c|v|is|/row|/c)\b", rb"\n  <\1")],
    "comments and CDATA": [(rb"<row ", b"<!-- <row> --><row "), (rb"<t>tea</t>", b"<t><![CDATA[tea]]></t>")],
    "runs of text": [(rb"<t>tea</t>", b"<r><t>t</t></r><r><rPr><b/></rPr><t>ea</t></r><rPh><t>no</t></rPh>")],
}


@pytest.mark.parametrize("writer", WRITERS)
def test_a_sheet_reads_alike_whoever_wrote_it(writer, monkeypatch):
    monkeypatch.setattr(markup, "BLOCK", 700)
    draw = random.Random(writer)
    texts = ["tea", "a<b & c>", 'x r="B9" hidden="1"', "Crème", "y" * 600, "y" * 599 + "z", "<row>", "k:v='w'"]
    rows = [[draw.choice([*texts, None, None, 2.5, -7, 1e-9]) for _ in range(draw.randint(0, 30))] for _ in range(60)]
    right = [(at, ["" if cell is None else cell for cell in row]) for at, row in enumerate(rows, 1) if any(row)]
    found = cells_of(rewritten(saved(rows), *WRITERS[writer]))
    assert [(at, row + [""] * (len(own) - len(row))) for (at, row), (_, own) in zip(found, right, strict=True)] == right


def test_rows_and_cells_without_references_follow_each_other():
    path = rewritten(saved([["a", 1], ["b", 2, 3]]), (rb'(<row|<c) r="\w+"', rb"\1"))
    assert cells_of(path) == [(1, ["a", 1]), (2, ["b", 2, 3])]


@pytest.mark.parametrize("damage", [(rb"</sheetData>.*", b""), (rb"<v>1</v>", b"<v>1"), (rb"<v>1</v>", b"<v>one</v>")])
def test_a_damaged_sheet_is_one_clear_line(damage):
    with pytest.raises(InputError, match="the sheet is damaged"):
        cells_of(rewritten(saved([["a", 1]]), damage))


@pytest.mark.parametrize("written", ["BOX_x005F_x1200_A", "BOX_x1200_A"])
def test_a_shared_string_is_unescaped_once(written):
    path = rewritten(SAMPLES / "habits.xlsx", (rb">Front<", f">{written}<".encode()))
    sheets = Workbook(Path(path).read_bytes(), "book").visible_sheets(None)
    assert "BOX_x1200_A" in [cell for sheet in sheets for _, row in sheet.grid().rows for cell in row]


@pytest.mark.parametrize(
    ("number_format", "unit"),
    [("#,##0.00 CHF", None), ("0.00 SEK;-0.00 SEK", None), ("DKK 0.00", None), ("0.0 mm", "mm"), ("General cm", "cm")],
)
def test_letters_beside_a_digit_make_no_date(number_format, unit):
    cell = number_cell(46083, number_format, is_1904=False)
    assert (cell, cell_unit(cell)) == (46083, unit)


@pytest.mark.parametrize("number_format", ["d-mmm", "[$-409]m/d/yy h:mm AM/PM;@", "yyyy-mm-dd hh:mm:ss.000", "[h]:mm"])
def test_dates_and_times_stay_so(number_format):
    assert isinstance(number_cell(46083, number_format, is_1904=False), Moment)


def test_days_count_from_1904_where_the_workbook_says_so():
    day = date(2026, 3, 2)
    ((_, cells),) = cells_of(saved([[day, (day - date(1904, 1, 1)).days]], CALENDAR_MAC_1904))
    assert [day_readings(cell)["ymd"] for cell in cells] == [day, day]


def imported(path):
    apsa("import", path, "--out", "store", *SIZES.split(), "--set", "cost=1")
    return figures()


def test_times_of_day_do_not_move_a_sale():
    moments = [datetime(2026, 3, 2, 23, 59, 59), datetime(2026, 3, 9) - timedelta(microseconds=300)]
    rows = [("Date", "SKU", "Qty", "Price"), *((moment, "A1", 4, 3) for moment in moments)]
    assert imported(saved(rows)) == {"A1": (7, 2)}


def test_parquet_gives_the_figures_of_the_same_rows():
    pyarrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    # In Tokyo these are the 2nd and the 15th of March.
    moments = [datetime(2026, 3, 1, 23, tzinfo=UTC), datetime(2026, 3, 15, 1, tzinfo=UTC)] * 3_000
    columns = {
        "Date": pyarrow.array(moments, pyarrow.timestamp("ns", "Asia/Tokyo")),
        "SKU": pyarrow.array(["007", "0041"] * 3_000).dictionary_encode(),
        "EAN": [8710400000001, None] * 3_000,
        "Qty": pyarrow.array([1, 2] * 3_000, pyarrow.int8()),
        "Price": pyarrow.array([2.49, 1.1] * 3_000, pyarrow.float32()),
        "Unit cost": [Decimal("1.25"), None] * 3_000,
        "Void": [False] * 5_999 + [True],
        "Tags": [["a"], []] * 3_000,
    }
    Path("exports").mkdir()
    parquet.write_table(pyarrow.table(columns), "exports/till.parquet", row_group_size=1_000)
    assert imported("exports") == {"007": (1_500, 1.24), "0041": (2_999, 0.1)}
    assert "1.24,10" in Path("store/products.csv").read_text()

    Path("cut.parquet").write_bytes(Path("exports/till.parquet").read_bytes()[:500])
    assert "not a readable Parquet file" in apsa("import", "cut.parquet", "--out", "cut", status=2).stderr


def test_parquet_without_its_library_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    Path("till.parquet").write_bytes(b"PAR1\x15\x04")
    assert re.search("pip install pyarrow", apsa("import", "till.parquet", "--out", "store", status=2).stderr)
