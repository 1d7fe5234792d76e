import csv
import io
import random
from datetime import date
from pathlib import Path

import pytest

from apsa_cli import InputError
from apsa_cli.files import limits
from apsa_cli.files.reading.dates import day_readings
from apsa_cli.files.reading.grid import parse_delimited
from apsa_cli.files.reading.long import blocks
from apsa_cli.files.reading.long import text as long_text
from apsa_cli.files.reading.long.opening import open_long_tables
from tests.support.exports import SIZES, imported, refusal

HEADER = ["code", "name", "sold"]


def is_header(cells):
    return sum(cell in HEADER for cell in cells)


@pytest.fixture(autouse=True)
def _small_blocks(monkeypatch):
    monkeypatch.setattr(blocks, "FIRST_BLOCK", 60)
    monkeypatch.setattr(blocks, "BLOCK", 50)


def loaded(content):
    Path("long.csv").write_bytes(content)
    (table,) = open_long_tables(Path("long.csv"), is_header, None)
    shares = []
    frame = table.load(range(3), (), shares.append)
    assert (shares == sorted(shares), shares[-1]) == (True, 1)
    return [(number, [frame.columns[at].cell(row) for at in range(3)]) for row, number in enumerate(frame.row_numbers)]


@pytest.mark.parametrize("seed", range(30))
def test_blocks_give_the_cells_of_the_whole_file(seed, monkeypatch):
    draw, stream, quick = random.Random(seed), io.StringIO(), []
    regular = long_text.regular_columns
    monkeypatch.setattr(long_text, "regular_columns", lambda *a: quick.append(regular(*a)) or quick[-1])
    usual, odd = ["007", "NA", "1.50", "Crème", " x ", "", "a,b;c", 'say "x"', "#"], ["two\nlines", '="07"', "'=1"]
    rows = [[draw.choice(usual * 9 + odd) for _ in range(draw.choice([3] * 30 + [0, 2]))] for _ in range(120)]
    dialect = {"delimiter": draw.choice(",;\t"), "quoting": draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])}
    csv.writer(stream, lineterminator=draw.choice(["\n", "\r\n"]), **dialect).writerows(
        [HEADER, *[["1", "a", "2"]] * 9, *rows]
    )
    text = stream.getvalue()
    whole = parse_delimited(text.replace("\r", ""), "", is_header).rows[1:]
    found = [row for row in loaded(text.encode(draw.choice(["utf-8", "utf-16", "cp1252"]))) if any(row[1])]
    assert found == [(number, cells + [""] * (3 - len(cells))) for number, cells in whole]
    assert any(quick)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (b"1,a,2,5\n", "row 42: 4 cells under a header of 3"),
        (b'1,"a,2\n', "row 42: a quotation mark opens here"),
        (b"1,cr\xe8me,2\n", "line 42: a character is not UTF-8"),
    ],
)
def test_a_fault_far_down_has_its_row(row, cause):
    with pytest.raises(InputError, match=cause):
        loaded(b"code,name,sold\n" + "1,thé,2\n".encode() * 40 + row + b"1,a,2\n" * 40)


@pytest.mark.parametrize(
    ("line", "cells"),
    [
        ('="07",12" pie,2', ["07", '12" pie', "2"]),
        ("1,a,2,", ["1", "a", "2"]),
        ("1", ["1", "", ""]),
        (' "1,5", b', ["1,5", "b", ""]),
    ],
)
def test_a_tills_habits_are_read_alike_in_every_block(line, cells):
    assert loaded(("code,name,sold\n" + f"{line}\n" * 60).encode()) == [(number, cells) for number in range(2, 62)]


def test_what_shows_only_far_down_counts():
    till = "Date,Branch,SKU,Qty,Returned,Unit profit\n" + "01/03/2026,A,A1,1,,1\n" * 30
    assert imported(till=till + "14/03/2026,A,A1,2,4,1") == {"A1": (14, 1)}
    assert "several branches" in refusal(till=till + "14/03/2026,B,A1,2,,1")


def test_exports_have_limits_of_their_own(monkeypatch):
    monkeypatch.setattr(limits, "MAX_EXPORT_ROWS", 30)
    assert imported(sales="SKU,Sold,Unit profit\n" + "A1,1,1\n" * 30) == {"A1": (30, 1)}
    assert "more than the limit of 30 rows" in refusal(SIZES, sales="SKU,Sold,Unit profit\n" + "A1,1,1\n" * 31)


@pytest.mark.parametrize("kind", ["ods", "xls", "xlsx"])
def test_a_workbooks_dates_are_days(kind):
    path = Path(__file__).with_name("samples") / f"dates.{kind}"
    (table,) = open_long_tables(path, is_header, None)
    days = table.load([0], [0], lambda _: None).columns[0].distinct
    assert [day_readings(cell)["mdy"] for cell in days] == [date(2026, 3, 2), date(2026, 3, 15)]
