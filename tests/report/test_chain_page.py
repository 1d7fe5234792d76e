"""A chain's page, and the estimates in a shop's report, in a real browser."""

import json
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

from apsa_cli.report.wording import money
from benchmarks.grocers import grocer
from benchmarks.noisy_sales import at_rate, recorded
from tests.support.chains import QUICK, three_branches, write_chain
from tests.support.commands import apsa
from tests.support.shops import write_shop

ODD = "East #1 <b>é</b> 100%"


def test_the_page_says_what_is_listed_where_and_leads_to_each_report(browser):
    north, south, east = three_branches(traffic=(0.5, 0.5)).values()
    write_chain({"North": north, "South": south, ODD: east})
    apsa("plan", "chain", "--core", 2, "--out", "out", "--jobs", 1, *QUICK)
    page = browser.new_page(viewport={"width": 375, "height": 700})
    page.goto(Path("out/index.html").resolve().as_uri())
    expect(page.locator("#gain")).to_have_text("114.00 (+37.6%)")
    expect(page.locator("#core")).to_contain_text("costs 8.00 a week")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.fill("#search", "sweets")
    rows = [row.locator("td").all_text_contents() for row in page.locator("#listings tbody tr:visible").all()]
    assert rows == [
        ["mints core", "sweets", "3", "all", "all", ""],
        ["gum", "sweets", "1", "North", "", f"South, {ODD}"],
    ]
    page.get_by_role("link", name=ODD).click()
    expect(page.locator("h1")).to_have_text(f"{ODD}: shelf plan")
    page.close()


def test_a_report_shows_the_interval_and_the_estimates_beside_the_record(open_report):
    store = recorded(at_rate(grocer(2, 3, 24, 4), 1), 2)
    page = open_report(write_shop(Path("shop"), store), "--model", "sales")
    summary = json.loads(Path("out/summary.json").read_text())
    expect(page.locator("#range")).to_contain_text(
        f"between {money(summary['gain_low'])} and {money(summary['gain_high'])}"
    )
    _, *rows = openpyxl.load_workbook("out/plan.xlsx")["demand"].values
    figures = {name: (recorded, estimated) for name, *_, recorded, estimated, _ in rows}
    profit = sum(figures[own.name][1] * own.unit_profit for own in store.articles if own.weeks)
    assert summary["current_objective"] == pytest.approx(profit)
    shown = [row.locator("td").all_text_contents() for row in page.locator("#estimates tbody tr").all()]
    differing = [
        [name, f"{old:.2f}", f"{new:.2f}"] for name, (old, new) in figures.items() if not 0.8 <= old / new <= 1.25
    ]
    assert [[row[0], *row[3:]] for row in shown] == differing and 0 < len(differing) < len(rows)
    checked = json.loads(apsa("check", "shop", "out/plan.csv", "--model", "sales", "--json").stdout)
    assert checked["objective"] == pytest.approx(summary["objective"])

    page = open_report("shop", "--model", "sales", "--raw-demand")
    expect(page.locator("#estimates")).to_have_count(0)
    expect(page.locator("#today")).to_have_text(money(sum(own.profit for own in store.articles if own.weeks)))
