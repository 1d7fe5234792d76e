"""The columns of planograms, of the planner's own rules, of stock and of substitution."""

from dataclasses import replace
from pathlib import Path

import pytest

from apsa_cli import InputError, InputWarning, evaluate, read_plan, read_store, write_plan
from apsa_cli.files.sales.stores import tables_of
from apsa_cli.files.workbooks import workbook_bytes
from tests.support.folders import ROOT, warnings_of
from tests.support.shops import sales, write_shop
from tests.support.tiny_fixtures import FAMILIES

HEADER = "planogram,bay,level,capacity"
BAYS = f"{HEADER}\nTea,1,1,100\nTea,1,2,100\nTea,2,1,80\n"
PLAIN = "shelf,capacity\nA,100\n"


def shop(header="", cells="", shelves=BAYS, **others):
    """A store of two products, of which the first has these further cells."""
    products = f"product,group,demand,unit_profit,width,{header}\ngreen,Tea,10,2,5,{cells}\nblack,Tea,20,1,8\n"
    Path("shop").mkdir(exist_ok=True)
    for name, text in {"products": products, "shelves": shelves, **others}.items():
        Path(f"shop/{name}.csv").write_text(text, encoding="utf-8")
    return "shop"


def problems(path):
    with pytest.raises(InputError) as error:
        read_store(path, model="sales")
    return "\n".join(error.value.problems)


def both_forms(store):
    Path(f"{store.name}.xlsx").write_bytes(workbook_bytes(tables_of(store)))
    return read_store(write_shop(Path(store.name), store)), read_store(f"{store.name}.xlsx")


@pytest.mark.parametrize("family", FAMILIES)
def test_a_store_reads_back_from_a_folder_and_from_a_workbook(family):
    for store, settings in family(range(12)):
        for read in both_forms(store):
            assert (read.articles, read.shelves, read.rules) == (store.articles, store.shelves, store.rules)
            if store.today and store.today.placements:
                assert evaluate(read, read.today, settings).objective == pytest.approx(
                    evaluate(store, store.today, settings).objective
                )


def test_names_stay_text_in_both_forms():
    store = read_store(shop())
    shelves = [replace(shelf, planogram="=1+1", bay=f"0{shelf.bay}") for shelf in store.shelves]
    green = replace(store.articles[0], brand="007", substitutes="@NA", planogram="=1+1", on_shelf=shelves[1].name)
    store = replace(store, name="odd", shelves=tuple(shelves), articles=(green, store.articles[1]))
    assert both_forms(store) == (store, store)


def test_a_plan_for_a_planogram_reads_back():
    store = read_store(ROOT / "apsa_cli/files/examples/cereals")
    write_plan("plan.csv", store.today)
    assert read_plan("plan.csv", store) == store.today


def test_a_store_without_the_columns_is_written_without_them():
    tables = tables_of(read_store(shop(shelves=PLAIN)))
    assert (tables["products"][0][-1], tables["shelves"][0][-1]) == ("fixture", "max_weight")


@pytest.mark.parametrize(
    ("header", "cell", "column", "expected"),
    [
        ("Brand", "Oatwick", "brand", "Oatwick"),
        ("Max Stack", "3.0", "max_stack", 3),
        ("Case size", "12", "case_size", 12),
        ("planogram", "TEA", "planogram", "Tea"),
        ("min_level", "2", "min_level", 2),
        ("max-level", "1", "max_level", 1),
        ("On shelf", "tea bay 2 level 1", "on_shelf", "Tea bay 2 level 1"),
        ("locked", "x", "locked", True),
        ("refill_days", "3.5", "refill_days", 3.5),
        ("refill_days (weeks)", "2", "refill_days", 14),
        ("Refill days (hours)", "36", "refill_days", 1.5),
        ("substitutes", "Green teas", "substitutes", "Green teas"),
        ("transfer", "0", "transfer", 0),
        ("transfer", "40%", "transfer", 0.4),
        ("Transfer (%)", "40", "transfer", 0.4),
    ],
)
def test_a_products_cell_is_read(header, cell, column, expected):
    assert warnings_of(read_store, shop(header, cell)) == []
    green, black = read_store("shop").articles
    assert getattr(green, column) == expected != getattr(black, column)


def test_an_image_is_found_from_the_stores_folder():
    assert (
        Path(read_store(shop("image", r"packs\green.png")).articles[0].image) == Path("shop/packs/green.png").absolute()
    )


@pytest.mark.parametrize(
    ("column", "cell", "fault"),
    [
        ("max_stack", "0", "must be a whole number, 1 or more"),
        ("max_stack", "1.5", "must be a whole number, 1 or more"),
        ("max_stack", "200%", "is a percentage"),
        ("case_size", "0", "must be above 0"),
        ("case_size", "6x4", "is not a finite number"),
        ("min_level", "top", "is not a finite number"),
        ("max_level", "0", "must be a whole number, 1 or more"),
        ("refill_days", "-1", "must be above 0"),
        ("refill_days", "3cm", "is not a plain number"),
        ("transfer", "1", "must be at least 0 and below 1"),
        ("locked", "maybe", "is neither yes nor no"),
        ("on_shelf", "Top", "is not a shelf of the store"),
        ("planogram", "Teas", 'is not a planogram of the store; did you mean "Tea"?'),
    ],
)
def test_a_products_bad_cell_is_named(column, cell, fault):
    assert f'products.csv, row 2, column {column}: "{cell}" {fault}' in problems(shop(column, cell))


def test_cells_that_contradict_each_other_are_refused():
    assert 'column min_level: "2" is above max_level 1' in problems(shop("min_level,max_level", "2,1"))
    assert '"green" and "mint" are substitutes' in problems(shop("transfer", "0.2\nmint,Tea,1,1,5,0.3"))


@pytest.mark.parametrize(
    ("shelves", "fault"),
    [
        (f"{HEADER}\nTea,1,0,100", 'row 2, column level: "0" must be a whole number'),
        (f"{HEADER}\nTea,1,top,100", 'row 2, column level: "top" is not'),
        (f"{HEADER}\nTea,1,,100", "row 2, column level: is empty"),
        (f"{HEADER}\nTea,1,1,100\n,1,2,100", "row 3, column planogram: is empty"),
        (f"{HEADER}\nTea,1,1,100\nTea,,2,100", "row 3, column bay: is empty"),
        (f"{HEADER}\nTea,1,1,100\nTea,1,1,90", 'row 3, column level: "1" is a duplicate of row 2'),
        (f"{HEADER},elevation\nTea,1,1,100,-1", 'row 2, column elevation: "-1" must not be negative'),
        (f"{HEADER},elevation\nTea,1,1,100,50\nTea,1,2,100,10", "but not a higher elevation; level 1 is the lowest"),
        (f"{HEADER},elevation\nTea,1,1,100,5\nTea,1,2,100,", '"Tea bay 1 level 2" has no elevation'),
        (f"shelf,{HEADER}\n1,Tea,1,1,100\n1,Tea,2,1,100", 'row 3, column bay: "2" differs from "1" above'),
        (f"shelf,{HEADER}\nA,Tea,1,1,100\nB,Tea,1,1,100", '"A" and "B" are both level 1 of one bay'),
        ("planogram,bay,capacity\nTea,1,100", 'the column "level" is missing'),
        ("bay,level,capacity\n1,1,100", 'the column "planogram" is missing'),
    ],
)
def test_a_shelfs_bad_cell_is_named(shelves, fault):
    assert fault in problems(shop(shelves=shelves))


def test_a_shelf_without_a_name_is_called_by_its_address():
    shelves = f"shelf,{HEADER},segment\n,Tea,Bay A,1,50,1\n,Tea,Bay A,1,50,2\nTop,Tea,Bay A,2,100,\n,Jam,,1,90,"
    store = read_store(shop(shelves=shelves))
    assert [(s.name, s.capacity) for s in store.shelves] == [
        ("Tea Bay A level 1", 100),
        ("Top", 100),
        ("Jam level 1", 90),
    ]


def test_an_elevation_takes_the_products_unit_or_follows_from_the_heights():
    shelves = f"{HEADER} (mm),elevation (m),height (mm)\nTea,1,1,900,0.15,300\nTea,1,2,900,,300\nTea,2,1,900,,400"
    store = read_store(shop("measured_in", "cm", shelves))
    assert list(store.planograms["Tea"].elevations.values()) == [15, 45, 0]


def test_a_demand_is_converted_to_weeks_where_the_packs_depths_give_the_stock():
    products = "product,demand (per day),unit_profit,width,depth\ngreen,2,1,5,4"
    assert read_store(shop(products=products)).articles[0].demand == 14
    assert read_store(shop(products=products, shelves=PLAIN)).articles[0].demand == 2


def test_without_planograms_their_columns_are_ignored_with_a_warning():
    path = shop("brand,max_stack,refill_days", "Oatwick,many,3", "shelf,bay,level,capacity\nA,1,top,100")
    of_shelves, of_products = warnings_of(read_store, path)
    assert '"bay", "level" is ignored' in of_shelves and "give the shelves the columns planogram" in of_shelves
    assert '"brand", "max_stack" is ignored' in of_products
    assert read_store(path) == read_store(shop("refill_days", "3", PLAIN))


@pytest.mark.parametrize(
    ("header", "cells", "shelves", "said"),
    [
        ("min_level", "3", BAYS, "fits nowhere: its min_level is 3"),
        ("brnd", "Oatwick", BAYS, 'did you mean "brand"?'),
        ("", "", f"{HEADER}\nTea,1,1,100\ntea,1,2,100", "are taken for two planograms"),
        ("", "", f"{HEADER}\nTea,1,1,100\nTea,10,1,100\nTea,2,1,100", "list them from left to right"),
        ("", "", f"{HEADER}\nTea,1,1,100\nTea,01,2,100", "are taken for two bays"),
        ("", "", f"{HEADER}\nTea,1,1,100\nTea.,1,2,100", "are taken for two planograms"),
        ("brand", "Ann's\nmint,Tea,1,1,5,Ann’s", BAYS, "are taken for two brands"),
        ("", "", f"{BAYS}Total,4,4,280", "for a row of totals"),
        ("height", "9", f"{HEADER},elevation,height\nTea,1,1,100,0.1,35\nTea,1,2,100,0.5,35", "reaches past"),
    ],
)
def test_a_likely_mistake_is_warned_of(header, cells, shelves, said):
    (warning,) = warnings_of(read_store, shop(header, cells, shelves))
    assert said in warning


def test_bays_may_be_numbered_from_the_right_and_a_height_may_reach_the_next_board():
    shelves = f"{HEADER},elevation,height\nTea,2,1,100,0.1,0.2\nTea,2,2,100,0.3,0.2\nTea,1,1,100,0,0.2"
    assert warnings_of(read_store, shop("height", "0.1", shelves)) == []


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("shelf", "Tea bay 1 level 2"),
        ("planogram,bay,level", "tea,1,2"),
        ("bay,level", "1,2"),
        ("bay,level", "1.0,2.0"),
        ("level", "2"),
        ("shelf,bay,level", ",1,2"),
        ("shelf,planogram,bay,level", "Tea bay 1 level 2,TEA,1,2.0"),
    ],
)
def test_todays_layout_gives_a_shelf_by_its_name_or_its_address(header, cells):
    store = read_store(shop(today=f"{header},product,facings\n{cells},green,2\n{cells},black,1"))
    assert [(p.shelf, p.start) for p in store.today.placements] == [("Tea bay 1 level 2", 0), ("Tea bay 1 level 2", 10)]
    assert evaluate(store, store.today, sales()).objective == 40


@pytest.mark.parametrize(
    ("header", "cells", "fault"),
    [
        ("level", "1", 'column level: "1" may be any of the shelves'),
        ("bay,level", "3,1", 'column bay: "3" is not a bay'),
        ("bay,level", "2,2", 'column level: "2" is not a level of that bay'),
        ("bay,level", "1,", "column level: is empty"),
        ("planogram,bay,level", "Jam,1,1", 'column planogram: "Jam" is not a planogram'),
        ("bay", "1", "give each product's shelf, or its planogram, bay and level"),
        ("shelf,bay,level", "Tea bay 1 level 1,1,2", 'column level: "2" is not the level of shelf "Tea bay 1 level 1"'),
        ("shelf,bay", "Tea bay 1 level 1,2", 'column bay: "2" is not the bay of shelf'),
    ],
)
def test_a_bad_address_in_todays_layout_is_named(header, cells, fault):
    assert fault in problems(shop(today=f"{header},product,facings\n{cells},green,2"))


def test_a_locked_product_that_is_not_on_the_shelves_is_warned_of():
    (warning,) = warnings_of(read_store, shop("locked", "yes", today="level,product,facings\n2,black,2"))
    assert '"green" is locked but not in today\'s layout' in warning


def test_the_rule_next_to_is_read():
    store = read_store(shop(rules="rule,product,other\nNext to,green,black"))
    assert [(rule.kind, rule.product, rule.other) for rule in store.rules] == [("next_to", "green", "black")]


@pytest.mark.parametrize(
    ("header", "column"),
    [("Highest level", "max_level"), ("Replenishment days", "refill_days"), ("Case pack", "case_size")],
)
def test_another_name_for_a_planners_column_is_not_ignored_in_silence(header, column):
    with pytest.warns(InputWarning, match=f'"{header}" is ignored; did you mean "{column}"'):
        read_store(shop(header, "1"), model="sales")


@pytest.mark.parametrize(("cell", "is_warned_of"), [("black", True), ("white; black", True), ("green", False)])
def test_substitutes_name_a_set_and_not_other_products(cell, is_warned_of):
    heard = warnings_of(read_store, shop("substitutes", cell))
    assert any('names the product "black"' in warning for warning in heard) == is_warned_of
