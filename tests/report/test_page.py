"""The report, used in a real browser."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.commands import apsa
from tests.support.folders import read_rows, write_store
from tests.support.stores import AWKWARD_NAMES, awkward_store


def test_the_map_is_to_scale_and_details_show_on_hover(open_report, tiny):
    page = open_report(tiny, "--model", "apsa")
    expect(page.locator("#objective")).to_have_text("106.00")
    expect(page.locator("#proof")).to_contain_text("the best possible plan")
    milk, front = page.locator('.block[data-name="milk"]'), page.locator(".board").first
    assert milk.bounding_box()["width"] == pytest.approx(front.bounding_box()["width"] / 2, abs=1)
    expect(milk).to_contain_text("★ milk")
    milk.hover()
    expect(page.locator("#details")).to_contain_text("Profit 80.00")
    expect(page.locator("#left-out tbody tr")).to_contain_text(["loses money"])
    expect(page.locator("#groups tbody tr").first).to_have_text("Fast-movers1 of 1 33.3% 75.5%", use_inner_text=False)
    expect(page.locator("#convergence svg")).to_be_visible()


def test_a_planner_searches_compares_and_prints(open_report):
    apsa("init", ".")
    page = open_report("example", "--current", "example/today.csv", "--max-moves", 4)
    moved = [row for row in read_rows("out/changes.csv") if row["change"] != "resized"]
    expect(page.locator("#changes details").first.locator("tbody tr")).to_have_count(len(moved))
    expect(page.locator(".plan .moves, .plan .enters, .today .leaves")).to_have_count(len(moved))

    page.fill("#search", "BLEACH")
    expect(page.locator("#found")).to_have_text("1 on the shelves, 0 left out")
    expect(page.locator(".plan .match:visible")).to_contain_text("Bleach")
    assert page.locator(".shelf:visible").count() <= 2
    page.fill("#search", "")
    expect(page.locator(".shelf:visible")).to_have_count(15)

    expect(page.locator(".today:visible")).to_have_count(15)
    page.uncheck("#show-today")
    expect(page.locator(".today:visible")).to_have_count(0)

    assert page.pdf().startswith(b"%PDF")
    page.emulate_media(media="print")
    expect(page.locator("#search")).to_be_hidden()
    expect(page.locator("#positions table").first).to_be_visible()


def test_names_stay_text(open_report):
    page = open_report(write_store(Path("<img src=x>"), awkward_store()))
    expect(page.locator("h1")).to_contain_text("<img src=x>")
    assert page.locator("script").count() == 1
    for name in AWKWARD_NAMES:
        page.fill("#search", name)
        block = page.locator(".plan .match").first
        block.hover()
        expect(block).to_contain_text(name)
        expect(page.locator("#details")).to_contain_text(f"Group {name}")
