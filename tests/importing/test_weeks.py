"""The weeks of sales behind each demand, and the dispersion of those sales."""

import shutil
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

from tests.support.commands import apsa
from tests.support.exports import SIZES, articles, run, write
from tests.support.folders import ROOT
from tests.support.sampling import first


def day(number):
    return date(2026, 1, 5) + timedelta(int(number))


def till(**days):
    rows = (f"{day(at)},{code},2,1" for code, own in days.items() for at in own)
    return "\n".join(["Date,SKU,Qty,Unit profit", *rows])


def counted():
    return {name: (a.demand, a.weeks) for name, a in articles().items()}


def test_weeks_are_the_period_or_the_time_since_a_launch_and_blank_after_a_stop():
    run(till=till(A1=range(70), B2=range(49, 70), C3=range(30)))
    assert counted() == {"A1": (14, 10), "B2": (14, 3), "C3": (0, None)}


@pytest.mark.parametrize(
    ("header", "sold", "options", "expected"),
    [
        ("Sold", 14, "", (14, None)),
        ("Sold", 14, "--period 28", (3.5, 4)),
        ("Sold", 1.4, "--period 28", (0.35, 4)),
        ("Sold (12 weeks)", 1.2, "", (0.1, 12)),
        ("Average sold", 14, "--period 28", (3.5, None)),
        ("weekly_demand", 17, "", (17, 1)),
        ("weekly_demand", 17.33, "", (17.33, None)),
        ("Sold per week", 17, "", (17, None)),
        ("Avg sold per week", 17, "--period 84", (17, 12)),
    ],
)
def test_only_a_count_over_a_known_time_has_weeks(header, sold, options, expected):
    said = run(f"{SIZES} {options}", sales=f"SKU,{header},Unit profit\nA1,{sold},1").stderr
    assert counted() == {"A1": expected}
    assert ("weeks" in Path("store/products.csv").read_text()) == bool(expected[1])
    assert "no effect" not in said


def test_a_title_says_how_long_a_rate_was_observed():
    run(sales="Sales 2026-03-02 to 2026-03-29\nSKU,Avg sold per week,Unit profit\nA1,2.25,1")
    assert counted() == {"A1": (2.25, 4)}


def test_a_product_without_sales_has_weeks_only_if_it_stands_in_the_layout():
    files = {
        "till": till(A1=range(14)),
        "products": "SKU,Width,Unit profit\nA1,5,1\nB2,5,1\nC3,5,1",
        "layout": "Shelf,SKU,Facings,Shelf width\nTop,A1,1,90\nTop,B2,1,90",
    }
    said = run("", **files).stderr
    assert counted() == {"A1": (14, 2), "B2": (0, 2), "C3": (0, None)}
    assert '"B2", though it is on the shelves' in said
    assert 'for "C3", so a plan leaves that out' in said
    run("--set demand=3", **files)
    assert counted() == {"A1": (14, 2), "B2": (3, None), "C3": (3, None)}


def test_demand_times_weeks_is_the_units_of_all_periods():
    one, other = "SKU,Sold (2 weeks),Unit profit\nA1,8,1\nB2,2,1", "SKU,Sold (8 weeks),Unit profit\nA1,8,1"
    run(f"{SIZES} --add-up", one=one, other=other)
    assert counted() == {"A1": (5, 3.2), "B2": (1, 2)}


def test_a_stores_own_columns_are_kept():
    header = "product,demand,unit_profit,width,weeks,dispersion,chain_demand,chain_weeks"
    text = f"{header}\nA1,2.5,1,5,4,1.5,3,80\nB2,0,1,5,0,,2,9\nC3,7,1,5,,,,\n"
    assert not run("--shelves 1x10", products=text).stderr
    assert Path("store/products.csv").read_text() == text


def test_an_edited_store_of_the_last_release_gets_weeks_only_by_force_or_with_new_sales(tmp_path):
    shutil.copytree(ROOT / "tests/released/import1", tmp_path, dirs_exist_ok=True)
    products = Path("store/products.csv")
    products.write_bytes(products.read_bytes().replace(b",4,1,", b",5,1,"))
    assert "stays without the column weeks" in apsa("import", "store/import.yaml").stderr
    assert counted() == {"0041": (5, None)}
    apsa("import", "store/import.yaml", "--force")
    assert counted() == {"0041": (4, 2)}


def simulated(seed, most_units):
    """Poisson buyers with busy Saturdays and a trend, who each take from 1 to `most_units`. One product is new."""
    draw, days = np.random.default_rng(seed), np.arange(56)
    rates = np.outer(draw.lognormal(-0.5, 1, 60), (1 + 2 * (days % 7 == 5)) * (1 + days / 56))
    rates[0] = rates.max(axis=0) * (days >= 28)
    buyers = draw.poisson(rates)
    rows = (
        f"{day(at)},P{product},{draw.integers(1, most_units + 1, buyers[product, at]).sum()},1"
        for product, at in zip(*np.nonzero(buyers), strict=True)
    )
    apsa("import", *write(till="\n".join(["Date,SKU,Qty,Unit profit", *rows])), "--out", "store", *SIZES.split())
    return [article.dispersion for article in articles().values()]


@pytest.mark.parametrize("seed", first(2, range(12)))
def test_poisson_sales_have_no_dispersion(seed):
    assert set(simulated(seed, 1)) == {None}


@pytest.mark.parametrize("seed", first(2, range(12)))
def test_the_dispersion_of_compound_poisson_sales_is_the_mean_square_of_a_purchase_over_its_mean(seed):
    found = simulated(seed, 4)
    assert np.mean(found) == pytest.approx(7.5 / 2.5, rel=0.1)
    assert 1.8 < min(found) < max(found) < 4.5
