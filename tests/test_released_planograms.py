"""A released planogram keeps the meaning of its columns. test_released_sales_formats.py scores and resumes it."""

from apsa_cli import Rule, read_plan, read_store
from tests.support.folders import ROOT

RELEASED = ROOT / "tests/released/sales2"


def test_every_column_is_read():
    store = read_store(RELEASED / "shop", model="sales")
    black, green, mint, beans, *_ = store.articles
    assert (black.name, black.group, black.brand, black.planogram) == ("01", "Tea", "Leaf", "Hot drinks")
    assert (black.height, black.depth, black.max_stack, black.case_size, black.max_facings) == (14, 6, 2, 12, 3)
    assert (black.locked, black.refill_days, black.transfer, black.block_order) == (True, 3, 0.4, 1)
    assert (green.min_level, mint.max_level) == (2, 1)
    assert (beans.required, beans.on_shelf, beans.substitutes) == (True, "Hot drinks bay 2 level 2", "Fresh coffee")
    assert (store.length_unit, store.rules) == ("cm", (Rule("next_to", "01", "02"),))
    assert [(bay.name, bay.width) for bay in store.planograms["Hot drinks"].bays] == [("1", 40), ("2", 30)]
    top = store.shelves[-1]
    assert (top.level, top.elevation, top.height, top.depth, top.segments[0].traffic) == (2, 60, 30, 30, 0.9)
    assert read_plan(RELEASED / "planned/plan.csv", store).spaces()["05"] == {"Hot drinks bay 2 level 1": 30}
