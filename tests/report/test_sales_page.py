"""A shop's report, used in a real browser."""

import json
import re
import subprocess
from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import Path
from shutil import copytree, which

import pytest
from playwright.sync_api import expect

from apsa_cli import Article, Rule, Segment, Shelf, Store, solve
from apsa_cli.report.sales.colours import colours_for, distance
from apsa_cli.report.sales.page import SalesReport
from tests.support.commands import apsa
from tests.support.folders import read_rows
from tests.support.shops import awkward_shop, corner_shop, sales, with_today, write_shop
from tests.support.stores import AWKWARD_NAMES


@pytest.fixture(scope="module")
def planned_example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    apsa("init", folder)
    apsa("plan", folder / "shop", "--max-changes", 12, "--effort", 0.1, "--out", folder / "out")
    return folder


@pytest.fixture
def example(open_report, planned_example):
    copytree(planned_example, ".", dirs_exist_ok=True)
    return open_report()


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
    work = " ".join(page.locator(".work li", has_not_text="Slide").all_text_contents())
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
    assert 0 < page.locator(".shelf:visible").count() < 12
    expect(page.locator(".shelf:visible", has_text="Nothing to do")).to_have_count(0)
    page.uncheck("#only-changed")
    expect(page.locator(".shelf:visible")).to_have_count(12)


def test_the_figures_have_their_period_and_the_proof_its_conditions(example):
    for part in ("#range", "#new-products", "#bound", ".headline", "#assumptions"):
        expect(example.locator(part)).to_contain_text("a week")
    expect(example.locator("#bound")).to_contain_text("no plan with at most 12 changes that keeps the groups together")
    expect(example.locator("#bound")).to_contain_text("A plan with more changes may earn more")
    summary = json.loads(Path("out/summary.json").read_text())
    assert summary["gain_without_new_products"] <= summary["gain"] - summary["gain_from_new_products"] + 1e-9
    expect(example.locator("#range")).to_contain_text(f"from {summary['gain_without_new_products']:.2f} to")


def test_a_plan_that_must_gather_a_product_says_so_in_its_proof_and_explains_its_loss():
    Path("s").mkdir()
    Path("s/products.csv").write_text("product,demand,unit_profit,width\ntea,100,1,10\ncoffee,10,1,10")
    Path("s/shelves.csv").write_text("shelf,capacity\nA,30\nB,30")
    Path("s/today.csv").write_text("shelf,product,facings\nA,tea,3\nB,tea,2\nB,coffee,1")
    printed = apsa("plan", "s", "--effort", 0.1).stdout
    for text in (printed, Path("results/s/report.html").read_text(encoding="utf-8")):
        assert "no plan that keeps each product in one place" in text
        assert "The plan earns less than today" in text


def test_a_shelf_that_stays_overfull_says_what_it_needs(open_report):
    Path("s").mkdir()
    products = "".join(f"\n{name},{demand},1,10" for name, demand in (("a", 99), ("b", 99), ("c", 1), ("new", 60)))
    Path("s/products.csv").write_text("product,demand,unit_profit,width (cm)" + products)
    Path("s/shelves.csv").write_text("shelf,capacity (cm)\nA,100")
    Path("s/today.csv").write_text("shelf,product,facings\nA,c,3\nA,a,5\nA,b,5")
    page = open_report("s", "--model", "sales", "--max-changes", 2)
    expect(page.locator(".overfull")).to_contain_text("needs 120 cm")
    expect(page.locator("#warnings")).to_contain_text("would need 130 cm and has 100 cm")


@pytest.mark.parametrize(("header", "period"), [("demand (per day)", "a day"), ("demand (4 weeks)", "per 4 weeks")])
def test_a_demand_for_another_period_names_that_one(header, period):
    Path("s").mkdir()
    Path("s/products.csv").write_text(f"product,{header},unit_profit,width\ntea,3,1,10")
    Path("s/shelves.csv").write_text("shelf,capacity\nfront,10")
    assert f"profit       3.00 {period}" in apsa("plan", "s", "--effort", 0.1).stdout
    report = Path("results/s/report.html").read_text(encoding="utf-8")
    assert (f"Profit {period}" in report, "a week" in report) == (True, False)


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("sugar free cola", ["Sugar-free cola 1.5 l"]),
        ("cola sugarfree 1,5l", ["Sugar-free cola 1.5 l"]),
        ("cola", ["Cola 1.5 l", "Sugar-free cola 1.5 l"]),
        ("penne 500g", ["Penne 500 g"]),
        ("500 G margarine", ["Margarine 500 g"]),
        ("ghetti", ["Spaghetti 500 g"]),
    ],
)
def test_a_search_says_where_a_product_is_today_and_in_the_plan(example, query, found):
    example.fill("#search", query)
    answers = example.locator("#answers li")
    assert sorted(name.partition(" (")[0] for name in answers.locator("b").all_inner_texts()) == found
    code = re.search(r"\((\d+)\)", answers.first.inner_text())[1]
    today, plan = (next(r for r in read_rows(f) if r["product"] == code) for f in ("shop/today.csv", "out/plan.csv"))
    for at, row in enumerate((today, plan)):
        expect(answers.first.locator("span").nth(at)).to_contain_text(
            re.compile(f"{row['shelf']}, .* {row['facings']} f")
        )
    expect(example.locator(".plan .stand.match").first).to_be_visible()


def printed_pages(page):
    """The text of each page. No type may be smaller than 8 pt."""
    if not which("pdftotext"):
        pytest.skip("needs pdftotext")
    page.pdf(path="report.pdf", prefer_css_page_size=True)
    fonts = subprocess.check_output(["pdftohtml", "-xml", "-stdout", "-i", "-zoom", "3", "report.pdf"], text=True)
    assert min(map(int, re.findall(r'<fontspec [^>]*size="(\d+)"', fonts))) >= 3 * 8
    pages = subprocess.check_output(["pdftotext", "-layout", "report.pdf", "-"], text=True).split("\f")[:-1]
    return [" ".join(text.split()) for text in pages]


def test_under_a_limit_each_shelf_with_work_has_one_printed_page(example):
    busy = example.locator(".shelf.changed").evaluate_all("shelves => shelves.map((shelf) => shelf.dataset.shelf)")
    expect(example.locator("#print-all")).to_have_text(f"Print the {len(busy)} shelves with work")
    pages = printed_pages(example)
    front = len(pages) - len(busy)
    assert front in (1, 2)
    assert all(text.startswith("shop: shelf plan of 20") for text in pages[:front])
    for name, text in zip(busy, pages[front:], strict=True):
        assert re.match(rf"{name} .* shop, plan of \d{{4}}-\d\d-\d\d", text)
        assert "Facings" in text

    example.fill("#search", "cola")
    assert printed_pages(example) == pages
    example.emulate_media(media="print")
    assert example.locator(".stand").evaluate_all("all => all.every((one) => getComputedStyle(one).opacity == 1)")
    example.emulate_media(media="null")

    example.fill("#search", "")
    example.uncheck("#only-changed")
    assert len(printed_pages(example)) == front + 12
    example.evaluate("window.print = () => {}")
    example.locator(".shelf .print").last.click()
    (only,) = printed_pages(example)
    assert only.startswith(read_rows("shop/shelves.csv")[-1]["shelf"])


@pytest.mark.parametrize(("count", "pages"), [(14, 1), (70, 2)])
def test_a_long_shelf_names_each_of_its_pages(open_report, count, pages):
    articles = [Article(f"{at}", 9 + at**2, 1, 5, description=f"Pickled gherkins no. {at}") for at in range(count)]
    store = Store("s", shelves=[Shelf("Long wall", (Segment(15 * count, 1),))], articles=articles)
    store = with_today(store, **{"Long wall": ",".join(f"{at} 3" for at in range(count))})
    printed = printed_pages(open_report(write_shop(Path("Mill shop"), store), "--model", "sales"))
    assert all("Mill shop" in text[:90] and str(date.today().year) in text[:90] for text in printed)
    own = [text for text in printed if not text.startswith("Mill shop: shelf plan")]
    assert len(own) == 1 if pages == 1 else len(own) >= pages
    assert all(text.startswith("Long wall") for text in own)


@pytest.mark.parametrize("has_storage", [True, False])
def test_on_a_phone_ticks_are_easy_to_tap_are_counted_and_survive_a_reload(example, has_storage):
    if not has_storage:
        example.add_init_script("Object.defineProperty(window, 'localStorage', { get() { throw new Error('no'); } })")
        example.reload()
    example.set_viewport_size({"width": 360, "height": 700})
    rows = example.locator(".work label")
    for row in rows.all()[:2]:
        row.click()
        assert row.bounding_box()["height"] >= 44
    example.reload()
    assert [box.is_checked() for box in example.locator(".work input").all()[:3]] == [True, True, False]
    expect(example.locator("nav .done")).to_have_text(f"2 of {rows.count()} done")
    example.evaluate("window.confirm = () => true")
    example.click("#clear-ticks")
    expect(example.locator("nav .done")).to_have_text(f"0 of {rows.count()} done")


def test_on_a_phone_nothing_scrolls_sideways_and_names_are_level(example):
    example.set_viewport_size({"width": 360, "height": 700})
    example.check("#show-positions")
    example.locator(".shelf:visible").first.scroll_into_view_if_needed()
    assert example.evaluate("document.documentElement.scrollWidth") == 360
    labels = example.locator(".shelf:visible").first.locator(".stand span")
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
