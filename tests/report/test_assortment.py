from dataclasses import replace

from apsa_cli import Product, Rule, Settings, solve
from apsa_cli.report.assortment import left_out
from tests.support.stores import tiny_store


def test_each_product_left_out_has_its_own_reason():
    store = tiny_store()
    extra = Product("canoe", 500, 30, 30), Product("tea", 9, 4, 4), Product("salt", 1, 4, 4)
    store = replace(store, products=store.products + extra, rules=(Rule("H2", "soap", "canoe"),))
    assert {product.name: reason for product, reason in left_out(store, solve(store, Settings(method="exact")))} == {
        "canoe": "fits nowhere: it needs 30, the longest ambient shelf holds 8",
        "soap": "no plan can stock it, given the rule “soap requires canoe”",
        "salt": "not chosen",
        "twine": "loses money",
    }
