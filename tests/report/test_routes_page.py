"""The routes model's report, read in a real browser and held against `Routes`."""

import random
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

from apsa_cli import Product, Segment, Shelf, Store
from apsa_cli.domain.arranging import listed_part
from apsa_cli.domain.routes.floor import Cell
from apsa_cli.domain.routes.traffic import Routes
from apsa_cli.report.outputs import write_outputs
from apsa_cli.report.routes import sample
from apsa_cli.report.routes.floor_drawing import CELL
from apsa_cli.report.routes.shoppers import Walks
from apsa_cli.report.terminal import describe_check, describe_result
from tests.support.routes_results import routes_result
from tests.support.stores import AWKWARD_NAMES, awkward_store, plan_of

# It has a margin, a wide and a narrow aisle, shelves in both directions, and two doors of each kind.
FLOOR = """
    # # # # # # # #
    # # E E E E # #
    # . . . . . . .
    # A . . B C . D
    # A . . B C . D
    # A . . B C . D
    # entrance . . checkout . entrance checkout
"""
FAST = "milk", "bread", "eggs", "beer", "fruit", "water"
PLAN = plan_of(
    *(("A", 1, "milk", 2), ("A", 1, "bread", 2), ("B", 2, "soap", 4), ("C", 2, "eggs", 3), ("D", 2, "beer", 4)),
    *(("E", 1, "fruit", 1), ("E", 2, "fruit", 3)),
)
# It has a delisted product, an overfull segment, and a product on two shelves.
TODAY = plan_of(
    ("B", 2, "milk", 4), ("B", 2, "gone", 2), ("A", 2, "water", 5), ("D", 1, "eggs", 1), ("E", 1, "eggs", 2)
)


def shop():
    draw = random.Random(1)
    products = [Product(name, 50 + j, 1, 4, fast_mover=name in FAST) for j, name in enumerate((*FAST, "soap"))]
    baskets = [draw.sample([*FAST, "soap"], draw.randint(1, 5)) for _ in range(40)]
    shelves = [Shelf(name, (Segment(4, 0.2), Segment(4, 0.6))) for name in "ABCDE"]
    return Store("shop", products, shelves, floor=[row.split() for row in FLOOR.strip().split("\n")], baskets=baskets)


def written(store, plan=PLAN, today=None, **options):
    Path("out").mkdir(exist_ok=True)
    return write_outputs(Path("out"), store, routes_result(store, plan, today, **options), today)


def routes_by_title(store):
    return {"Plan": Routes(store, PLAN), "Today": Routes(store, listed_part(store, TODAY))}


def cell_at(x, y):
    return Cell(int(float(y) // CELL), int(float(x) // CELL))


def cells_of(elements):
    return [cell_at(*re.findall(r"[\d.]+", own.get_attribute("transform"))[:2]) for own in elements.all()]


def drawn_shares(page, title, store):
    """Asks the browser which shapes cover the middle of each cell."""
    cells = [Cell(row, column) for row, own in enumerate(store.floor) for column in range(len(own))]
    found = page.locator(f'#floor [data-layout="{title}"] .heat').evaluate_all(
        """(paths, points) => points.map(([x, y]) => paths.filter((path) => path.isPointInFill(new DOMPoint(x, y)))
            .map((path) => Number(path.style.getPropertyValue("--traffic"))))""",
        [[CELL * (cell.column + 0.5), CELL * (cell.row + 0.5)] for cell in cells],
    )
    return {cell: sum(shares) for cell, shares in zip(cells, found, strict=True) if shares}


def test_each_layout_is_drawn_with_its_own_traffic_and_stops(open_report):
    written(store := shop(), today=TODAY, list_share=0.25)
    page, floor = open_report(), store.floor_plan
    expect(page.locator("#sampled")).to_have_count(0)
    for title, routes in routes_by_title(store).items():
        panel, shares = page.locator(f'#floor [data-layout="{title}"]'), routes.shares_passing(floor.open_cells)
        assert drawn_shares(page, title, store) == pytest.approx(shares, abs=0.00501)
        figures = panel.locator(".percent text").evaluate_all(
            "texts => texts.map((text) => [text.getAttribute('x'), text.getAttribute('y'), text.textContent])"
        )
        assert {cell_at(x, y): int(text) for x, y, text in figures} == {
            cell: round(100 * share) for cell, share in shares.items() if cell not in floor.entrances + floor.checkouts
        }
        expect(panel.locator("h3")).to_have_text(f"{title} mean walk {routes.mean_walk:.2f} steps")

        tips = {
            name: cell_at(*mark.locator("path").get_attribute("d").split("L")[1].split())
            for mark in panel.locator(".mark").all()
            for name in mark.get_attribute("data-name").split("\n")
        }
        assert tips == {name: floor.stops[key] for name, key in routes.stop_segments.items()}

        strips = page.locator(".traffic.today span" if title == "Today" else ".traffic:not(.today) span")
        walked = (0.75 * (0.2, 0.6)[number - 1] + 0.25 * w for (_, number), w in routes.segment_shares.items())
        assert strips.all_text_contents() == [f"{100 * traffic:.0f}%" for traffic in walked]

    listed = page.locator('[data-layout="Plan"] .fast-movers li')
    expect(listed).to_have_text(["A 1 milk, bread", "C 2 eggs", "D 2 beer", "E 2 fruit"])
    expect(page.locator('[data-layout="Plan"] .mark text')).to_have_text(["★2", "★", "★", "★"])
    assert cells_of(page.locator("#doors > g")) == [*floor.entrances, *floor.checkouts]
    expect(page.locator("#changes .alert")).to_contain_text("more than one shelf")
    page.fill("#search", "eggs")
    expect(page.locator(".mark.match")).to_have_count(2)
    expect(page.locator("#found")).to_have_text("1 on the shelves, 0 left out")


def test_the_same_shoppers_walk_both_layouts_one_at_a_time(open_report):
    written(store := shop(), today=TODAY)
    page, routes = open_report(), routes_by_title(store)
    for shopper in Walks(store, routes["Plan"]).typical_shoppers():
        page.check(f'[value="{shopper.kind}"]')
        expect(page.locator(".shopper:visible")).to_have_count(1)
        for title, own in routes.items():
            panel = page.locator(f'.shopper:visible [data-layout="{title}"]')
            assert cells_of(panel.locator("svg .stop")) == own.route_of(shopper.basket, shopper.entrance)[1:-1]
            assert all(name in panel.locator(".beside").inner_text() for name in shopper.basket)
            steps = sum(map(int, panel.locator("td.number").all_text_contents()))
            assert steps == steps_of(store, PLAN if title == "Plan" else TODAY, shopper.basket, shopper.entrance)
            expect(panel.locator("h3 small")).to_have_text(f"{steps} steps")
            for line in panel.locator(".leg").all():
                corners = line.get_attribute("d").split("M")[1].split("L")
                assert {cell_at(*corner.split()) for corner in corners} <= set(store.floor_plan.open_cells)

    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.emulate_media(media="print")
    expect(page.locator(".shopper:visible")).to_have_count(3)


def steps_of(store, plan, basket, entrance):
    """The mean walk of a store with this shopper alone."""
    floor = [
        ["." if text == "entrance" and (row, column) != entrance else text for column, text in enumerate(texts)]
        for row, texts in enumerate(store.floor)
    ]
    return Routes(replace(store, floor=floor, baskets=[basket]), listed_part(store, plan)).mean_walk


def test_typical_shoppers_are_at_their_percentiles_and_walk_shortest_paths():
    store = shop()
    walks, floor = Walks(store, routes := Routes(store, PLAN)), store.floor_plan
    stopping = [basket for basket in store.baskets if set(basket) - {"soap", "water"}]
    lengths = sorted(steps_of(store, PLAN, basket, door) for basket in stopping for door in floor.entrances)
    for shopper, share in zip(walks.typical_shoppers(), (0.1, 0.5, 0.9), strict=True):
        legs = walks.legs_of(shopper)
        assert sum(leg.steps for leg in legs) == lengths[int(share * len(lengths))]
        assert [(leg.path[0], leg.path[-1]) for leg in legs] == [*pairwise(routes.route_of(*shopper[2:]))]
        assert all(b in a.neighbours() and b in floor.open_cells for leg in legs for a, b in pairwise(leg.path))


def test_shoppers_without_a_stop_have_one_route(open_report):
    store = replace(shop(), floor=[[text.replace("entrance", ".") for text in row] for row in shop().floor])
    store = replace(store, floor=[*store.floor, ["#", "#", "entrance"]])
    written(store, plan_of(("B", 2, "soap", 4)))
    page = open_report()
    expect(page.locator(".shopper h3")).to_have_text(["Median route 3 steps"])
    expect(page.locator("#floor .beside")).to_have_text("Plan: no fast-mover is stocked.")


def test_the_workbook_has_each_segments_traffic():
    written(store := shop(), today=TODAY, list_share=0.25)
    header, *rows = openpyxl.load_workbook("out/plan.xlsx")["traffic"].values
    assert header[:5] == ("shelf", "segment", "given_traffic", "share_passing", "walked_traffic")
    assert [row[:2] for row in rows] == list(store.floor_plan.fronts)
    shares = [routes.segment_shares for routes in routes_by_title(store).values()]
    for shelf, number, given, *found in rows:
        assert given == (0.2, 0.6)[number - 1]
        passing = [own[shelf, number] for own in shares]
        assert found == pytest.approx([value for w in passing for value in (w, 0.75 * given + 0.25 * w)])


def test_many_baskets_are_sampled_for_the_drawing_alone(open_report, monkeypatch):
    monkeypatch.setattr(sample, "_MOST_WORK", 1)
    monkeypatch.setattr(sample, "_FEWEST_BASKETS", 10)
    written(store := shop())
    page, drawn = open_report(), Routes(sample.with_sampled_baskets(store), PLAN)
    expect(page.locator("#sampled")).to_contain_text("10 of the 40")
    shares = drawn.shares_passing(store.floor_plan.open_cells)
    assert drawn_shares(page, "Plan", store) == pytest.approx(shares, abs=0.00501)
    walk = Routes(store, PLAN).mean_walk
    assert abs(drawn.mean_walk - walk) > 0.01
    expect(page.locator("#floor h3")).to_contain_text(f"{walk:.2f}")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"list_share": 0.3, "max_walk": 99.5}, "nearly every list shopper passes the best shelves"),
        ({"list_share": 0, "max_walk": 99.5}, "what the limit on the walk costs"),
        ({"list_share": 0}, None),
    ],
)
def test_the_page_and_the_terminal_say_when_the_bound_is_loose(open_report, options, cause):
    result = written(store := shop(), today=TODAY, **options)
    page, text = open_report(), describe_result(store, result, Path("out"))
    walk, today = (f"{routes.mean_walk:.2f}" for routes in routes_by_title(store).values())
    limit = "max_walk" in options
    expect(page.locator("#mean-walk")).to_have_text(f"{walk} steps{', limit 99.5' * limit}")
    expect(page.locator("#list-share")).to_have_text(f"{100 * options['list_share']:g}%")
    for said in (page.inner_text("#proof"), text):
        assert ("overstate" in said) == bool(cause)
        assert not cause or cause in said
    assert ("within 20.00% of the best" in page.inner_text("#proof")) == (not cause)
    assert f"with a mean walk of {today} steps" in text
    for said in (text, describe_check(store, result.settings, result.evaluation)):
        assert f"shop, Routes (list share {options['list_share']}{', max walk 99.5' * limit}), rules: all\n" in said
        assert f"mean walk    {walk} steps\n" in said


def test_names_stay_text(open_report):
    store = awkward_store()
    shelves = [*(shelf.name for shelf in store.shelves[1:]), "冷凍食品" * 50 + " 12"]
    store = replace(
        store,
        products=[replace(product, fast_mover=True) for product in store.products],
        shelves=[Shelf(name, (Segment(50, 0.5),)) for name in shelves],
        floor=[[name for name in shelves for _ in range(4)], ["entrance", *"." * 18, "checkout"]],
        baskets=[AWKWARD_NAMES],
    )
    written(store, plan_of(*((shelves[j % 5], 1, name, 1) for j, name in enumerate(AWKWARD_NAMES))))
    page = open_report()
    assert page.locator("script").count() == 1
    assert page.locator("#units title").all_text_contents() == shelves
    for place in (".fast-movers", ".shopper table"):
        assert set(page.locator(f"{place} bdi").all_text_contents()) == {*AWKWARD_NAMES, *shelves}
    assert re.fullmatch("冷凍食品.*….* 12", page.locator(".unit-name").last.text_content())
    assert max(page.locator(".unit-name").evaluate_all("all => all.map((own) => own.getBBox().width)")) <= 4 * CELL
    names = openpyxl.load_workbook("out/plan.xlsx")["traffic"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in names] == [(name, "s") for name in shelves]
