"""A shop's report, used in a real browser."""

import re
import subprocess
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from shutil import which

import pytest
from playwright.sync_api import expect

from apsa_cli import Article, Rule, Segment, Shelf, Store, solve
from apsa_cli.report.sales.colours import colours_for, distance
from apsa_cli.report.sales.page import SalesReport
from tests.support.commands import apsa
from tests.support.folders import read_rows
from tests.support.shops import awkward_shop, corner_shop, sales, with_today, write_shop
from tests.support.stores import AWKWARD_NAMES


@pytest.fixture
def example(open_report):
    apsa("init", ".")
    return open_report("shop", "--model", "sales", "--max-changes", 12)


def test_each_facing_is_a_box_to_scale(open_report):
    store = with_today(corner_shop(), front="milk 2.5, ghost 1, gum 3", back="tea 1")
    page = open_report(write_shop(Path("s"), store), "--model", "sales", "--max-changes", 1)
    board = page.locator(".today .board").first.bounding_box()
    milk = [box.bounding_box() for box in page.locator('.today [data-name="milk"] i').all()]
    assert [60 * box["width"] / board["width"] for box in milk] == pytest.approx([10, 10, 5], abs=0.2)
    gum = page.locator('.today [data-name="gum"]').bounding_box()
    assert 60 * (gum["x"] - board["x"]) / board["width"] == pytest.approx(35, abs=0.1)
    expect(page.locator("#today")).to_have_text("140.00")
    expect(page.locator(".work").first).to_contain_text("Take off ghost: it is no longer listed")
    expect(page.locator("#warnings")).to_contain_text("no whole number")


def test_a_manager_reads_searches_and_works(example):
    page, changes = example, read_rows("out/changes.csv")
    expect(page.locator("#change-count")).to_have_text(str(len(changes)))
    expect(page.locator("#range")).to_contain_text("half as strongly")
    expect(page.locator("#new-products")).to_contain_text("that you do not stock today")
    work = " ".join(page.locator(".work").all_text_contents())
    assert set(re.findall(r"\((\d{4})\)", work)) == {change["product"] for change in changes}
    days = [float(cell) for cell in page.locator("#supply tbody td:nth-child(4)").all_inner_texts()]
    assert days == sorted(days) != []
    assert not re.search(
        r"[βδΦτε]|APSA|\b(objective|bound|potential|H[123])\b", page.text_content("header") + page.text_content("main")
    )

    page.fill("#search", "PEANUT B")
    expect(page.locator(".plan .stand.match:visible")).to_contain_text("Peanut butter")
    assert page.locator(".shelf:visible").count() <= 2
    page.fill("#search", "cooler")
    expect(page.locator("#found")).to_have_text("2 shelves, 0 left out")
    page.fill("#search", "")
    page.check("#only-changed")
    assert 0 < page.locator(".shelf:visible").count() < 12
    expect(page.locator(".shelf:visible", has_text="Nothing to do")).to_have_count(0)


def test_each_shelf_has_a_printed_page(example):
    if not which("pdftotext"):
        pytest.skip("needs pdftotext")

    def pages():
        example.pdf(path="report.pdf", prefer_css_page_size=True)
        return subprocess.check_output(["pdftotext", "-layout", "report.pdf", "-"], text=True).split("\f")[:-1]

    names = list(dict.fromkeys(row["shelf"] for row in read_rows("shop/shelves.csv")))
    for name, text in zip(names, pages()[-len(names) :], strict=True):
        assert text.strip().startswith(name)
        assert "Facings" in text
    example.evaluate("window.print = () => {}")
    example.locator(".shelf .print").last.click()
    (only,) = pages()
    assert only.strip().startswith(names[-1])


def test_on_a_phone_nothing_scrolls_sideways_and_names_are_level(example):
    example.set_viewport_size({"width": 360, "height": 700})
    example.check("#show-positions")
    example.locator(".shelf").first.scroll_into_view_if_needed()
    assert example.evaluate("document.documentElement.scrollWidth") == 360
    labels = example.locator(".shelf").first.locator(".stand span")
    for label in labels.all():
        box = label.bounding_box()
        assert 0 < box["x"] < box["x"] + box["width"] < 360
        assert box["width"] > box["height"] >= 11


def test_names_stay_text(open_report):
    page = open_report(write_shop(Path("<img src=x>"), awkward_shop()), "--model", "sales")
    expect(page.locator("h1")).to_contain_text("<img src=x>")
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
    for name in AWKWARD_NAMES:
        page.fill("#search", name)
        expect(page.locator(".today .stand.match", has_text=name).first).to_be_visible()


def test_neighbouring_groups_differ_in_colour():
    rows = [list(range(300)), [7 * group % 300 for group in range(300)]]
    colours = {group: bytes.fromhex(code[1:]) for group, code in colours_for(rows).items()}
    assert min(distance(colours[a], colours[b]) for row in rows for a, b in pairwise(row)) >= 100
    crowd = colours_for([a, b] for a in range(15) for b in range(15))
    assert len(set(crowd.values())) == 15


def test_each_product_that_is_left_out_has_its_true_reason():
    articles = [
        Article("star", 1000, 1, 1, max_facings=9, required=True),
        Article("rival", 900, 1, 1),
        Article("weak", 0.01, 1, 5),
        Article("loser", 5, -1, 1),
        Article("giant", 5, 1, 11),
    ]
    store = Store("s", shelves=[Shelf("a", (Segment(10, 1),))], rules=[Rule("L", "star", "rival")], articles=articles)

    def reasons(store, **options):
        rows = SalesReport(store, solve(store, sales(effort=0.1, **options))).sheets()["left_out"][1:]
        return {row[0]: row[-1] for row in rows}

    assert reasons(store) == {
        "rival": "It would break the rule “star apart from rival”",
        "weak": "Other products earn more in its space",
        "loser": "It loses money",
        "giant": "It fits nowhere: it needs 11, the longest shelf for it holds 10",
    }
    limited = reasons(with_today(replace(store, rules=()), a="star 9"), max_changes=0)
    assert limited["rival"] == "No changes are allowed"
