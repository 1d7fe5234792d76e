"""The geometry of a floor, and the faults and limits of floors and baskets."""

from dataclasses import replace

import pytest

from apsa_cli import InputError, Plan, Product, Segment, Settings, Shelf, evaluate
from apsa_cli.domain.routes import limits
from apsa_cli.domain.routes.floor import Cell, floor_plan
from tests.support.drawn_floors import drawing, walked_store

ROUTES = Settings(model="routes")


def plan_from(picture, **segments):
    """Each letter is a cell, with i for an entrance and o for a checkout. Spaces part the rows."""
    rows = [[{"i": "entrance", "o": "checkout"}.get(letter, letter) for letter in row] for row in picture.split()]
    return floor_plan(rows, [Shelf(name, (Segment(1, 1),) * count) for name, count in (segments or {"A": 1}).items()])


def test_cells_are_named_as_in_a_spreadsheet():
    assert [str(Cell(row, column)) for row, column in ((0, 0), (9, 25), (0, 26), (199, 199))] == [
        *("A1", "Z10", "AA1", "GR200")
    ]


@pytest.mark.parametrize(
    ("picture", "segments", "fronts", "stops"),
    [
        ("AAAAAA i....o", 2, ["A2 B2 C2", "D2 E2 F2"], "B2 E2"),
        ("i..o AAAA", 1, ["A1 B1 C1 D1"], "B1"),
        ("Ai A. Ao", 2, ["B1 B2", "B2 B3"], "B1 B2"),
        ("iA oA", 3, ["A1", "A1 A2", "A2"], "A1 A1 A2"),
        ("#A# i.o", 2, ["B2", "B2"], "B2 B2"),
        ("#.## .AA. i..o", 1, ["B3 C3"], "B3"),
    ],
)
def test_segments_are_spread_over_the_front_from_the_top_or_the_left(picture, segments, fronts, stops):
    plan = plan_from(picture, A=segments)
    assert [" ".join(map(str, front)) for front in plan.fronts.values()] == fronts
    assert " ".join(map(str, plan.stops.values())) == stops


@pytest.mark.parametrize(
    ("picture", "fault"),
    [
        ("i.o", ': shelf "A" is missing'),
        ("AA.. .A.. i..o", ', cell B2: shelf "A" is bent, or is drawn twice'),
        ("AA#A i..o", ', cell D1: shelf "A" has a gap after B1'),
        ("i.. AA. o..", ', cell A2: shelf "A" is open on both sides, at A1 and A3'),
        ("iA ..  o#", ', cell B1: shelf "A" is open on several sides, at A1 and B2'),
        ("AA ## io", ', cell A1: shelf "A" is out of reach: it has no floor'),
        ("AA .. ## io", ', cell A1: shelf "A" is out of reach from the entrance at A4'),
        ("AAA .#. i.o", ', cell B2: shelf "A" is blocked here'),
        ("AA## i.#o", ", cell D2: this checkout is out of reach from the entrance at A2"),
        ("AA## io#i", ", cell D2: this entrance is out of reach from the entrance at A2"),
        ("AA .o", ": has no entrance"),
        ("AA i.", ": has no checkout"),
        ("AAZ io.", ', cell C1: "Z" is not a shelf'),
    ],
)
def test_a_fault_in_the_drawing_is_named_with_its_cell(picture, fault):
    with pytest.raises(InputError) as refusal:
        plan_from(picture)
    (problem,) = refusal.value.problems
    assert problem.startswith("floor" + fault)


def test_a_shelf_cannot_have_the_name_of_a_mark():
    with pytest.raises(InputError, match='shelf "checkout" cannot be drawn'):
        plan_from("AA io", A=1, checkout=1)


def test_a_fault_in_many_cells_is_told_once():
    with pytest.raises(InputError, match=r'^floor, cell C1: "X" .*\(3 times in all; also cell D1 "Y", cell E1 "Z"\)$'):
        plan_from("AAXYZ io...")


def aisles(cells, per_segment):
    """Shelves of up to 100 cells in all, each in its own aisle."""
    lengths = {chr(0x100 + at): min(100, cells - 100 * at) for at in range(-(-cells // 100))}
    rows = "".join(f" .{name * length} {'.' * (length + 1)} ." for name, length in lengths.items())
    return "i o" + rows, {name: -(-length // per_segment) for name, length in lengths.items()}


@pytest.mark.parametrize(
    ("floor_of", "limit", "what"),
    [
        (lambda n: ("AA io" + " ." * (n - 2), {}), limits.MAX_FLOOR_SIDE, "201 rows"),
        (lambda n: ("AA io" + "." * (n - 2), {}), limits.MAX_FLOOR_SIDE, "201 columns"),
        (
            lambda n: ("AA io" + (" " + "." * 100) * 99 + " " + "." * (n - 9902), {}),
            limits.MAX_OPEN_CELLS,
            "floor cells",
        ),
        (lambda n: ("AA o" + "i" * n, {}), limits.MAX_DOORS, "21 entrances"),
        (lambda n: ("AA i" + "o" * n, {}), limits.MAX_DOORS, "21 checkouts"),
        (lambda n: aisles(n + (n % 100), 4), limits.MAX_FRONT_CELLS, "cells before shelves"),
        (lambda n: aisles(n + (n % 100), 1), limits.MAX_STOP_CELLS, "places to stop"),
    ],
)
def test_a_floor_may_reach_each_limit_but_not_pass_it(floor_of, limit, what):
    picture, segments = floor_of(limit)
    assert plan_from(picture, **segments).entrances
    picture, segments = floor_of(limit + 1)
    with pytest.raises(InputError, match=f"{what}.* past the limit of {limit:,}"):
        plan_from(picture, **segments)


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        ({"floor": ()}, "tiny: has no floor, which model routes needs"),
        ({"floor": (), "baskets": ()}, "has no floor and no baskets"),
        ({"floor": drawing("front,front\nentrance,checkout")}, 'tiny: floor: shelf "back" is missing'),
        ({"baskets": [["milk"], ["mlik"]]}, 'basket 2 holds the unknown product "mlik"; did you mean "milk"'),
        ({"baskets": [["milk"]] * 50_001}, "more than the limit of 50,000 baskets"),
        ({"baskets": [["milk", "soap", "twine", "chocolate"]] * 47_501}, "more than the limit of 190,000 items"),
    ],
)
def test_only_the_routes_model_refuses_faulty_tables(tables, fault):
    store = replace(walked_store(), **tables)
    assert evaluate(store, Plan(), Settings(model="apsa")).feasible
    with pytest.raises(InputError, match=fault):
        evaluate(store, Plan(), ROUTES)


def test_a_basket_has_a_limit_on_its_fast_movers():
    names = [f"p{j}" for j in range(101)]
    store = replace(walked_store(), products=[Product(name, 1, 1, 1, fast_mover=True) for name in names])
    assert evaluate(replace(store, baskets=[names[1:]]), Plan(), ROUTES).mean_walk == 3
    with pytest.raises(InputError, match="basket 2 has 101 fast-movers, past the limit of 100"):
        evaluate(replace(store, baskets=[names[1:], names]), Plan(), ROUTES)


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        ({"floor": [[".", "."], ["#", None]]}, "floor, cell B2: None is not a text"),
        ({"floor": [[7]]}, "floor, cell A1: 7 is not a text"),
        ({"baskets": [["milk"], [float("nan")]]}, "basket 2 holds nan"),
        ({"baskets": [[["milk"]]]}, r"basket 1 holds \['milk'\]"),
        *(({"floor": value}, "floor must be a list of lists") for value in (None, "A,.", ["A."], [None], 3)),
        *(({"baskets": value}, "baskets must be a list of lists") for value in (["milk"], {("a",): ["milk"]})),
    ],
)
def test_tables_from_python_must_be_lists_of_texts(tables, fault):
    with pytest.raises(InputError, match=fault):
        replace(walked_store(), **tables)
