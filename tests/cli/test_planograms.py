"""What a planner is told who edits the example planogram, or tries options on it."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from apsa_cli import InputError, Rule, read_store
from tests.support.commands import apsa
from tests.support.folders import write_config
from tests.support.sampling import first
from tests.support.shops import corner_shop, with_article, write_shop


@pytest.fixture
def cereals():
    apsa("init", ".")
    return read_store("cereals", model="sales")


def warnings_of_check(folder, *options):
    outcome = apsa("check", folder, f"{folder}/today.csv", "--model", "sales", *options, "--json")
    return json.loads(outcome.stdout)["warnings"]


@pytest.mark.parametrize("option", first(1, ["--refill-days", "--transfer"]))
def test_an_option_that_every_cell_overrides_is_warned_of(cereals, option):
    said = f"{option} has no effect on cereals"
    assert warnings_of_check("cereals") == []
    assert [warning.partition(",")[0] for warning in warnings_of_check("cereals", option, 0.9)] == [said]
    assert said in apsa("plan", "cereals", option, 0.9, "--effort", 0.01).stderr


def test_a_sweep_over_an_overridden_option_is_warned_of(cereals):
    grids = [{"model": "sales", "effort": 0.01, "refill_days": [2, 7]}]
    config = write_config(Path("sweep.yaml"), stores="cereals", grids=grids)
    assert apsa("sweep", config, "--jobs", 1).stderr.count("refill_days has no effect on cereals") == 1


def test_one_cell_overrides_the_transfer_of_its_set_but_the_refill_of_only_its_product():
    store = corner_shop()
    store = replace(store, articles=[replace(a, substitutes="all", stock_per_facing=50) for a in store.articles])
    folder = write_shop(Path("s"), with_article(store, "milk", transfer=0.5, refill_days=2, elasticity=0.1))
    (warning,) = warnings_of_check(folder, "--transfer", 0.2, "--refill-days", 3, "--elasticity", 0.3)
    assert warning.startswith("--transfer has no effect")


def test_a_check_says_which_products_it_could_not_hold_to_their_stock():
    heard = warnings_of_check(write_shop(Path("s"), corner_shop()), "--min-cases", 9, "--refill-days", 1)
    assert [warning.rpartition(" ")[2] for warning in heard] == ["stock_per_facing", "case_size", "stock_per_facing"]
    assert heard[2].startswith('no lost sales are counted for "cream"')


def test_each_of_several_alike_rules_in_a_conflict_is_named():
    pairs = ("milk", "cream"), ("milk", "tea"), ("milk", "gum")
    store = corner_shop([Rule("next_to", *pair) for pair in pairs])
    store = replace(store, articles=[replace(article, required=True) for article in store.articles])
    said = apsa("plan", write_shop(Path("s"), store), "--groups", "free", status=1).stderr.splitlines()
    assert said[-3:] == [f'  - "{one}" and "{other}": the rule next_to' for one, other in pairs]


def test_one_odd_transfer_in_a_set_is_one_fault(cereals):
    with pytest.raises(InputError) as caught:
        with_article(cereals, "2101", transfer=0.2)
    assert len(caught.value.problems) == 1
