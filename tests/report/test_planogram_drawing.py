"""A planogram's SVG file: its geometry, its text, its pictures and its name."""

import base64
import io
import json
import os
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook
from PIL import Image

from apsa_cli import Plan, read_plan
from apsa_cli.report.sales.planogram.lettering import fitted
from apsa_cli.report.sales.words import distance_on
from tests.report.planograms import reset_fixtures, result_of, shelf, small_fixture, with_all, write
from tests.report.test_work_list import Shop, steps_of
from tests.support.commands import apsa
from tests.support.shops import corner_shop, layout, with_article, with_today
from tests.support.stores import AWKWARD_NAMES
from tests.support.tiny_fixtures import tiny_fixtures


def drawing(name="planogram.svg"):
    return ElementTree.parse(Path("out", name)).getroot()


def of_class(root, *names):
    return [element for element in root.iter() if set(names) <= set(element.get("class", "").split())]


def text_of(element):
    return "".join(element.itertext())


def rectangles(root, name):
    """Each as [left, top, width, height] in the plan's drawing, bay after bay."""
    found = []
    for bay in of_class(of_class(root, "front", "plan")[0], "bay"):
        left = float(re.search(r"[\d.]+", bay.get("transform"))[0])
        for own in of_class(bay, name):
            x, *rest = (float(own.get(side, 0)) for side in ("x", "y", "width", "height"))
            found.append([left + x, *rest])
    return found


def assert_packs_stand_on_boards_and_apart(root):
    boards, packs = rectangles(root, "plank"), rectangles(root, "box")
    for at, (x, y, width, height) in enumerate(packs):
        assert y > 0 < height
        assert any(
            abs(y + height - top) < 0.2 and left - 0.2 < x < left + w - width + 0.2 for left, top, w, _ in boards
        )
        for left, top, w, h in packs[:at]:
            assert min(min(x + width, left + w) - max(x, left), min(y + height, top + h) - max(y, top)) < 0.3


def test_boards_packs_and_stacks_are_to_one_scale():
    write(small_fixture())
    root = drawing()
    (low, high, other), (green, black, white, cocoa) = rectangles(root, "plank"), rectangles(root, "box")
    scale = low[2] / 100
    measured = [low[1] - high[1], low[1] - other[1], other[2], *green[2:], *black[2:], white[0] - low[0], *cocoa[2:]]
    assert [size / scale for size in measured] == pytest.approx([40, 10, 60, 40, 30, 40, 30, 40, 60, 40], abs=0.05)
    seams = of_class(root, "seams")[0].get("d")
    assert (seams.count("v"), seams.count("h")) == (3, 2)
    assert [pack.get("data-name") for pack in of_class(root, "pack") if of_class(pack, "lock")] == ["black"] * 2
    assert "not to scale" not in text_of(root)
    assert_packs_stand_on_boards_and_apart(root)


def test_each_block_has_its_name_and_an_outline_around_its_own_packs():
    write(small_fixture())
    plan = of_class(drawing(), "plan")[0]
    assert [text_of(name) for name in of_class(plan, "name")] == ["Alder", "Birch", "Cocoa", "Tea"]

    def is_inside(box, outline):
        x, y = box[0] + box[2] / 2, box[1] + box[3] / 2
        sides = (map(float, side) for side in re.findall(r"M([\d.]+) ([\d.]+)V([\d.]+)", outline.get("d")))
        return sum(left < x and top < y < bottom for left, top, bottom in sides) % 2

    held = [[is_inside(box, outline) for box in rectangles(plan, "box")] for outline in of_class(plan, "outline")]
    assert held == [[1, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [1, 1, 1, 0]]


@pytest.mark.parametrize(
    ("of_shelves", "of_packs", "note"),
    [
        ({"elevation": None}, {}, ""),
        ({"elevation": None, "height": None}, {}, "elevations are not known"),
        ({}, {"height": None}, "heights are not known"),
        ({"elevation": None, "height": None, "depth": None}, {"height": None, "depth": None}, "not known"),
        ({"height": None}, {"max_stack": 9}, 'drawn lower: "black", "white"'),
    ],
)
def test_what_is_not_known_is_still_drawn_and_is_noted(of_shelves, of_packs, note):
    write(with_all(with_all(small_fixture(), "shelves", **of_shelves), "articles", **of_packs))
    assert note in text_of(drawing()) if note else "not known" not in text_of(drawing())
    assert_packs_stand_on_boards_and_apart(drawing())


def test_any_tiny_fixture_is_drawn():
    drawn = 0
    for store, _ in tiny_fixtures(range(25)):
        placed = [own for own in store.today.placements if own.product in store.listed] if store.today else []
        write(store, Plan(placed))
        for file in Path("out").glob("*.svg"):
            assert_packs_stand_on_boards_and_apart(drawing(file.name))
            drawn += 1
    assert drawn >= 25


@pytest.mark.parametrize(
    "text", ["tea", "Porridge oats with golden syrup 500 g", "全粒粉のシリアル" * 9, "x" * 999, " "]
)
def test_a_label_stays_in_its_box(text):
    labels = {(w, h): fitted(text, w, h) for w in (-2, 6, 14, 40, 200) for h in (-2, 6, 14, 40, 200)}
    assert (labels[200, 200] is None) == text.isspace()
    for room, label in labels.items():
        along, across = room[:: -1 if label and label.is_upright else 1]
        assert label is None or (label.width <= along + 0.1 and label.height <= across)


def test_text_stays_text_and_names_no_path():
    names = [*AWKWARD_NAMES, "]]></title></svg>", "bell\a\x1b\ufffe", "../../up", "C:\\con", "Thé", "the"]
    store = replace(
        small_fixture(),
        name="<b>\x01\udc80",
        today=None,
        shelves=[replace(shelf(name, 1, 100, planogram=name), name=f"s{at}") for at, name in enumerate(names)],
        articles=[replace(corner_shop().articles[0], name=n, description=n, group=n, brand=n) for n in names],
    )
    shelves = {f"s{at}": "0 5" for at in range(len(names))}
    placed = layout(replace(store, articles=[replace(store.articles[0], name="0")]), **shelves).placements
    write(store, Plan(replace(own, product=name) for own, name in zip(placed, names, strict=True)))
    files = sorted(path for path in Path().rglob("*") if path.suffix == ".svg")
    assert all(re.fullmatch(r"out/planogram-\d\d[a-z0-9-]*\.svg", file.as_posix()) for file in files)
    for file, name in zip(files, names, strict=True):
        root, shown = drawing(file.name), name.replace("\a\x1b\ufffe", "␇␛\ufffd")
        assert root[0].text == of_class(root, "pack")[0].get("data-name") == shown
        assert not {element.tag.partition("}")[2] for element in root.iter()} & {"script", "b", "img"}


def test_the_drawings_of_an_earlier_run_go_and_a_users_own_stay():
    def drawings():
        return sorted(path.name for path in Path("out").glob("*.svg"))

    write(*reset_fixtures(count=2, bays=1))
    assert drawings() == ["planogram-1-hot-drinks-1.svg", "planogram-2-hot-drinks-2.svg"]
    Path("out/planogram-1-old.svg").write_bytes(Path("out", drawings()[0]).read_bytes())
    Path("out/planogram-3.svg").write_text("<svg/>")
    write(small_fixture())
    assert drawings() == ["planogram-1-old.svg", "planogram-3.svg", "planogram.svg"]
    write(corner_shop())
    assert drawings() == ["planogram-1-old.svg", "planogram-3.svg"]


def with_images(**paths):
    store = small_fixture()
    for name, path in paths.items():
        store = with_article(store, name, image=path)
    return store


def embedded(file):
    found = re.findall(r'href="data:image/(\w+);base64,([^"]*)"', Path("out", file).read_text(encoding="utf-8"))
    return [(kind, base64.b64decode(data)) for kind, data in found]


def test_a_picture_is_embedded_once_and_by_its_content():
    for name in ("one.jpg", "same.txt"):
        Image.new("RGB", (20, 30), "red").save(name, "PNG")
    assert write(with_images(black="one.jpg", green="one.jpg", white="same.txt")).warnings == ()
    assert embedded("report.html") == embedded("planogram.svg") == [("png", Path("one.jpg").read_bytes())]
    assert len(of_class(drawing(), "plan")[0].findall(".//{*}use")) == 2 + 4 * 3 + 4


@pytest.mark.parametrize(("mode", "kind"), [("RGB", "jpeg"), ("RGBA", "png"), ("P", "jpeg"), ("I;16", "jpeg")])
def test_a_large_picture_is_made_small(mode, kind):
    Image.new(mode, (1600, 800)).save("large.png")
    write(with_images(black="large.png"))
    ((found, content),) = embedded("report.html")
    assert (found, Image.open(io.BytesIO(content)).size) == (kind, (320, 160))


@pytest.mark.parametrize(
    ("path", "fault"),
    [
        ("missing.png", "was not found"),
        ("nul\0.png", "was not found"),
        ("https://example.invalid/a.png", "is a web address"),
        (".", "is not a file"),
        ("script.png", "is damaged, or is no PNG"),
        ("cut.png", "is damaged"),
        ("huge.png", "is larger than 20 MB"),
        ("vast.png", "has more than 50 million pixels"),
    ],
)
def test_a_picture_that_cannot_be_used_is_a_warning(path, fault):
    Path("script.png").write_text('<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>')
    Image.effect_noise((50, 50), 9).save("cut.png")
    os.truncate("cut.png", 200)
    Path("huge.png").touch()
    os.truncate("huge.png", 20_000_001)
    if path == "vast.png":
        Image.new("1", (8000, 7000)).save(path)
    (warning,) = write(with_images(black=path)).warnings
    assert fault in warning and '"black" is drawn without a picture' in warning
    assert json.loads(Path("out/summary.json").read_text())["warnings"] == [warning]
    assert fault in Path("out/report.html").read_text(encoding="utf-8")
    assert embedded("report.html") == []


@pytest.mark.parametrize("cell", ["packs/own.png", "../private.png", "{here}/private.png", "link.png"])
def test_only_a_picture_in_the_stores_folder_is_read(cell):
    Path("shop/packs").mkdir(parents=True)
    for name in ("private.png", "shop/packs/own.png"):
        Image.new("RGB", (2, 2)).save(name)
    Path("shop/link.png").symlink_to(Path("private.png").absolute())
    Path("shop/shelves.csv").write_text("planogram,level,capacity\nTea,1,10")
    Path("shop/today.csv").write_text("shelf,product,facings\nTea level 1,tea,1")
    Path("shop/products.csv").write_text(
        f"product,demand,unit_profit,width,image\ntea,1,1,5,{cell.format(here=Path.cwd())}"
    )
    apsa("plan", "shop", "--effort", 0.01, "--out", "out")
    warnings = json.loads(Path("out/summary.json").read_text())["warnings"]
    is_own = cell.startswith("packs")
    assert (len(embedded("report.html")), "outside the store's folder" in "".join(warnings)) == (is_own, not is_own)


def test_the_workbook_names_planogram_bay_and_level():
    store = small_fixture()
    write(store, plan := layout(store, b1l1="black 2, green 2", b1l2="white 1", b2l1="cocoa 2"))
    book = load_workbook("out/plan.xlsx")
    work, positions = (
        [dict(zip(next(book[n].values), row, strict=True)) for row in book[n].values][1:] for n in ("work", "positions")
    )
    assert [(row["action"], row["what"], row["planogram"], row["bay"], row["level"]) for row in work] == [
        ("Take off", "green", "Tea", "1", 2),
        ("Take off", "white", "Tea", "1", 1),
        ("Put on", "white", "Tea", "1", 2),
        ("Put on", "green", "Tea", "1", 1),
    ]
    assert work[0]["detail"] == "it goes to b1l1 (Tea bay 1 level 1)"
    assert work[3]["detail"].startswith("2 facings, 3 high, at 40–60 cm")
    green = positions[2]
    assert [green[key] for key in ("level", "position", "packs_high", "stock", "days_of_supply")] == [1, 2, 3, 24, 12]
    assert read_plan("out/plan.xlsx", store).spaces() == plan.spaces()


def test_the_steps_of_a_full_reset_can_be_followed_bay_by_bay():
    store, plan = reset_fixtures(bays=2)
    articles = [replace(article, name=f"p{article.name}", description="") for article in store.articles]
    today, plan = (Plan(replace(p, product=f"p{p.product}") for p in own.placements) for own in (store.today, plan))
    store = replace(store, articles=articles, today=today, length_unit=None)
    shop, steps = Shop(store), steps_of(store, result_of(store, plan))
    for step in steps:
        shop.follow(*step)
    assert {place[2]: name for name, row in shop.shelves.items() for place in row} == plan.shelf_of()
    filled = [store.shelves_by_name[step[0]] for step in steps if step[1] == "Put on"]
    assert all((one.bay, -one.level) <= (other.bay, -other.level) for one, other in pairwise(filled))


def test_a_product_that_is_no_longer_listed_is_drawn_today():
    store = with_today(small_fixture(), b1l1="black 2, ghost 1.5")
    write(store, layout(store, b1l1="black 2"))
    assert [own.get("data-name") for own in of_class(drawing(), "pack")] == ["black", "black", "ghost"]


@pytest.mark.parametrize(
    ("capacity", "distance", "text"),
    [(1250, 1140.84, "1,141"), (1250, 600, "600"), (1250, 0.3, "0.3"), (125, 63.53, "63.5"), (1.25, 1.1408, "1.141")],
)
def test_a_distance_is_given_to_the_millimetre_in_any_metric_unit(capacity, distance, text):
    assert distance_on(shelf(1, 1, capacity), distance) == text


def test_the_legend_lists_brands_as_a_person_would():
    brands = {"black": "128", "green": "35", "white": "Zest", "cocoa": "eden"}
    store = small_fixture()
    write(replace(store, articles=[replace(article, brand=brands.get(article.name, "")) for article in store.articles]))
    assert [own.text for own in drawing().findall("{*}text")][-5:] == ["35", "128", "eden", "Zest", "locked"]


def test_a_brand_that_is_its_whole_group_is_named_once():
    write(with_article(small_fixture(), "cocoa", brand="Cocoa"))
    plan = of_class(drawing(), "plan")[0]
    assert [text_of(name) for name in of_class(plan, "name")] == ["Alder", "Birch", "Cocoa", "Tea"]


def test_only_a_bay_whose_levels_differ_from_its_neighbours_numbers_them_again():
    write(small_fixture())
    assert [text_of(peg) for peg in of_class(of_class(drawing(), "plan")[0], "peg")] == ["1"]
    write(*reset_fixtures(bays=2))
    assert of_class(drawing(), "peg") == []


def test_a_label_keeps_a_quantity_on_one_line():
    assert [line.text for line in fitted("apple bars, 6 pack", 75, 40).lines] == ["apple bars,", "6 pack"]


def test_one_warning_names_all_the_pictures_with_the_same_fault():
    assert write(with_images(black="a.png", green="b.png")).warnings == (
        'each of the images "a.png", "b.png" was not found, so "black", "green" are drawn without a picture',
    )


@pytest.mark.parametrize(("groups", "label", "outlines"), [("together", "Assam", 4), ("free", "Alder Assam", 0)])
def test_without_blocks_there_are_no_outlines_and_a_pack_names_its_brand(groups, label, outlines):
    write(with_article(small_fixture(), "green", description="Alder Assam"), groups=groups)
    plan = of_class(drawing(), "plan")[0]
    assert (text_of(of_class(plan, "label")[0]), len(of_class(plan, "outline"))) == (label, outlines)
