from collections import Counter
from pathlib import Path

import pytest

from apsa_cli import read_store
from tests.support.commands import apsa
from tests.support.folders import INSTANCES, ROOT, contents, read_rows, write_config

SMALL = [{"name": "s", "shelves": 5, "products": 50}]


def test_the_committed_stores_are_what_the_configs_give():
    for config in ("simulated", "real_products"):
        apsa("generate", ROOT / "configs" / f"{config}.yaml")
    made = contents(Path("instances"))
    assert len(made) == 9 * 3
    assert made == {name: (INSTANCES / name).read_bytes() for name in made}


def test_draws_follow_section_4():
    apsa("generate", write_config(stores=[{"name": "big", "shelves": 50, "products": 4000}]))
    rows = read_rows("instances/big/products.csv")
    for row in rows:
        demand, profit, rate = (float(row[column]) for column in ("demand", "unit_profit", "impulse_rate"))
        if row["fast_mover"] == "true":
            assert rate == 1 and 0.2 <= profit <= 0.8 and 2100 <= demand <= 9500
        else:
            assert rate <= 0.5 and 3 * rate - 1e-6 <= profit <= 6 * rate + 1e-6 and 8 <= demand <= 1500
    store = read_store("instances/big")
    assert all(1 <= p.min_space <= 3 and p.min_space <= p.max_space <= 6 for p in store.products)
    assert sum(p.fast_mover for p in store.products) == pytest.approx(800, abs=80)
    assert Counter(rule.kind for rule in store.rules) == pytest.approx(
        dict.fromkeys(["L", "H1", "H2", "H3"], 200), abs=35
    )
    for index, shelf in enumerate(store.shelves):
        left, middle, right = (segment.traffic - (0.05 + 0.2 * (index // 10)) for segment in shelf.segments)
        assert 0 <= middle <= 0.05 and 0.06 <= min(left, right) <= max(left, right) <= 0.1
        assert shelf.capacity == 18


def test_the_real_product_store_has_the_thesis_categories():
    store = read_store(INSTANCES / "real_products")
    assert (len(store.products), len(store.shelves), store.rules) == (100, 15, ())
    assert len({product.group for product in store.products}) == 31
    assert sum(product.fast_mover for product in store.products) == 20


def test_changing_one_attribute_leaves_the_other_draws_alone():
    apsa("generate", write_config(stores=SMALL), "--out", "plain")
    apsa("generate", write_config(stores=SMALL, space={"whole_feet": True}), "--out", "whole")
    plain, whole = read_store("plain/s"), read_store("whole/s")
    assert (plain.shelves, plain.rules) == (whole.shelves, whole.rules)
    assert [(p.potential, round(p.max_space)) for p in plain.products] == [
        (p.potential, p.max_space) for p in whole.products
    ]


def test_true_demands_replace_drawn_ones():
    Path("demands.csv").write_bytes("Product;Demand\r\nMilk;1.234,5\r\n".encode("utf-16"))
    outcome = apsa("generate", write_config(stores=[{"name": "real", "shelves": 5, "demand_file": "demands.csv"}]))
    assert {row["product"]: row["demand"] for row in read_rows("instances/real/products.csv")}["Milk"] == "1234.5"
    assert "no demand for" in outcome.stderr


@pytest.mark.parametrize(
    ("extra", "line"),
    [
        ({"sead": 1}, 'sead: unknown key; did you mean "seed"?'),
        ({"fast_movers": {"chance": 2}}, "fast_movers.chance: 2 is not allowed"),
        ({"space": {"min_space": [3, 1]}}, "write a range as [low, high]"),
        ({"stores": SMALL * 2}, "two stores get the same name"),
        ({"stores": [{"name": "../up", "shelves": 1}]}, "stores[1].name"),
    ],
)
def test_a_bad_config_writes_nothing(extra, line):
    assert line in apsa("generate", write_config(**{"stores": SMALL} | extra), status=2).stderr
    assert not Path("instances").exists()


@pytest.mark.parametrize(
    ("config", "advice"),
    [
        ("thesis", "takes a config that describes stores"),
        ("berkum", f"run `apsa generate {ROOT / 'configs/berkum_stores.yaml'}`"),
        ("exact", "put what stands under `generate:` in a file alone"),
    ],
)
def test_a_sweeps_config_is_sent_to_the_right_command(config, advice):
    said = apsa("generate", ROOT / f"configs/{config}.yaml", status=2).stderr
    assert "is a sweep's config; run `apsa sweep" in said
    assert advice in said


def test_a_generators_config_is_no_sweep():
    assert "`generate: simulated.yaml`" in apsa("sweep", ROOT / "configs/simulated.yaml", status=2).stderr
