"""The sums that an import prints, and the checks that need no known word."""

import random
import re

import pytest

from apsa_cli import import_store
from tests.support.exports import SIZES, figures, imported, offered, run, write

TILL = """Date,Shop,Type,SKU,Qty,Price
2026-03-02,Mill,Sale,A1,4,2.50
2026-03-03,Mill,Return,A1,1,2.50
2026-03-04,Mill,Void,A1,7,2.50
2026-03-04,Dock,Sale,A1,9,2.50
2026-03-05,Mill,Sale,A1,-30,0
2026-03-05,Mill,Sale,,1,4.00
2026-03-15,Mill,Sale,B1,1200,1.25
2026-03-15,Mill,Sale,C1,2,3.00"""
COSTS = "SKU,Cost\nA1,1.5\nB1,1"


def test_the_sums_and_the_rows_left_out_are_printed():
    said = run(f"{SIZES} --where Shop=Mill", till=TILL, costs=COSTS).stdout
    for line in (
        "sold           1,205 units for 1,513.50",
        'left out       1 row without a "SKU", 1 row not wanted by --where, 1 row void or cancelled, 1 row at a price',
        "period         2026-03-02 to 2026-03-15, 14 days",
        "revenue        1,513.50",
        "profit         303.00, without 1 product for which it is not known",
    ):
        assert line in said


def test_from_python_every_row_is_accounted_for():
    choices = {"where": {"Shop": "Mill"}, "set": {"width": 10, "tax_rate": 25}, "shelves": "1x50"}
    done = import_store(write(till=TILL, costs=COSTS), "store", **choices)
    till = done.tables[0]
    assert (till.rows + sum(till.left_out.values()), till.units, till.revenue) == (8, 1205, 1513.5)
    assert (done.sales.units, done.sales.revenue, done.sales.profit) == pytest.approx((1205, 1210.8, 1.5))


REPORT = "Group,SKU,Sold,Revenue\nTea,A1,3,7.50\nTea,A2,4,8.40\n{}Jam,B1,5,5.50\nJam,B2,9,10.80\n{}"


@pytest.mark.parametrize(
    ("within", "below", "warning"),
    [
        ("", ",Total,21,32.20", None),
        (",Total Tea,7,15.90\n", ",Total Jam,14,16.30\n,Grand total,21,32.20", None),
        ("", ",Total,21,32.20\n,Average,5.25,8.05\n,Maximum,9,10.80", None),
        ("", ",Total,25,32.20", 'row 6: the total of "Sold" is 25, but its rows add up to 21'),
        ("", ",Total,21,30.00", 'the total of "Revenue" is 30.00, but its rows add up to 32.20'),
        ("", "Razem,,40,70.00", 'the total of "Sold" is 40, but its rows add up to 21'),
        (",Total Tea,8,15.90\n", ",Total Jam,14,16.30", 'row 4: the total of "Sold" is 8, but its rows add up to 7'),
    ],
)
def test_the_files_own_totals_are_reconciled(within, below, warning):
    said = run(f"{SIZES} --set margin_pct=30 --where Group=Tea", report=REPORT.format(within, below)).stderr
    assert warning in said if warning else "add up to" not in said


def till_with(**columns):
    """Each column's cell follows from a line's value and its number."""
    draw, rows = random.Random(2), []
    for at in range(24):
        price, units = (2.49, 7.95, 12.35)[at % 3], draw.randint(1, 4)
        cells = (cell(price * units, at) for cell in columns.values())
        rows.append(",".join([f"2026-03-{at % 7 + 2:02},A{at % 3},{units},{price}", *(f"{c:.2f}" for c in cells)]))
    return "\n".join([",".join(["Date,SKU,Qty,Price", *columns]), *rows])


SUSPECT = {
    "a coupon by its name": {"Coupon": lambda value, at: 0.35},
    "a refund by its name": {"Amount refunded": lambda value, at: value * (at == 5)},
    "tax by its name": {"State tax paid": lambda value, at: 0.11},
    "an occasional amount": {"Zniżka": lambda value, at: 0.5 * (at % 5 == 0)},
    "round shares": {"Alennus": lambda value, at: value * (0.1, 0.25)[at % 2]},
    "tax within the price": {"Moms": lambda value, at: value * (0.2 if at % 3 else 0.12 / 1.12)},
    "a lower amount": {"Zaplaceno": lambda value, at: value - 0.75 * (at % 4 == 0)},
}
HARMLESS = {
    "a weight": {"Massa": lambda value, at: 0.37 + at * 0.29},
    "the line again": {"Kwota": lambda value, at: value},
    "no discount at all": {"Coupon": lambda value, at: 0},
    "a price before its discount": {"Value before discount": lambda value, at: value + (at == 3)},
    "tax on top": {"Local tax due": lambda value, at: value * 0.08, "Charged": lambda value, at: value * 1.08},
    "tax on shipping": {"Shipping tax": lambda value, at: 0.4},
    "a purchase value": {"Zakup": lambda value, at: value * 0.62},
}


@pytest.mark.parametrize("kind", SUSPECT)
def test_an_ignored_column_that_may_lower_the_takings_is_warned_of(kind):
    options, text, header = f"{SIZES} --set cost=1", till_with(**SUSPECT[kind]), next(iter(SUSPECT[kind]))
    said, before = run(options, till=text), figures()
    assert f'"{header}" is ignored, but' in said.stderr
    take_off, ignore = offered(said.stderr)
    assert run(f"{options} {ignore}", till=text).stderr == ""
    assert figures() == {name: right.expected for name, right in before.items()}
    taken = run(f"{options} {take_off}", till=text)
    assert taken.stderr == ""
    profits = [float(re.search(r"profit +([\d.]+)", outcome.stdout)[1]) for outcome in (said, taken)]
    assert profits[1] < profits[0]


@pytest.mark.parametrize("kind", HARMLESS)
def test_other_ignored_columns_are_no_news(kind):
    assert run(f"{SIZES} --set cost=1", till=till_with(**HARMLESS[kind])).stderr == ""


@pytest.mark.parametrize("total", ["6.00", "5.16"])
def test_a_products_other_lines_show_whether_a_total_is_after_its_discount(total):
    text = f"Date,SKU,Qty,Total,Discount\n2026-03-02,A1,2,6.00,0\n2026-03-08,A1,2,{total},0.84"
    assert run(f"{SIZES} --set cost=1", till=text).stderr == ""
    assert figures() == {"A1": (4, 1.79)}


def test_where_nothing_shows_it_that_is_said():
    options, text = f"{SIZES} --set cost=1 --period 7", "SKU,Sold,Revenue,Discount\nA1,2,6.00,0.80"
    assert offered(run(options, report=text).stderr) == ["--map discount=Discount"]
    assert imported(f"{options} --map discount=Discount", report=text) == {"A1": (2, 1.6)}


@pytest.mark.parametrize(
    ("text", "options", "right"),
    [
        ("SKU,Qty,Price\nA1,10,10\nA1,-9,5\nB1,1,3", "--set cost=2", {"A1": (1, 8), "B1": (1, 1)}),
        ("SKU,Qty,Price\nA1,10,5\nA1,-9,10\nB1,1,3", "--set cost=2", {"A1": (1, 3), "B1": (1, 1)}),
        ("SKU,Qty,Price,Unit cost\nA1,1,3,-2\nB1,1,5,-1", "", {"A1": (1, 1), "B1": (1, 4)}),
        ("SKU,Qty,Price,Unit cost\nA1,1,3,-2\nB1,1,5,1\nC1,1,5,2", "", {"B1": (1, 4), "C1": (1, 3)}),
        ("SKU,Qty,Price,Unit profit\nA1,1,3,30\nB1,1,5,1", "--map 'unit_profit=Unit profit'", {"B1": (1, 1)}),
        ("SKU,Qty,Price,Unit profit\nA1,1,3,3.1\nB1,1,5,1", "--set margin_pct=10", {"A1": (1, 0.3), "B1": (1, 1)}),
        ("SKU,Qty,Price\nA1,1,0.3\nB1,1,5", "--set unit_profit=0.5", {"B1": (1, 0.5)}),
    ],
)
def test_no_unit_profit_is_above_its_price(text, options, right):
    assert imported(f"{SIZES} {options}", sales=text) == right


def test_an_ignored_instruction_is_warned_of():
    text = "SKU,Units per week,Unit profit,Locked,Supplier,Do not move\nA1,3,1,yes,Mill,"
    assert re.findall(r'"(.*)" looks like an instruction', run(sales=text).stderr) == ["Locked"]
    assert run(f"{SIZES} --map ignore=Locked", sales=text).stderr == ""


def test_the_last_option_for_a_header_counts():
    text = "SKU,Sold,Price,Note,Extra\nA1,2,6,x,1"
    options = "--set cost=1 --map ignore=Note --map discount=Extra --map ignore=Extra"
    assert imported(f"{SIZES} {options}", till=text) == {"A1": (2, 5)}
