"""Seeded random exports: how one is cut, ordered or padded changes nothing, and advice that is followed works."""

import random
import re
import shlex
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import pytest
from typer.testing import CliRunner

from apsa_cli import import_store
from apsa_cli.cli.app import app
from tests.support.exports import articles, write
from tests.support.sampling import first


def random_till(draw):
    """A header, lines in the order of their days, and each product's net units and profit."""
    money, cost_scope, has_discount = draw.choice(["Price", "Line total"]), draw.choice(["unit", "line"]), draw.random()
    dates, days = draw.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y %H:%M"]), draw.choice([20, 90])
    prices = {f"P{at}": draw.randint(80, 900) / 100 for at in range(6)}
    header = ["Receipt", "Date", "SKU", "Name", "Qty", money, "Cost", *["Discount amount"] * (has_discount < 0.4)]
    rows, units_sold, profit = [], 0, 0.0
    for at in range(120):
        code = draw.choice([*prices][at < 80 :])  # The first is launched late.
        units, price = draw.choice((1, 1, 1, 2, 3, 6, -1, -2)), round(prices[code] * draw.choice((1, 1, 1, 0.8)), 2)
        cost, off = round(prices[code] * 0.55, 2), 0.13 * (has_discount < 0.4 and units > 0 and at % 4 == 0)
        paid = price if money == "Price" else price * units - off
        day = date(2026, 1, 20) + timedelta(at * days // 120)
        cells = (paid, cost * (units if cost_scope == "line" else 1), off)
        row = [f"R{at}", f"{day:{dates}}", code, f"Pack of {code}", str(units), *(f"{cell:.2f}" for cell in cells)]
        rows.append(row[: len(header)])
        units_sold, profit = units_sold + units, profit + units * (price - cost) - off
    return [name.replace("Line total", "Net sales") for name in header], rows, (units_sold, profit)


def outcome(header, *files):
    texts = {f"till{at}": "\n".join(map(",".join, [header, *rows])) for at, rows in enumerate(files)}
    done = import_store(write(**texts), "store", set={"width": 10}, shelves="2x100", force=True)
    figures = {name: (a.description, round(a.demand, 7), round(a.unit_profit, 7)) for name, a in articles().items()}
    return figures, done.sales.period, round(done.sales.units, 4), round(done.sales.profit, 4)


@pytest.mark.parametrize("seed", first(1, range(8)))
def test_cutting_overlapping_reordering_or_padding_an_export_changes_nothing(seed):
    draw = random.Random(seed)
    header, rows, sums = random_till(draw)
    whole = outcome(header, rows)
    assert whole[2:] == pytest.approx(sums)

    cuts = sorted({0, len(rows), *draw.sample(range(8, len(rows), 7), 3)})
    files = [rows[start:end] for start, end in pairwise(cuts)]
    assert outcome(header, *draw.sample(files, len(files))) == whole

    assert outcome(header, rows[: cuts[2] + 2], rows[cuts[1] :]) == whole

    assert outcome(header, draw.sample(rows, len(rows))) == whole

    name, cell = draw.choice(
        [
            ("Cashier", lambda: draw.choice(["Ash", "Birch", "Cedar"])),
            ("Loyalty points", lambda: str(draw.randrange(500))),
            ("Temperature", lambda: f"{draw.uniform(-5, 25):.1f}"),
            ("Synced", lambda: f"2027-01-{draw.randint(1, 28):02}"),
            ("Online?", lambda: draw.choice("YN")),
            ("Remarks", lambda: ""),
        ]
    )
    at = draw.randint(0, len(header))
    assert outcome([*header[:at], name, *header[at:]], [[*row[:at], cell(), *row[at:]] for row in rows]) == whole


def test_files_of_different_shapes_give_the_profit_of_one():
    first = [["2026-03-02", "A1", "8", "10"]]
    second = [["2026-03-09", "A1", "1", "16"], ["2026-03-15", "A1", "-5", "10"]]
    texts = {
        name: "\n".join(map(",".join, [["Date", "SKU", header, "Unit price"], *rows]))
        for name, header, rows in (("one", "Qty", first), ("two", "Quantity", second))
    }
    import_store(write(**texts), "store", set={"width": 10, "cost": 2}, shelves="2x100")
    assert (articles()["A1"].demand, articles()["A1"].unit_profit) == (2, 9.5)


def test_without_receipt_numbers_two_exports_may_share_a_day_but_not_its_lines():
    header, rows, _ = random_till(random.Random(1))
    header, rows = header[1:], [row[1:] for row in rows]
    day = [at for at, row in enumerate(rows) if row[0] == rows[60][0]]
    assert outcome(header, rows[: day[1]], rows[day[1] :]) == outcome(header, rows)
    with pytest.raises(ValueError, match="perhaps at the same time"):
        outcome(header, rows[: day[-1] + 1], rows[day[0] :])


# For each column, some headers that are known, vague or unknown. None leaves the column out.
HEADERS = {
    "date": ["Date", "Giorno", None],
    "branch": ["Shop", "sales_outlet_id", None, None],
    "product": ["SKU", "Item", "Lineitem label"],
    "quantity": ["Qty", "RQty", "Scans #", "Sales", None],
    "price": ["Price", "RPrice", "Verkoop", None],
    "total": ["Total", "TransValue", None, None],
    "cost": ["Cost", "Buy cost each (old)", "Margin", None],
    "discount": ["Discount", "Coupon", None, None],
    "tax": ["VAT", "State tax paid", None, None],
}
ADVICE = re.compile(
    r"""(?<!by )--(?:map|where|set|dates|shelves) (?:"[^"]*"|'[^']*'|[^\s,;)]+)|--add-up|--whole-period"""
)


def random_export(draw):
    headers = {column: header for column, own in HEADERS.items() if (header := draw.choice(own))}
    rows = []
    for at in range(16):
        units, price = draw.randint(1, 4), (2.5, 4.2, 7.9)[at % 3]
        cells = {"date": f"0{at % 7 + 2}/03/2026", "branch": at % 2, "product": f"A{at % 3}", "quantity": units}
        cells |= {"price": price, "total": price * units, "cost": price * 0.4, "discount": 0.5 * (at % 5 == 0)}
        cells["tax"] = price * units / 6
        rows.append([f"{cells[c]:.2f}" if isinstance(cells[c], float) else str(cells[c]) for c in headers])
    return "\n".join(map(",".join, [headers.values(), *rows]))


@pytest.mark.parametrize("seed", first(4, range(30)))
def test_advice_that_is_followed_works_and_is_not_asked_for_again(seed):
    draw, given = random.Random(seed), []
    write(till=random_export(draw))
    for _ in range(len(HEADERS) + 4):
        arguments = ["import", "till.csv", "--out", "store", *shlex.split(" ".join(given))]
        result = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert result.exit_code in (0, 2)
        messages = [line for line in result.stderr.splitlines() if line.startswith("error" if result.exit_code else "")]
        choices = [[o for o in ADVICE.findall(message) if "HEADER" not in o] for message in messages]
        assert [option for options in choices for option in options if option in given] == [], given
        if not any(choices):
            break
        given.append(draw.choice(draw.choice([options for options in choices if options])))
    # Only a column that no word or figure points to may be left for the user to find.
    assert Path("store/products.csv").exists() or "=HEADER" in result.stderr, (given, result.stderr)
