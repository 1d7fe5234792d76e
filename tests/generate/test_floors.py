from collections import Counter, defaultdict
from itertools import product
from pathlib import Path
from statistics import fmean

import pytest

from apsa_cli import InputError, InputWarning, Segment, Shelf
from apsa_cli.domain.routes.floor import floor_plan
from apsa_cli.generate.baskets import draw_baskets
from apsa_cli.generate.config import BasketsConfig, FloorConfig
from apsa_cli.generate.floors import draw_floor
from apsa_cli.generate.stores import draw_stores, generator_config
from tests.support.commands import apsa
from tests.support.folders import contents, write_config


def drawn(shelf_count=30, products=240, **sections):
    content = {"stores": [{"name": "s", "shelves": shelf_count, "products": products}], **sections}
    return next(draw_stores(generator_config(content, Path("c.yaml")), Path())).tables


def lines(tables):
    return [" ".join(row) for row in tables["floor"]]


def baskets_in(rows):
    baskets = defaultdict(list)
    for basket, name in rows[1:]:
        baskets[basket].append(name)
    return list(baskets.values())


def test_the_usual_floor_has_five_aisles_with_the_busiest_shelves_in_front():
    assert lines(drawn(floor=None)) == [
        ". . . . . . . . . . . . . . .",
        *["s1 . s2 s3 . s4 s5 . s6 s7 . s8 s9 . s10"] * 3,
        *["s11 . s12 s13 . s14 s15 . s16 s17 . s18 s19 . s20"] * 3,
        *["s21 . s22 s23 . s24 s25 . s26 s27 . s28 s29 . s30"] * 3,
        ". entrance . . . . . . . . . . . checkout .",
    ]


def test_doors_cross_aisles_spare_places_and_falling_traffic_levels():
    floor = {"aisles": 2, "cross_aisles": 1, "doors": "opposite_ends"}
    assert lines(drawn(5, floor=floor, shelves={"segments": 1, "traffic_levels": [0.5, 0.4, 0.3, 0.2, 0.1]})) == [
        ". . . . checkout .",
        *["# . # # . s5"] * 2,
        ". . . . . .",
        *["s4 . s3 s2 . s1"] * 2,
        ". entrance . . . .",
    ]
    assert lines(drawn(12, floor={"doors": "side_by_side"}))[-1] == ". entrance checkout . . ."


def test_every_small_shape_is_a_valid_floor():
    for count, segments, doors in product(range(1, 14), (1, 2, 3), ("front_corners", "side_by_side", "opposite_ends")):
        shelves = [Shelf(f"s{number}", (Segment(1, 1),) * segments) for number in range(count)]
        for aisles in range(1, (count + 1) // 2 + 1):
            between = (count - 1) // (2 * aisles)
            config = FloorConfig(aisles=aisles, cross_aisles=between, doors=doors)
            drawing = draw_floor(config, [shelf.name for shelf in shelves], segments, "floor")
            assert len(floor_plan(drawing, shelves).fronts) == count * segments
            assert sum(cell in (".", "checkout") for cell in next(zip(*drawing, strict=True))) == between + 2


@pytest.mark.parametrize("products", [240, None])
def test_either_section_brings_both_and_leaves_the_other_tables_alone(products):
    plain, tables = drawn(products=products), drawn(products=products, baskets={})
    assert list(plain) == ["products", "shelves", "rules"]
    assert tables == drawn(products=products, floor=None) == plain | {key: tables[key] for key in ("floor", "baskets")}
    baskets = baskets_in(tables["baskets"])
    assert (tables["baskets"][0], len(baskets)) == (("basket", "product"), 500)
    assert {name for basket in baskets for name in basket} == {row[0] for row in plain["products"][1:] if row[-1]}


@pytest.mark.parametrize("size", [1, 2.5, 4])
def test_baskets_have_the_mean_size_in_distinct_products_drawn_by_demand(size):
    demands = {"a": 1, "b": 6, "none": 0, "c": 2, "d": 1}
    baskets = baskets_in(draw_baskets(BasketsConfig(count=4000, size=size), demands, "seed", "baskets"))
    assert fmean(len(set(basket)) for basket in baskets) == fmean(map(len, baskets)) == pytest.approx(size, abs=0.05)
    assert Counter(basket[0] for basket in baskets) == pytest.approx({"a": 400, "b": 2400, "c": 800, "d": 400}, abs=80)
    if size > 1:
        after_b = [basket[1] for basket in baskets if basket[0] == "b" and basket[1:]]
        assert after_b.count("c") / len(after_b) == pytest.approx(0.5, abs=0.04)


def test_more_and_larger_baskets_extend_the_same_ones():
    few, many = (baskets_in(drawn(baskets={"count": 10 * size, "size": size})["baskets"]) for size in (2, 6))
    assert few == [large[: len(small)] for small, large in zip(few, many, strict=False)]


def test_a_size_above_the_number_of_fast_movers_is_warned_of():
    with pytest.warns(InputWarning, match="baskets.size: is 5, but every basket has 2"):
        tables = drawn(2, 2, baskets=None, fast_movers={"chance": 1})
    assert len(tables["baskets"]) == 1 + 2 * 500


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"floor": {"aisles": 16}}, "store s: floor.aisles: 16 .* at most 15"),
        ({"floor": {"cross_aisles": 3}}, "floor.cross_aisles: 3 .* at most 2"),
        ({"floor": {"doors": "back"}}, "floor.doors: .*side_by_side"),
        ({"floor": {"aisle": 2}}, "floor.aisle: unknown key.*aisles"),
        ({"floor": False}, "floor: false is not allowed"),
        (
            {"shelf_count": 140, "floor": {"aisles": 1}},
            "212 rows .* past the limit of 200[^;]*; [^;]* change floor.aisles",
        ),
        ({"shelf_count": 340, "floor": None}, "places to stop .* past the limit of 500; draw fewer shelves"),
        ({"floor": None, "fast_movers": {"chance": 0}}, "store s: baskets: need a fast-mover"),
        ({"baskets": {"size": 0.5}}, "baskets.size: 0.5 is not allowed"),
        ({"baskets": {"count": 50_001}}, "baskets.count: 50001 is not allowed"),
        ({"baskets": {"count": 5000, "size": 40}}, "items are past the limit of 190,000"),
    ],
)
def test_what_cannot_be_drawn_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        drawn(**given)


def test_generating_without_the_sections_removes_the_earlier_floor():
    stores = [{"name": "s", "shelves": 5, "products": 50}]
    apsa("generate", write_config(stores=stores), "--out", "plain")
    apsa("generate", write_config(stores=stores, floor=None), "--out", "again")
    assert Path("again/s/floor.csv").read_text().endswith("s4,.,s5\n.,entrance,checkout\n")
    apsa("generate", write_config(stores=stores), "--out", "again")
    assert contents(Path("again")) == contents(Path("plain"))
