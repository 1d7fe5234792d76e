"""Rows that are no sales: those that a column marks as void or returned, and the totals of each day."""

import pytest

from tests.support.exports import SIZES, figures, imported, offered, run
from tests.support.sampling import long

COST = f"{SIZES} --set cost=1"


def till(header, usual, marked):
    """The second of its rows is marked."""
    rows = [(2, "A1", 7), (4, "A1", 5), (5, "B1", 1), (8, "B1", 2)]
    lines = [f"2026-03-0{day},{code},{units},3,{marked if day == 4 else usual}" for day, code, units in rows]
    return "\n".join([f"Date,SKU,Qty,Price,{header}", *lines])


@pytest.mark.parametrize(
    "column",
    [
        ("State", "Paid", "Cancelled"),
        ("Stage", "done", "cancel"),
        ("Voided at", "", "2026-03-05 10:00"),
        ("Void reason", "", "Wrong item"),
        ("Deleted", "false", "true"),
        ("Void", "OK", "V"),
        ("Status", "Not voided", "Voided"),
    ],
)
def test_a_marked_row_is_left_out(column):
    assert imported(COST, till=till(*column)) == {"A1": (7, 2), "B1": (3, 2)}


@pytest.mark.parametrize(
    ("column", "sold"),
    [
        (("Voided by", "", "Manager"), 7),
        (("Return reason", "", "Damaged"), 2),
        (("Void qty", "0", "2"), 10),
        (("Order status", "Completed", "Pending payment"), 7),
        (("Stage", "Ready", "Cancelled"), 7),
        (("Doc", "S", "R"), 7),
        *long((("Cancelled", "0", "2"), 10), (("Order status", "Completed", "Draft"), 7)),
    ],
)
def test_a_mark_that_is_not_read_is_warned_of_with_an_option_that_reads_it(column, sold):
    said = run(COST, till=till(*column)).stderr
    assert figures()["A1"] == (12, 2)
    option = offered(said)[0]
    assert option not in run(f"{COST} {option}", till=till(*column)).stderr
    assert figures()["A1"] == (sold, 2)


DAYS = [[("Tea", 1, 4), ("Jam", 2, 10)], [("Tea", 3, 12), ("Jam", 1, 5), ("Oats", 1, 2)]]


@pytest.mark.parametrize(
    ("label", "is_above"),
    [
        *(("Daily total", False), ("Razem", True), ("Total {day}", False)),
        *long(("Daily total", True), ("Razem", False), ("Total {day}", True)),
        *long(("Dagtotaal", False), ("Dagtotaal", True)),
    ],
)
def test_each_days_total_is_no_product(label, is_above):
    lines = ["Date,Item,Qty,Net sales"]
    for day, rows in zip(("2026-03-02", "2026-03-08"), DAYS, strict=True):
        total = [(label.format(day=day), *(sum(row[at] for row in rows) for at in (1, 2)))]
        lines += ["{},{},{},{}.00".format(day, *row) for row in (total + rows if is_above else rows + total)]
    assert imported(COST, till="\n".join(lines)) == {"Tea": (4, 3), "Jam": (3, 4), "Oats": (1, 1)}


def test_a_deposit_on_every_bottle_is_no_total():
    lines = ["Date,Item,Qty,Price"]
    for day in range(2, 9):
        lines += [f"2026-03-0{day},{row}" for row in ("Beer,2,3", "Cider,1,4", "Bottle,3,1.25")]
    assert imported(COST, till="\n".join(lines))["Bottle"] == (21, 0.25)
