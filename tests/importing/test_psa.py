""".psa files import to products, planograms and today's layout, alone and with other exports."""

import random
import shutil
from pathlib import Path

import pytest

from apsa_cli import InputError, import_store, read_store
from apsa_cli.files import limits
from apsa_cli.importing.psa.packs import Size, turned
from tests.support.commands import apsa
from tests.support.exports import articles, figures, write
from tests.support.psa import (
    BOTH,
    CASE,
    CHEST,
    ID,
    INCHES,
    PEGBOARD,
    ROD,
    SIGN,
    TRAY,
    UPC,
    codes,
    fixture,
    one_shelf,
    performance,
    planogram,
    position,
    product,
    project,
    psa_text,
    row,
    segment,
    write_psa,
)
from tests.support.sampling import first

# Its rows are rows 4 to 18 of the file.
TEA = [
    project(),
    product(1, name='Thé "vert", 20 €\nloose \\ leaf', group="Tea", more={232: "Alder", 234: 0.25}),
    product(2, (8, 15, 6), movement=7, price=3, case_cost=12, case_size=12, group="Tea", more={232: "Birch"}),
    product(3, (12, 10, 9), movement=21, group="Herbs"),
    planogram(),
    segment(0),
    segment(100, 80),
    fixture(0, 10),
    position(2, 30, wide=2, high=2),
    position(1, 0, wide=3),
    fixture(0, 50, usable_height=30),
    fixture(100, 60, 80),
    fixture(100, 10, 80),
    position(3, 100, wide=4),
    position(1, 150),
]
THREE = [project(), product(1), product(2), product(3), planogram()]
TILL = "Date,{},Qty,Price,Cost\n2026-03-02,{},6,5,2\n2026-03-15,{},4,5,1\n"


def import_files(*arguments, status=0):
    shutil.rmtree("store", ignore_errors=True)
    outcome = apsa("import", *arguments, "--out", "store", status=status)
    assert Path("store").exists() == (status == 0)
    return outcome


def import_rows(*rows, status=0):
    return import_files(write_psa("tea.psa", *rows), status=status)


def table(name):
    return [line.split(",") for line in Path(f"store/{name}.csv").read_text(encoding="utf-8-sig").splitlines()[1:]]


def today():
    """Each place as its bay, level, product and facings."""
    shelves = read_store("store").shelves_by_name
    return [(int(shelves[name].bay), shelves[name].level, code, float(count)) for name, code, count in table("today")]


def shelves(*traits):
    return [
        (int(own.bay), own.level, *(getattr(own, trait) for trait in traits)) for own in read_store("store").shelves
    ]


def store_bytes():
    return [Path(f"store/{name}.csv").read_bytes() for name in ("products", "shelves", "today")]


def test_a_file_gives_products_a_planogram_and_todays_layout_that_plan():
    outcome = import_rows(*TEA)
    assert figures() == {"P1": (14, 0.5), "P2": (7, 2), "P3": (21, 0.5)}
    one, two = articles()["P1"], articles()["P2"]
    assert (one.description, one.group, one.brand, one.weight) == (
        'Thé "vert", 20 € loose \\ leaf',
        "Tea",
        "Alder",
        0.25,
    )
    assert (two.width, two.height, two.depth, two.case_size, two.max_stack, two.planogram) == (8, 15, 6, 12, 2, "Tea")
    assert shelves("capacity", "elevation", "height", "depth") == [
        (1, 1, 100, 12, 38, 40),
        (1, 2, 100, 52, 30, 40),
        (2, 1, 80, 12, 48, 40),
        (2, 2, 80, 62, 88, 40),
    ]
    assert today() == [(1, 1, "P1", 3), (1, 1, "P2", 2), (2, 1, "P3", 4), (2, 1, "P1", 1)]
    assert outcome.stderr.count("warning") == 1  # Of the assumed traffic.
    planned = apsa("plan", "store", "--effort", 0.05).stdout
    assert "3 of 3 products" in planned
    assert "31.50 a week" in planned


def saved_forms():
    text = psa_text(*TEA)
    yield "utf-8", psa_text(*TEA, code_page=65001).encode()
    yield "stale 65001", psa_text(*TEA, code_page=65001).encode("cp1252")
    yield "code page 1250", psa_text(*TEA, code_page=1250).encode("cp1250")
    for encoding in "utf-8", "utf-8-sig", "utf-16", "utf-16-be":
        yield f"saved again as {encoding}", text.encode(encoding)
    changed = {
        "LF": text.replace("\r\n", "\n"),
        "CR": text.replace("\r\n", "\r"),
        "blank lines": text.replace("\r\n", "\r\n\r\n"),
        "no last line end": text.rstrip(),
        "Ctrl-Z": text + "\x1a",
        "short rows": psa_text(*(line.rstrip(",") for line in TEA)),
        "later version": psa_text(*(line + ",x,1" * 20 for line in TEA)),
        "unknown rows": psa_text(*(own for line in TEA for own in (line, "ProductCalc,1,x", "; note", "Drawing,1\\"))),
        "capitals": text.replace("Position,", "POSITION,"),
        "decimal comma": text.replace("0.25", "0\\,25"),
        "products last": psa_text(TEA[0], *TEA[4:], *TEA[1:4]),
        "a product twice": psa_text(*TEA[:4], *TEA[3:]),
    }
    yield from ((name, own.encode("cp1252")) for name, own in changed.items())


def test_however_it_was_saved_it_gives_the_same_store():
    import_rows(*TEA)
    clean = store_bytes()
    for form, content in saved_forms():
        Path("tea.psa").write_bytes(content)
        assert "row" not in import_files("tea.psa").stderr, form
        assert store_bytes() == clean, form


def test_it_is_known_in_a_folder_by_any_case_of_suffix_and_elsewhere_by_its_first_line():
    one_shelf("all/TEA.PSA", "Tea", 1)
    import_files("all", one_shelf("jam.txt", "Jam", 2))
    assert list(read_store("store").planograms) == ["Tea", "Jam"]


def test_inches_are_converted_to_the_first_unit():
    one_shelf("jam.psa", "Jam", 2, first=project(units=INCHES), size=(2, 4, 1))
    import_files(one_shelf("tea.psa", "Tea", 1), "jam.psa")
    assert (articles()["P2"].width, articles()["P2"].height) == (5.08, 10.16)
    assert shelves("capacity", "elevation") == [(1, 1, 100, 12), (1, 1, 254, 30.48)]
    import_files(*write(sizes="SKU,Width (mm),Price,Cost\nP9,70,2,1\n"), "jam.psa")
    assert (articles()["P2"].width, read_store("store").length_unit) == (50.8, "mm")


def test_a_file_without_a_unit_is_in_centimetres_with_a_warning():
    assert "row 4: names no unit" in import_rows(project(units=""), *TEA[1:]).stderr
    assert read_store("store").length_unit == "cm"


@pytest.mark.parametrize(("key", "names"), [(UPC, ["04000001", "04000002"]), (ID, ["P1", "P2"]), (BOTH, ["P1", "P2"])])
@pytest.mark.parametrize("till", [TILL.format("SKU", "P1", "P2"), TILL.format("Barcode", 4000001, 4000002)])
def test_a_till_joins_by_either_code_and_its_sales_and_money_prevail(key, names, till):
    outcome = import_files(one_shelf("tea.psa", "Tea", 1, 2, first=project(key)), *write(till=till))
    assert figures() == dict(zip(names, [(3, 3), (2, 4)], strict=True))
    assert [place[2] for place in today()] == names
    assert "till.csv has the sales" in outcome.stdout


def test_a_till_joins_the_products_of_every_file_whatever_their_keys():
    files = one_shelf("tea.psa", "Tea", 1), one_shelf("jam.psa", "Jam", 2, first=project(UPC))
    import_files(*files, *write(till=TILL.format("Barcode", 4000001, 4000002)))
    assert figures() == {"P1": (3, 3), "P2": (2, 4)}


def test_products_that_share_codes_stay_apart():
    one_shelf("tea.psa", "Tea", ("11", "A"), ("11", "B"), ("22", "A"), ("", "C"), first=project(BOTH))
    import_files("tea.psa")
    assert [place[2] for place in today()] == list(articles()) == ["11 A", "11 B", "22", "C"]


def test_ids_that_start_again_in_each_file_do_not_join_products():
    tea = one_shelf("tea.psa", "Tea", ("11", "1"), first=project(BOTH))
    import_files(tea, one_shelf("jam.psa", "Jam", ("22", "1"), first=project(BOTH)))
    assert [place[2] for place in today()] == ["11", "22"]


def test_a_code_matches_across_files_whatever_its_leading_zeros():
    import_files(one_shelf("tea.psa", "Tea", ("", "7")), one_shelf("jam.psa", "Jam", ("", "007")))
    assert (figures(), [place[2] for place in today()]) == ({"007": (14, 0.5)}, ["007", "007"])


def test_a_position_needs_only_the_key():
    import_rows(*THREE, fixture(), position(("999", "P2")), position(("04000003", ""), 10))
    assert today() == [(1, 1, "P2", 1), (1, 1, "P3", 1)]


def test_a_price_list_prevails_and_the_file_fills_its_gaps():
    import_files(one_shelf("tea.psa", "Tea", 1, 2), *write(prices="SKU,Price,Cost\nP1,4,1\n"))
    assert figures() == {"P1": (14, 3), "P2": (14, 0.5)}


def test_movement_is_for_the_projects_days():
    import_files(one_shelf("tea.psa", "Tea", 1, first=project(days=28)))
    assert figures() == {"P1": (3.5, 0.5)}
    import_files("tea.psa", one_shelf("jam.psa", "Jam", 2, first=project(days=2)))
    assert figures() == {"P1": (3.5, 0.5), "P2": (49, 0.5)}
    import_files("tea.psa", "--map", "demand (per day)=Movement")
    assert figures() == {"P1": (98, 0.5)}


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({}, {"P1": (30, 2), "P2": (14, 1.5), "P3": (14, 0.5)}),
        ({197: 0, 198: 0, 200: 0}, dict.fromkeys(["P1", "P2", "P3"], (14, 0.5))),
        ({200: 1}, {"P1": (30, 2), "P3": (14, 0.5)}),
    ],
)
def test_performance_replaces_the_products_figures_as_the_project_says(overrides, expected):
    stated = performance(1, 30, 3, 4), performance(2, price=3), performance(9, 5)
    outcome = import_rows(project(more=overrides), *THREE[1:], *stated, fixture(), position(1))
    assert figures() == expected
    assert "row 11: is the Performance of a product that the file lacks" in outcome.stderr
    assert '"P3" is on no shelf but has movement' in outcome.stderr


def test_the_movement_of_a_product_in_several_places_counts_once():
    second = planogram("End"), performance(1, 20, 3), fixture(), position(1), position(2, 10)
    write_psa("tea.psa", *THREE, performance(1, 5), fixture(), position(1), position(2, 10), *second)
    outcome = import_files("tea.psa", one_shelf("jam.psa", "Jam", 2, 4))
    assert figures() == {"P1": (20, 1.5), "P2": (14, 0.5), "P3": (14, 0.5), "P4": (14, 0.5)}
    assert 'the movement of "P1" differs' in outcome.stderr
    assert len(today()) == 6


def test_no_movement_is_unknown_and_not_a_demand_of_0():
    one_shelf("jam.psa", "Jam", 2, movement=0)
    assert "no column clearly holds the units sold" in import_files("jam.psa", status=2).stderr
    import_files(one_shelf("tea.psa", "Tea", 1), "jam.psa")
    assert [line[:2] for line in table("incomplete")] == [["P2", "demand"]]
    import_files("tea.psa", "jam.psa", "--set", "demand=3")
    assert figures() == {"P1": (14, 0.5), "P2": (3, 0.5)}


def test_the_cost_of_a_case_needs_its_size():
    counted, single = product(1, case_size="", more={57: 3, 58: 1, 59: 2}), product(2, case_cost=1.25, case_size=0)
    outcome = import_rows(project(), counted, single, product(3, case_size=0), planogram(), fixture(), position(1))
    assert figures() == {"P1": (14, 1), "P2": (14, 0.75)}
    assert 'the cost of a case of "P3" is not used' in outcome.stderr


@pytest.mark.parametrize(
    ("cells", "placed", "expected"),
    [
        ({46: 31, 47: 21, 48: 11, 52: 6}, {"style": TRAY}, (31, 21, 11, 6 * 2 * 3)),
        ({46: 31, 47: 21, 48: 11}, {"style": TRAY}, (31, 21, 11, 6 * 2 * 3)),
        ({49: 2, 50: 1, 51: 4}, {"style": TRAY}, (20, 20, 20, 8 * 2 * 2)),
        ({}, {"style": TRAY, "more": {33: 20, 34: 20, 35: 10}}, (20, 20, 10, 4 * 2 * 4)),
        ({54: 20, 55: 22, 56: 12}, {"style": CASE, "orientation": 2}, (12, 22, 20, 4 * 2 * 2)),
        ({}, {"style": CASE}, (10, 20, 5, None)),
        ({46: 31, 47: 21, 48: 11}, {"orientation": 2}, (5, 20, 10, None)),
    ],
)
def test_a_facing_is_what_stands_on_the_shelf(cells, placed, expected):
    import_rows(project(), product(1, more=cells), planogram(), fixture(), position(1, wide=2, high=2, **placed))
    own = articles()["P1"]
    assert (own.width, own.height, own.depth, own.stock_per_facing) == expected
    assert (own.max_stack, today()) == (2, [(1, 1, "P1", 2)])


def test_every_orientation_turns_the_pack():
    codes_by_size = {
        (1, 2, 3): (0, 6, 12, 18),
        (2, 1, 3): (1, 7, 13, 19),
        (3, 2, 1): (2, 8, 14, 20),
        (2, 3, 1): (3, 9, 15, 21),
        (1, 3, 2): (4, 10, 16, 22),
        (3, 1, 2): (5, 11, 17, 23),
    }
    for size, own in codes_by_size.items():
        assert {turned(Size(1, 2, 3), code) for code in own} == {size}


def test_facings_of_several_widths_keep_their_length():
    places = fixture(), position(1, wide=2, style=TRAY), fixture(y=50), position(1, wide=2)
    outcome = import_rows(project(), product(1, more={46: 31, 47: 21, 48: 11}), planogram(), *places)
    assert (articles()["P1"].width, today()) == (10, [(1, 1, "P1", 6), (1, 2, "P1", 2)])
    assert "facings of several widths" in outcome.stderr


def test_positions_of_one_product_join_if_they_touch_and_count_once_if_they_are_stacked():
    on_top = position(1, 0, wide=2, more={6: 32})
    import_rows(*THREE, fixture(), position(1, 0, 2), on_top, position(1, 20), position(2, 30), position(3, 40, 0))
    assert today() == [(1, 1, "P1", 3), (1, 1, "P2", 1)]


def two_bays(shelf_x, position_x, ys=(10, 50, 20, 60)):
    """The rows of each bay, where x starts from these in the second."""
    left = [fixture(0, ys[0]), position(1), fixture(0, ys[1])]
    return left, [
        fixture(shelf_x, ys[2]),
        position(3, position_x + 40),
        position(2, position_x),
        fixture(shelf_x, ys[3]),
    ]


def ways_of_measuring():
    bays = [segment(0), segment(100)]
    for xs in (100, 100), (100, 0), (0, 0):
        left, right = two_bays(*xs)
        yield [*bays, *left, *right]
        yield [segment(0), segment(0), *left, *right]
        yield [bays[0], *left, bays[1], *right]
        yield [*bays, left[2], *left[:2], right[3], *right[:3]]
    left, right = two_bays(0, 0, (10, 50, 10, 50))
    yield [*bays, *left[:2], *right[:3], left[2], right[3]]
    left, right = two_bays(100, 100)
    yield [*reversed(bays), *right, *left]
    yield [*left[:2], fixture(0.5, 50), *right]


@pytest.mark.parametrize("rows", list(ways_of_measuring()))
def test_bays_are_found_wherever_x_starts(rows):
    import_rows(*THREE, *rows)
    assert shelves("capacity") == [(1, 1, 100), (1, 2, 100), (2, 1, 100), (2, 2, 100)]
    assert today() == [(1, 1, "P1", 1), (2, 1, "P2", 1), (2, 1, "P3", 1)]


@pytest.mark.parametrize(
    "boards",
    [
        [fixture(width=200), position(1, 0, 7), position(2, 74, 5), position(3, 150)],
        [fixture(more={37: 1}), position(1, 0, 7), position(2, 74, 5), fixture(100, more={37: 1}), position(3, 150)],
        [fixture(width=200), position(1, 0, 7), position(2, 74, 3), position(2, 0, 2), position(3, 50)],
    ],
)
def test_a_row_of_products_is_cut_at_the_uprights(boards):
    import_rows(*THREE, segment(0), segment(100), *boards)
    assert shelves("capacity") == [(1, 1, 100), (2, 1, 100)]
    assert today() == [(1, 1, "P1", 7), (1, 1, "P2", 3), (2, 1, "P2", 2), (2, 1, "P3", 1)]


def test_shelves_at_one_elevation_join_side_by_side_and_not_behind_each_other():
    halves = fixture(60, width=40, depth=30), position(2, 60), fixture(0, width=60), position(1)
    outcome = import_rows(*THREE, segment(), *halves, fixture(y=50), fixture(y=50), position(3))
    assert shelves("capacity", "depth") == [(1, 1, 100, 30), (1, 2, 100, 40)]
    assert today() == [(1, 1, "P1", 1), (1, 1, "P2", 1), (1, 2, "P3", 1)]
    assert "row 14: is a shelf in the same place as another" in outcome.stderr


def test_the_usable_height_is_the_room_above_but_fits_todays_packs():
    boards = fixture(y=-12, usable_height=99), fixture(y=20), position(1), fixture(y=25, kind=SIGN), fixture(y=40)
    import_rows(*THREE[:-1], planogram(height=""), *boards)
    assert shelves("elevation", "height") == [(1, 1, 0, 30), (1, 2, 32, 20), (1, 3, 52, None)]


@pytest.mark.parametrize(("kind", "name"), [(PEGBOARD, "pegboard"), (ROD, "rod"), (CHEST, "chest")])
def test_other_fixtures_are_left_out_with_their_products(kind, name):
    outcome = import_rows(*THREE, fixture(), position(1), fixture(y=80, kind=kind), position(1), position(2, 20))
    assert (list(articles()), today(), len(shelves())) == (["P1", "P3"], [(1, 1, "P1", 1)], 1)
    assert f"row 11: is no shelf ({name}), and is left out" in outcome.stderr
    import_files("tea.psa", *write(till=TILL.format("Barcode", 4000001, 4000002)), "--set", "width=5")
    assert list(articles()) == ["P1", "P3"]


def test_a_file_of_pegboards_alone_only_leaves_products_out():
    write_psa("pegs.psa", project(), product(2), planogram("Pegs"), fixture(kind=PEGBOARD), position(2))
    assert "pegs.psa: has no shelf" in import_files("pegs.psa", status=2).stderr
    import_files("pegs.psa", write_psa("tea.psa", *THREE, fixture(), position(1)))
    assert list(articles()) == ["P1", "P3"]


def test_products_and_empty_shelves_may_come_in_separate_files():
    write_psa("empty.psa", project(), planogram(), fixture())
    outcome = import_files("empty.psa", write_psa("library.psa", project(), product(1)))
    assert (figures(), shelves("capacity")) == ({"P1": (14, 0.5)}, [(1, 1, 100)])
    assert "library.psa: has no planogram" in outcome.stderr


def test_no_product_or_planogram_is_taken_for_a_total():
    import_files(one_shelf("tea.psa", "Total", 1, 2, 3, ("", "TOTAL")))
    assert [place[2] for place in today()] == ["P1", "P2", "P3", "TOTAL"]


def test_planograms_of_one_name_stay_apart_unless_they_are_copies():
    files = [one_shelf(f"{name}.psa", title, number) for name, title, number in [("a", "New", 1), ("b", "new", 2)]]
    outcome = import_files(*files, one_shelf("c.psa", "", 3), one_shelf("copy.psa", "New", 1))
    assert list(read_store("store").planograms) == ["New", "new (b)", "c"]
    assert 'copy.psa, row 6: the planogram "New" is left out' in outcome.stderr


def test_a_layout_in_another_format_adds_its_own_shelves():
    jam = "Planogram,Bay,Level,SKU,Facings,Shelf width (cm)\nJam,1,1,P3,2,90\n"
    import_files(write_psa("tea.psa", *THREE, fixture(), position(1)), *write(jam=jam))
    assert shelves("planogram", "capacity") == [(1, 1, "Tea", 100), (1, 1, "Jam", 90)]
    assert today() == [(1, 1, "P1", 1), (1, 1, "P3", 2)]


def test_the_options_apply_to_its_columns():
    files = one_shelf("tea.psa", "Tea", 1, group="Tea"), one_shelf("jam.psa", "Jam", 2, group="Jam")
    for condition in "Planogram=Jam", "Category!=Tea":
        import_files(*files, "--where", condition)
        assert (list(articles()), list(read_store("store").planograms)) == (["P2"], ["Jam"])
    import_files(*files, "--map", "product=UPC", "--map", "ignore=jam.psa:Unit cost", "--set", "margin_pct=40")
    assert figures() == {"04000001": (14, 0.8), "04000002": (14, 0.8)}
    assert "warning" not in import_files(*files, "--set", "planogram=none").stderr
    assert not read_store("store").planograms


def test_a_newer_file_replaces_only_its_own_planogram():
    import_files(one_shelf("tea.psa", "Tea", 1, 2), one_shelf("jam.psa", "Jam", 3))
    apsa("import", "store/import.yaml", one_shelf("april.psa", "Tea", 2, 4, movement=7))
    assert figures() == {"P2": (7, 0.5), "P4": (7, 0.5), "P3": (14, 0.5)}
    apsa("import", "store/import.yaml", *write(till=TILL.format("SKU", "P2", "P3")))
    apsa("import", "store/import.yaml", one_shelf("may.psa", "Jam in May", 3), one_shelf("oil.psa", "Oil", 5))
    assert figures() == {"P2": (3, 3), "P3": (2, 4), "P4": (0, 0.5), "P5": (0, 0.5)}
    assert list(read_store("store").planograms) == ["Oil", "Tea", "Jam in May"]


def test_a_newer_file_leaves_another_planogram_of_the_same_products():
    import_files(one_shelf("tea.psa", "Tea", 1, 2), one_shelf("end.psa", "End", 1, 2))
    apsa("import", "store/import.yaml", one_shelf("april.psa", "Tea", 2, 1))
    assert [place[2] for place in today()] == ["P2", "P1", "P1", "P2"]


def replaced(number, line):
    """The text with this row of the file in place of its own."""
    return psa_text(*TEA[: number - 4], line, *TEA[number - 3 :])


DAMAGED = {
    'row 6: the width of this Product (cell 5), "8x", is not a number': replaced(6, product(2, ("8x", 1, 1))),
    'row 6: the price of this Product (cell 33), "nan", is not': replaced(6, product(2, price="nan")),
    'row 6: the height of this Product (cell 6), "-1", must not be negative': replaced(6, product(2, (1, -1, 1))),
    'row 6: the movement of this Product (cell 36), "1e999", is too large': replaced(6, product(2, movement="1e999")),
    "row 7: this Product has neither a UPC nor an ID": replaced(7, product(("", ""))),
    "row 7: has the UPC and the ID of row 6": replaced(7, product(2)),
    'row 4: the unit of length of this Project (cell 12), "2", is no code': replaced(4, project(units=2)),
    'row 12: the orientation of this Position (cell 29), "24", is no code': replaced(12, position(2, orientation=24)),
    'row 12: the facings wide of this Position (cell 14), "1.5", is not a whole': replaced(12, position(2, wide=1.5)),
    'row 12: this Position has the UPC "04000009" and the ID "P9", which no Product': replaced(12, position(9)),
    "row 12: this Position comes before any Fixture": replaced(11, ""),
    "row 11: this shelf has no width": replaced(11, fixture(width=0)),
    "row 9: this Segment comes before any Planogram": replaced(8, ""),
    "row 5: no Project row comes before it": replaced(4, ""),
    "row 9: is a second Project row": replaced(9, project()),
    "row 18: the file ends in the middle of this row": psa_text(*TEA)[:-30],
    "row 19: the file ends in the middle of this row": psa_text(*TEA) + "Posi",
    "row 10: holds bytes that are no text": replaced(10, "\x01\0\x7f"),
    'row 1: is not "PROSPACE SCHEMATIC FILE"': "\r\n".join(TEA),
    "row 9: longer than the limit": replaced(9, "," * limits.MAX_ROW_CHARACTERS),
    "row 2020: more than the limit of 2,000 Segment rows": psa_text(*TEA, planogram(), *[row("Segment", {})] * 2001),
    "has no Project row": psa_text(),
    "is empty": "",
}


@pytest.mark.parametrize("message", DAMAGED)
def test_a_damaged_file_gets_its_row_and_cause(message):
    Path("tea.psa").write_bytes(DAMAGED[message].encode("cp1252"))
    assert f"tea.psa{', ' if message.startswith('row') else ': '}{message}" in import_files("tea.psa", status=2).stderr


def test_a_huge_file_is_refused():
    with Path(write_psa("tea.psa", *TEA)).open("ab") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)
    assert "larger than the limit of 50 MB" in import_files("tea.psa", status=2).stderr


def test_a_stray_comma_and_a_planogram_without_fixtures_are_warned_of():
    outcome = import_rows(*TEA[:-1], TEA[-1] + ",", planogram("Jam"))
    assert "row 18: is not 167 cells long like the other Position rows" in outcome.stderr
    assert "row 19: this planogram has no fixtures" in outcome.stderr


@pytest.mark.parametrize("seed", first(5, range(200)))
def test_any_damage_gives_a_store_or_an_error(seed):
    draw, rows = random.Random(seed), [line.split(",") for line in TEA]
    for _ in range(draw.randint(1, 8)):
        cells = draw.choice(rows)
        at = draw.choice([at for at, cell in enumerate(cells) if cell] + [8, 23, 33, 37, 46])
        cells[at] = draw.choice(["", "0", "1", "2", "7", "100", "0.001", "1e-9", "1e14", "-50", *codes(2).values()])
    write_psa("tea.psa", *map(",".join, rows))
    try:
        import_store(["tea.psa"], "store")
    except InputError as error:
        assert error.problems
    else:
        assert read_store("store").planograms
