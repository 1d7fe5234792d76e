"""The report of a store with planograms, used in a real browser."""

import re
import subprocess
from dataclasses import replace
from shutil import which

import pytest
from PIL import Image
from playwright.sync_api import expect

from benchmarks.fixtures import fixture
from tests.report.planograms import reset_fixtures, small_fixture, with_all, write
from tests.support.shops import layout, with_article


@pytest.fixture
def page(open_report):
    store = small_fixture()
    write(store, layout(store, b1l1="black 2, mint 2", b1l2="green 5", b2l1="cocoa 2"), max_changes=3)
    return open_report()


def colour_of(page, product, layout="plan"):
    box = page.locator(f'.fixture .{layout} [data-name="{product}"] .box')
    return box.evaluate("box => getComputedStyle(box).fill")


def test_each_colouring_has_a_legend_that_tells_the_truth(page):
    expected = {
        "Brand": {"black": "Alder", "green": "Alder", "mint": "Birch", "cocoa": "Cocoa"},
        "Profit": {"black": "70 or more"},
        "Days of supply": {"black": "under 2", "mint": "2 to 4", "green": "14 to 28", "cocoa": "7 to 14"},
        "Change": {"black": "no change", "mint": "new", "green": "more facings"},
    }
    for mode, names in expected.items():
        page.get_by_role("radio", name=mode).check()
        swatches = page.locator(".fixture .legend i:visible")
        legend = dict(swatches.evaluate_all("all => all.map((i) => [i.style.backgroundColor, i.parentNode.innerText])"))
        assert {product: legend[colour_of(page, product)] for product in names} == names
    assert legend[colour_of(page, "white", "today")] == "delisted"


def test_a_search_and_a_tap_say_where_a_product_stands(page):
    page.locator('.fixture .plan [data-name="green"]').click()
    expect(page.locator("#tapped")).to_contain_text("level 2, no. 1, 5 facings, 3 high")
    expect(page.locator(".fixture .tapped")).to_have_count(2)
    page.fill("#search", "birch")
    expect(page.locator("#found")).to_have_text("1 bay, 1 left out")
    expect(page.locator("#answers li", has_text="mint")).to_contain_text("Plan: Tea, bay 1, level 1, no. 2, 2 facings")
    expect(page.locator(".shelf:visible")).to_have_count(1)


def test_on_a_phone_the_page_keeps_its_width_and_a_bay_is_large(page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.check("#show-positions")
    for part in page.locator(".fixture, .shelf, #left-out, #supply").all():
        part.scroll_into_view_if_needed()
        assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator(".shelf figure.plan svg").first.bounding_box()["width"] > 280
    assert min(label.bounding_box()["height"] for label in page.locator(".modes label").all()) >= 44
    page.locator(".work label").first.click()
    expect(page.locator(".shelf .done").first).to_have_text("1 of 3 done")


def printed_pages(page):
    if not which("pdftotext"):
        pytest.skip("needs pdftotext")
    page.pdf(path="report.pdf", format="A4", landscape=True)
    pages = subprocess.check_output(["pdftotext", "-layout", "report.pdf", "-"], text=True).split("\f")[:-1]
    return [" ".join(text.split()) for text in pages if not text.strip().startswith("shop: shelf plan")]


def test_even_a_full_reset_prints_one_page_for_the_fixture_and_one_for_each_bay(open_report):
    write(*reset_fixtures())
    page = open_report()
    whole, *bays = printed_pages(page)
    assert "Plan" in whole and "Today" in whole
    assert [text.partition(" of 4")[0] for text in bays] == [f"Hot drinks 1, bay {n}" for n in (1, 2, 3, 4)]
    numbers = [re.match(r"(\d+)–?(\d*)", text).groups() for text in page.locator(".work label").all_text_contents()]
    steps = [step for first, last in numbers for step in range(int(first), int(last or first) + 1)]
    assert steps == list(range(1, len(steps) + 1))
    assert f" {steps[-1]}. Put on" in bays[-1]

    page.evaluate("window.print = () => {}")
    page.locator(".fixture .print").click()
    assert printed_pages(page) == [whole]


def test_a_picture_gives_way_to_a_colour(open_report):
    Image.new("RGB", (20, 30), "red").save("pack.png")
    write(with_article(small_fixture(), "black", image="pack.png"))
    page = open_report()
    expect(page.locator(".fixture use").first).to_be_visible()
    page.get_by_role("radio", name="Profit").check()
    expect(page.locator(".fixture use").first).to_be_hidden()


def test_names_stay_text(open_report):
    text = '"><img src=x onerror=alert(1)></title></svg><script>alert(1)</script>\x00'
    store = with_all(small_fixture(), "articles", description=text, brand=text, group=text)
    store = replace(store, shelves=[replace(s, planogram=text, bay=text + s.bay) for s in store.shelves])
    write(store, layout(store, b1l1="black 2, green 2"), transfer=0.5)
    page = open_report()
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
    expect(page.locator(".fixture h3")).to_contain_text(text[:-1] + "␀")
    page.locator(".pack").first.click()
    expect(page.locator("#tapped")).to_contain_text(text[:-1])


def test_a_bays_legend_has_only_its_own_symbols(page):
    assert [" ".join(own.inner_text().split()) for own in page.locator(".shelf .legend").all()] == [
        "locked changes",
        "",
    ]


def test_slow_sellers_still_differ_in_their_days_of_supply(open_report):
    """Today's stock lasts 8, 56, 84 and 112 days."""
    store = small_fixture()
    write(replace(store, articles=[replace(a, demand=7 if a.locked else a.demand / 7) for a in store.articles]))
    legend = open_report().locator(".fixture .by-days > span")
    assert legend.all_text_contents() == ["under 14", "28 to 60", "60 to 120"]


def test_a_long_shelf_name_stays_clear_of_the_next_heading(open_report):
    store = small_fixture()
    store = replace(store, today=None, shelves=[replace(store.shelves[0], name="long name " * 9)])
    store = with_article(store, "black", locked=False)
    write(store, layout(store, **{store.shelves[0].name: "black 2"}))
    name = open_report().locator(".positions th").first
    assert name.evaluate("th => [th.colSpan, getComputedStyle(th).overflow]") == [2, "hidden"]


@pytest.fixture
def many(open_report):
    """Seven planograms. The last product of the last one is the only one with this name."""
    store, plan = reset_fixtures(count=7, bays=2)
    write(with_article(store, store.articles[-1].name, description='Zebra </noscript> "tea" & <b>'), plan)
    return open_report()


def test_a_later_planogram_is_drawn_when_it_comes_into_sight(many):
    expect(many.locator("#planogram-7 .pack")).to_have_count(0)
    many.get_by_role("link", name="Hot drinks 7").click()
    many.locator("#planogram-7 .fixture .plan .pack").first.click()
    expect(many.locator("#tapped")).to_contain_text("level 5, no. 1")


def test_a_search_finds_a_product_that_is_not_yet_drawn(many):
    many.fill("#search", "zebra")
    expect(many.locator("#answers li")).to_contain_text('Zebra </noscript> "tea" & <b>')
    expect(many.locator("#answers li")).to_contain_text("Plan: Hot drinks 7, bay 1, level 1")
    expect(many.locator("#planogram-7-1 .plan .pack.match .box")).to_be_visible()


def test_a_planogram_that_was_never_in_sight_is_printed(many):
    pages = printed_pages(many)
    assert len(pages) == 7 * 3 and all("120 cm wide" in text for text in pages)


def test_without_scripts_every_planogram_is_drawn(many, browser):
    with browser.new_page(java_script_enabled=False) as page:
        page.goto(many.url)
        assert page.locator("#planogram-7 .pack").count() > 0
        assert page.locator(".views .deferred > svg:visible").count() == 0


def test_on_a_phone_a_usual_bay_is_whole(open_report):
    write(fixture(1))
    page = open_report()
    page.set_viewport_size({"width": 390, "height": 700})
    floor = page.locator(".shelf .plan .floor").first
    floor.scroll_into_view_if_needed()
    assert floor.evaluate("floor => floor.scrollWidth - floor.clientWidth") == 0
