"""Why a product is left out when shoppers walk."""

import pytest

from apsa_cli import Product, Rule, Segment, Shelf, Store
from apsa_cli.report.routes import left_out
from apsa_cli.report.routes.page import report
from tests.support.routes_results import routes_result
from tests.support.stores import plan_of

# The doors are at one end of a corridor. Shoppers pass "near" on the way to "far", and each shelf holds one product.
FLOOR = [["#", "#", "near", "far"], ["entrance", "checkout", ".", "."]]


def reasons(stocked, potentials, rules=(), traffic=(0.5, 0.5), **options):
    products = [Product(name, worth, 4, 4, fast_mover=name in ("milk", "eggs")) for name, worth in potentials.items()]
    shelves = [Shelf(name, (Segment(4, own),)) for name, own in zip(("near", "far"), traffic, strict=True)]
    baskets = [["milk"]] * 3 + [["eggs"]] * ("eggs" in potentials)
    store = Store("s", products, shelves, [Rule(*rule) for rule in rules], floor=FLOOR, baskets=baskets)
    plan = plan_of(*((shelf.name, 1, name, 4) for shelf, name in zip(shelves, stocked, strict=True)))
    today = plan if "max_moves" in options else None
    _, *rows = report(store, routes_result(store, plan, today, **options), today).sheets()["left_out"]
    return {row[0]: row[-1] for row in rows}


@pytest.mark.parametrize(
    ("max_walk", "reason"), [(1, "not chosen, given the limit on the walk"), (5, "not chosen"), (None, "not chosen")]
)
def test_the_limit_on_the_walk_is_blamed_only_where_it_binds(max_walk, reason):
    assert reasons(("tea", "soap"), {"tea": 90, "soap": 10, "milk": 50}, max_walk=max_walk) == {"milk": reason}


def test_a_fast_mover_that_would_draw_fewer_shoppers_is_left_out_for_the_routes():
    potentials = {"tea": 100, "milk": 10, "eggs": 12}
    assert reasons(("tea", "milk"), potentials) == {
        "eggs": "not chosen, given how it would change the shoppers' routes"
    }
    assert reasons(("tea", "milk"), potentials, list_share=0) == {"eggs": "not chosen"}


@pytest.mark.parametrize(
    ("constraint", "blamed"),
    [({"rules": [("H3", "soap", "tea")]}, "the rule “soap same shelf tea”"), ({"max_moves": 0}, "the limit on moves")],
)
def test_nothing_is_blamed_for_keeping_a_traffic_driver_in(constraint, blamed, monkeypatch):
    def reason(soap):
        return reasons(("tea", "milk"), {"tea": 500, "milk": 10, "soap": soap}, **constraint)["soap"]

    # At fixed traffic soap earns more than milk, but without milk nobody walks past the tea.
    assert reason(12) == "not chosen"
    assert reasons(("tea", "milk"), {"tea": 20, "milk": 10, "soap": 19}, list_share=0.1, **constraint) == {
        "soap": f"not chosen, given {blamed}"
    }
    monkeypatch.setattr(left_out, "_MOST_SCORES", 0)
    assert reason(12) == "not chosen"


def test_trials_use_the_walked_traffic():
    """No shelf has any traffic but the walked one, so only with that can soap gain by taking salt's place."""
    potentials, rules = {"salt": 1, "milk": 100, "soap": 20}, [("H3", "soap", "milk")]
    assert reasons(("salt", "milk"), potentials, rules, (0, 0)) == {
        "soap": "not chosen, given the rule “soap same shelf milk”"
    }
