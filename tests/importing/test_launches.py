"""Products that were launched, or that stopped selling, within the period."""

import random
from datetime import date, timedelta

import pytest

from tests.support.commands import apsa
from tests.support.exports import SIZES, figures, imported, run

PROFIT = f"{SIZES} --set unit_profit=1"
START, DAYS = date(2025, 10, 6), 140
ON_SALE = {"ALL": range(DAYS), "NEW": range(112, DAYS), "OLD": range(42), "BRIEF": range(49, 70), "SLOW": [3, 60, 80]}
RIGHT = {"ALL": (14, 1), "NEW": (14, 1), "OLD": (0, 1), "BRIEF": (0, 1), "SLOW": (0.3, 1)}


def till(on_sale=ON_SALE, days=range(DAYS)):
    rows = (f"{START + timedelta(day)},{code},2" for day in days for code in on_sale if day in on_sale[code])
    return "\n".join(["Date,SKU,Qty", *rows])


def weekly(code):
    return [2 * sum(day // 7 == week for day in ON_SALE[code]) for week in range(DAYS // 7)]


def test_a_new_product_counts_from_its_launch_and_a_stopped_one_has_no_demand():
    said = run(PROFIT, till=till()).stderr
    assert figures() == RIGHT
    assert '"NEW" was launched on 2026-01-26' in said
    assert '"OLD", "BRIEF" stopped selling' in said
    assert "SLOW" not in said


def test_in_several_files_and_in_weeks():
    assert imported(PROFIT, a=till(days=range(100)), b=till(days=range(100, DAYS)).replace("Qty", "Sold")) == RIGHT
    rows = (f"{(40 + week) % 52 + 1},{code},{units}" for code in ON_SALE for week, units in enumerate(weekly(code)))
    assert imported(PROFIT, till="\n".join(["Week,SKU,Qty", *rows])) == RIGHT
    header = ",".join(["SKU", *(f"Week {week}" for week in range(1, 21))])
    assert imported(PROFIT, till="\n".join([header, *(",".join([c, *map(str, weekly(c))]) for c in ON_SALE)])) == RIGHT


def test_the_whole_period_can_be_asked_for_and_is_remembered():
    assert run(f"{PROFIT} --whole-period", till=till()).stderr == ""
    apsa("import", "store/import.yaml")
    assert figures() == {code: (len(days) / 10, 1) for code, days in ON_SALE.items()}


@pytest.mark.parametrize(
    "on_sale",
    [
        {"sold out for ten days": range(DAYS - 10)},
        {"on offer every seventh week": [day for day in range(DAYS) if 28 <= day % 49 < 35]},
        {"one large order": [DAYS - 2]},
    ],
    ids=lambda on_sale: next(iter(on_sale)),
)
def test_a_pause_is_neither(on_sale):
    assert run(PROFIT, till=till({"ALL": range(DAYS), **on_sale})).stderr == ""


def test_a_closed_shop_has_stopped_nothing():
    said = run(PROFIT, till=till({"A1": [*range(60), 139], "B1": range(60)})).stderr
    assert "stopped" not in said


def test_steady_slow_sellers_are_seldom_taken_for_either():
    draw = random.Random(5)
    on_sale = {f"P{at}": set(draw.sample(range(DAYS), draw.randint(1, 12))) for at in range(600)}
    assert imported(PROFIT, till=till(on_sale)) == {code: (len(days) / 10, 1) for code, days in on_sale.items()}
