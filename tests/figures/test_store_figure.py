from pathlib import Path

from apsa_cli import Settings, solve
from apsa_cli.figures.shelf_map import blocks_by_shelf
from apsa_cli.figures.store_figure import save_store_figure
from tests.support.folders import contents
from tests.support.stores import awkward_store, plan_of, tiny_store


def test_a_crossing_product_is_one_block_and_an_overfull_shelf_does_not_overlap():
    plan = plan_of(("front", 1, "soap", 4), ("front", 1, "milk", 1), ("front", 2, "milk", 2))
    blocks = blocks_by_shelf(tiny_store(), plan)["front"]
    assert [(block.product.name, block.start, block.end) for block in blocks] == [("soap", 0, 4), ("milk", 4, 7)]


def test_the_figure_takes_any_name_and_repeats_byte_for_byte():
    store = awkward_store()
    plans = {r"$\notmath$": solve(store, Settings(method="anneal", effort=0.01)).plan}
    for folder in ("one", "two"):
        save_store_figure(store, plans, Path(folder), "map")
    assert sorted(contents(Path("one"))) == ["map.pdf", "map.png"]
    assert contents(Path("one")) == contents(Path("two"))
