from dataclasses import replace

import pytest

from apsa_cli import (
    InputError,
    InputWarning,
    NoFeasiblePlanError,
    Product,
    Rule,
    Segment,
    Settings,
    Shelf,
    Store,
    solve,
)
from tests.support.stores import plan_of, tiny_store

METHODS = ["heuristic", "exact", "anneal", "whole-mip"]
FREEZERS = tuple(Shelf(f"freezer {n}", (Segment(18, 0.2),), "frozen") for n in (1, 2))


def frozen(*lengths):
    return tuple(
        Product(f"f{j}", -1, size, size, required=True, fixtures=("frozen",)) for j, size in enumerate(lengths)
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_required_product_goes_to_its_fixture_even_at_a_loss(method):
    store = Store("s", tiny_store().products + frozen(18), tiny_store().shelves + FREEZERS[:1])
    result = solve(store, Settings(model="apsa", method=method, effort=0.1))
    assert result.plan.shelf_of() == {"milk": "front", "chocolate": "front", "soap": "back", "f0": "freezer 1"}
    assert result.objective == pytest.approx(106 - 0.2)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("products", "rules", "cause"),
    [
        (frozen(15, 15, 11), (), "required frozen products need 41, the frozen shelves hold 36"),
        (frozen(12, 12, 12), (), "fit in total, but cannot be divided over the shelves"),
        (frozen(19), (), 'required product "f0" fits nowhere'),
        (frozen(1, 1), (Rule("H1", "f0", "f1"), Rule("L", "f0", "f1")), "rule L keeps"),
    ],
)
def test_an_impossible_store_names_its_cause(method, products, rules, cause):
    with pytest.raises(NoFeasiblePlanError, match=cause):
        solve(Store("s", products, FREEZERS, rules), Settings(method=method))


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize(("allowed", "objective"), [(0, 28), (1, 84), (2, 99), (3, 106)])
def test_each_allowed_move_is_spent_best(method, allowed, objective):
    today = plan_of(("back", 1, "milk", 2), ("front", 1, "soap", 1))
    result = solve(tiny_store(), Settings(model="apsa", method=method, max_moves=allowed, effort=0.1), current=today)
    assert result.current.objective == pytest.approx(12)
    assert result.objective == pytest.approx(objective)
    assert result.moves == allowed


@pytest.mark.parametrize("method", METHODS)
def test_a_broken_layout_is_told_and_repaired(method):
    today = plan_of(("back", 1, "milk", 4), ("back", 1, "soap", 4))
    result = solve(tiny_store([("L", "milk", "soap")]), Settings(method=method, effort=0.1), current=today)
    assert [violation.constraint for violation in result.current.violations] == ["3.3", "3.11"]
    assert result.evaluation.feasible


def test_a_repair_that_needs_more_moves_than_allowed_says_how_many():
    settings = Settings(method="anneal", max_moves=0)
    with pytest.raises(NoFeasiblePlanError, match="takes at least 1 move; max_moves is 0"):
        solve(
            tiny_store([("L", "milk", "soap")]),
            settings,
            current=plan_of(("back", 1, "milk", 2), ("back", 1, "soap", 2)),
        )


def test_the_whole_mip_has_a_size_limit():
    shelf = Shelf("s", (Segment(1, 0.5),) * 100)
    store = Store("s", [replace(frozen(1)[0], name=str(j)) for j in range(50)], (shelf,))
    with pytest.raises(InputError, match="method anneal"):
        solve(store, Settings(method="whole-mip"))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("last_space", [1, 2])
def test_products_keep_their_order_where_a_change_earns_nothing(method, last_space):
    store = Store("s", [Product(name, ord(name), 1, 2) for name in "abcd"], (Shelf("s", (Segment(8, 0.5),)),))
    today = plan_of(*(("s", 1, name, 2) for name in "cad"), ("s", 1, "b", last_space))
    result = solve(store, Settings(method=method, effort=0.1), current=today)
    assert [(placed.product, placed.space) for placed in result.plan.placements] == [(name, 2) for name in "cadb"]


def test_a_rule_across_fixtures_is_a_warning():
    products = *tiny_store().products, replace(frozen(1)[0], required=False)
    with pytest.warns(InputWarning, match='no plan can stock "milk", "f0"'):
        solve(Store("s", products, tiny_store().shelves + FREEZERS, (Rule("H1", "milk", "f0"),)))
