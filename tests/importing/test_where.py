"""The conditions of `--where`."""

import operator
import random
from datetime import date, timedelta
from pathlib import Path

import pytest

from apsa_cli import InputError, import_store
from tests.support.commands import apsa
from tests.support.exports import SIZES, figures, imported, refusal, run, write
from tests.support.sampling import first

PROFIT = f"{SIZES} --set unit_profit=1"
TILL = """Date;Week;Shop;SKU;Qty;Price
02/03/2026;10;Mill;A1;1;2,00
08/03/2026;10;Mill;A1;2;9,50
09/03/2026;11;Mill;A1;4;10,00
15/03/2026;11;Mill;A1;8;2,00
16/03/2026;12;Mill;A1;16;2,00
22/03/2026;12;Mill;A1;32;2,00
22/03/2026;12;Warehouse;A1;900;2,00"""


@pytest.mark.parametrize(
    ("conditions", "demand"),
    [
        ([], 21),
        (["Date>=2026-03-09"], 30),
        (["Date > 08/03/2026"], 30),
        (["Date<2026-03-16"], 7.5),
        (["Date>=9 March 2026", "Date<=15.03.2026"], 12),
        (["Date=2026-03-09"], 28),
        (["Week>10"], 30),
        (["Week!=11"], 25.5),
        (["Week=10", "Week=12"], 25.5),
        (["Price<10"], 59 / 3),
        (["Price>=9.5"], 2),
        (["Price!=2"], 2),
        (["Qty<=4", "Qty!=2"], 5 / 3),
    ],
)
def test_conditions_on_dates_and_numbers(conditions, demand):
    weekly = TILL if not any("Week" in condition for condition in conditions) else TILL.replace("Date;", "Seen;")
    options = "".join(f" --where '{condition}'" for condition in ["Shop!=Warehouse", *conditions])
    assert imported(PROFIT + options + " --map ignore=Seen" * (weekly != TILL), till=weekly) == {"A1": (demand, 1)}


def test_a_condition_on_weeks_shortens_a_period_that_the_dates_give():
    assert imported(f"{PROFIT} --where Shop=Mill --where 'Week>=12'", till=TILL) == {"A1": (48, 1)}


@pytest.mark.parametrize(
    ("header", "cells", "condition"),
    [("Month", ("Dec 2025", "Feb 2026"), ">2026-01"), ("Period", ("2025-W52", "2026-W02"), ">=2026-W01")],
)
def test_weeks_and_months_are_compared_in_time(header, cells, condition):
    text = f"{header},SKU,Sold\n{cells[0]},A1,1\n{cells[1]},B1,28"
    assert set(imported(f"{PROFIT} --where '{header}{condition}'", till=text)) == {"B1"}


@pytest.mark.parametrize(
    "sign", ["==", "<>", "=>", "=<", "~", "~=", "!~", "^=", "*=", "=~", "!==", ">>", "≥", "<=>", "=!"]
)
def test_any_other_operator_is_refused(sign):
    assert "is no operator; use one of = != < <= > >=" in refusal(f"{PROFIT} --where 'Week{sign}11'", till=TILL)


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        ("Shop>Mill", "compares whole days"),
        ("Date>=soon", "compares whole days"),
        ("Date>=2026-03-09 12:00", "compares whole days"),
        ("Date>2027-01-01", "no row has such a value"),
        ("Shop!=Warehose", 'the column holds "Mill", "Warehouse"'),
        ("Shop is Mill", "write it as HEADER=VALUE"),
    ],
)
def test_a_condition_that_cannot_be_meant_is_refused(condition, cause):
    assert cause in refusal(f"{PROFIT} --add-up --where '{condition}'", till=TILL)


def test_a_day_that_reads_two_ways_is_asked():
    text = "Date,SKU,Qty\n2026-03-02,A1,1\n2026-05-04,A1,1"
    assert "--dates dmy" in refusal(f"{PROFIT} --where 'Date>=04/03/2026'", till=text)


def test_signs_in_a_header_or_a_value_are_text():
    text = "SKU,Sold,Age>18,Size,Order #\nA1,1,yes,<5,7\nB1,2,no,<5,7\nC1,3,yes,5+,7"
    assert set(imported(f"{PROFIT} --where 'Age>18=yes' --where 'Size=<5' --where 'Order #=7'", till=text)) == {"A1"}


def test_leaving_one_branch_out_does_not_add_the_others_up_or_let_deliveries_in():
    assert "several branches" in refusal(f"{PROFIT} --where 'Shop!=Mill'", till=f"{TILL}\n22/03/2026;12;Dock;A1;1;2,00")
    kinds = "Type,SKU,Qty\nSale,A1,1\nSample,A1,2\nDelivery,A1,4"
    assert imported(f"{PROFIT} --where 'Type!=Sample'", till=kinds) == {"A1": (1, 1)}


def test_conditions_are_saved_and_a_new_first_day_keeps_the_last():
    run(f"{PROFIT} --where 'Shop!=Warehouse' --where 'Date>2026-03-08' --where 'Date<2026-03-16'", till=TILL)
    apsa("import", "store/import.yaml")
    assert figures() == {"A1": (12, 1)}
    apsa("import", "store/import.yaml", "--where", "Date>=2026-03-02")
    assert figures() == {"A1": (7.5, 1)}


def test_a_released_recipe_means_what_was_typed():
    run(f"{PROFIT} --where Shop=Mill", till=TILL)
    saved = Path("store/import.yaml")
    saved.write_text(saved.read_text().replace('Shop: ["Mill"]', '"Shop!": ["Warehouse"]\n  "Date>": ["09/03/2026"]'))
    apsa("import", saved)
    assert figures() == {"A1": (30, 1)}


@pytest.mark.parametrize(
    "where", [{"Shop!=": "Warehouse", "Date>": date(2026, 3, 8)}, ["Shop=Mill", "Date>2026-03-08"]]
)
def test_from_python(where):
    choices = {"set": {"width": 10, "unit_profit": 1}, "shelves": "1x50"}
    import_store(write(till=TILL), "store", where=where, **choices)
    assert figures() == {"A1": (30, 1)}
    with pytest.raises(InputError, match="<> is no operator"):
        import_store("till.csv", "store", where={"Shop<>": "Mill"}, **choices)


@pytest.mark.parametrize("seed", first(1, range(8)))
def test_a_range_of_days_gives_what_deleting_the_other_rows_gives(seed):
    draw = random.Random(seed)
    sign, holds = draw.choice([("<", operator.lt), ("<=", operator.le), (">", operator.gt), (">=", operator.ge)])
    form, limit = draw.choice(["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y 09:30", "%Y%m%d"]), date(2026, 1, draw.randint(1, 9))
    sales = [(date(2025, 12, 20) + timedelta(draw.randrange(35)), draw.choice("ABC")) for _ in range(90)]

    def till(rows):
        return "\n".join(["Date,SKU,Qty", *(f"{day:{form}},{code}1,1" for day, code in rows)])

    by_hand = imported(PROFIT, till=till(row for row in sales if holds(row[0], limit)))
    assert imported(f"{PROFIT} --where 'Date{sign}{limit}'", till=till(sales)) == {
        name: right.expected for name, right in by_hand.items()
    }
