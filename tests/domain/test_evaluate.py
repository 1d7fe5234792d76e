from dataclasses import replace

import pytest

from apsa_cli import InputError, Product, Segment, Settings, Shelf, Store, evaluate
from tests.support.stores import plan_of, tiny_store

BEST = plan_of(("front", 1, "milk", 4), ("front", 2, "chocolate", 4), ("back", 1, "soap", 4))
LONG = Store(
    "long",
    (Product("a", 1, 1, 9), Product("b", 1, 0, 9, min_facing=0.5)),
    (Shelf("s", (Segment(4, 0.5), Segment(2, 0.5), Segment(4, 0.5))), Shelf("t", (Segment(4, 0.5),))),
)


def broken(store, *rows, **options):
    return [violation.constraint for violation in evaluate(store, plan_of(*rows), Settings(**options)).violations]


@pytest.mark.parametrize(
    ("options", "objective"),
    [
        ({"model": "apsa"}, 100 * 0.8 + 60 * 0.4 + 10 * 0.2),
        ({}, 100 * 0.9 + 60 * 0.5 + 10 * 0.2),
        ({"delta": 0}, 100 * 0.88 + 60 * 0.44 + 10 * 0.2),
        ({"delta": 2}, 100 * (0.8 + 0.1 / 0.8) + 60 * (0.4 + 0.1 / 0.4) + 10 * 0.2),
        ({"delta": 3, "bonus": 0.2}, 100 * (0.8 + 0.2 / 0.64) + 60 * (0.4 + 0.2 / 0.16) + 10 * 0.2),
    ],
)
def test_objective_boosts_only_the_shelf_with_a_fast_mover(options, objective):
    evaluation = evaluate(tiny_store(), BEST, Settings(**options))
    assert evaluation.objective == pytest.approx(objective)
    assert evaluation.feasible
    assert evaluation.fast_mover_shelves == 1


def test_the_boost_multiplies_a_loss_too():
    evaluation = evaluate(tiny_store(), plan_of(("back", 1, "milk", 2), ("back", 1, "twine", 2)))
    assert evaluation.product_profits == pytest.approx({"milk": 15, "twine": -0.75})


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([("s", 1, "a", 1), ("t", 1, "a", 1)], ["3.2"]),
        ([("s", 1, "a", 3), ("s", 1, "b", 1.00001)], ["3.3"]),
        ([("s", 1, "a", 3), ("s", 1, "b", 1.0000009)], []),
        ([("s", 1, "a", 0.9)], ["3.4"]),
        ([("s", 1, "a", 4), ("s", 2, "a", 2), ("s", 3, "a", 3.1)], ["3.4"]),
        ([("s", 1, "b", 1), ("s", 2, "b", 0.4)], ["3.5"]),
        ([("s", 1, "a", 1), ("s", 3, "a", 1)], ["3.6"]),
        ([("s", 1, "a", 1), ("s", 2, "a", 1.5), ("s", 3, "a", 1)], ["3.6"]),
        ([("s", 1, "a", 1), ("s", 2, "a", 2), ("s", 3, "a", 1)], []),
        ([("s", 1, "a", 1), ("s", 2, "a", 1), ("s", 1, "b", 1), ("s", 2, "b", 1)], ["3.10"]),
    ],
)
def test_each_physical_constraint(rows, expected):
    assert broken(LONG, *rows) == expected


@pytest.mark.parametrize(
    ("kind", "number", "breaking"),
    [
        ("L", "3.11", {"together"}),
        ("H1", "3.12", {"split", "first alone", "second alone"}),
        ("H2", "3.13", {"split", "first alone"}),
        ("H3", "3.14", {"split"}),
    ],
)
def test_each_rule_in_each_situation(kind, number, breaking):
    milk, soap, soap_behind = ("front", 1, "milk", 2), ("front", 2, "soap", 2), ("back", 1, "soap", 2)
    situations = {"together": [milk, soap], "split": [milk, soap_behind], "first alone": [milk], "second alone": [soap]}
    store = tiny_store([(kind, "milk", "soap")])
    for situation, rows in (situations | {"neither": []}).items():
        assert broken(store, *rows) == [number] * (situation in breaking)
        assert broken(store, *rows, rules="none") == []


def test_required_products_and_fixtures():
    store = replace(LONG, products=(Product("peas", 1, 1, 2, required=True, fixtures=("frozen",)),))
    assert broken(store) == ["required"]
    assert broken(store, ("t", 1, "peas", 1)) == ["fixture"]


def test_a_plan_of_another_store_is_bad_input():
    with pytest.raises(InputError, match='did you mean "milk"') as error:
        evaluate(tiny_store(), plan_of(("front", 1, "mlik", 1), ("back", 2, "soap", 1), ("back", 1, "soap", -1)))
    assert len(error.value.problems) == 3


def test_no_traffic_is_refused_only_where_the_boost_is_undefined():
    store = replace(tiny_store(), shelves=(Shelf("dark", (Segment(4, 0.5), Segment(4, 0))),))
    plan = plan_of(("dark", 2, "milk", 4))
    assert evaluate(store, plan).objective == pytest.approx(10)
    with pytest.raises(InputError, match='shelf "dark", segment 2 has traffic 0'):
        evaluate(store, plan, Settings(delta=1.5))
