import pickle
from dataclasses import replace
from pathlib import Path

import pytest

from apsa_cli import Article, InputError, InputWarning, evaluate, read_plan, read_store, write_plan
from apsa_cli.files.sales.stores import tables_of
from apsa_cli.files.workbooks import workbook_bytes
from tests.support.commands import apsa
from tests.support.folders import ROOT, warnings_of
from tests.support.shops import awkward_shop, corner_shop, layout, random_shop, sales, with_today, write_shop

PRODUCTS = "product,demand,unit_profit,width\ntea,10,2,5\nrice,20,1,8\n"
RELEASED = "product,demand,unit_profit,impulse_rate,min_space,max_space,min_facing\ntea,10,2,1,6,20,5\n"


def shop(products=PRODUCTS, shelves="shelf,capacity\nA,100\n", **others):
    Path("shop").mkdir(exist_ok=True)
    for name, text in {"products": products, "shelves": shelves, **others}.items():
        Path(f"shop/{name}.csv").write_text(text, encoding="utf-8")
    return "shop"


def problems(path):
    with pytest.raises(InputError) as error:
        read_store(path, model="sales")
    return str(error.value)


@pytest.mark.parametrize(
    "store", [awkward_shop(), *(random_shop(seed, (8, 12), (3, 5), False)[0] for seed in range(6))]
)
def test_a_store_reads_back_from_a_folder_and_from_a_workbook(store):
    Path(f"{store.name}.xlsx").write_bytes(workbook_bytes(tables_of(store)))
    assert read_store(write_shop(Path(store.name), store)) == store
    from_book = read_store(f"{store.name}.xlsx")
    assert [a.name for a in from_book.articles] == [a.name for a in store.articles]
    assert evaluate(from_book, from_book.today or layout(store), sales()).objective == pytest.approx(
        evaluate(store, store.today or layout(store), sales()).objective
    )


def test_the_fewest_columns_will_do():
    store = read_store(shop(shelves="shelf,capacity\nA,100\nB,100\nC,200\n"))
    assert store.articles[0] == Article("tea", 10, 2, 5)
    assert [(shelf.capacity, shelf.attractiveness) for shelf in store.shelves] == [(100, 1), (100, 1), (200, 1)]
    assert warnings_of(read_store, "shop") == []


def test_price_less_cost_is_exact_and_a_minimum_of_0_means_1():
    (article,) = read_store(shop("product,demand,price,cost,width,min_facings\ntea,1,1.29,0.92,5,0\n")).articles
    assert (article.unit_profit, article.min_facings) == (0.37, 1)


def test_lengths_and_weights_are_converted():
    products = "product,demand,unit_profit,width (cm),height (mm),weight (g)\ntea,10,2,5,300,500\n"
    store = read_store(shop(products, "shelf,capacity (m),height (cm),max_weight (kg)\nA,1.1,25,0.4\n"))
    (article,), (shelf,) = store.articles, store.shelves
    assert (article.height, shelf.height, shelf.capacity, article.weight, shelf.max_weight) == (30, 25, 110, 500, 400)


@pytest.mark.parametrize(
    ("period", "weekly"), [("per day", 196), ("units/week", 28), ("last 4 weeks", 7), ("units", 28)]
)
def test_beside_the_stock_demand_is_made_weekly(period, weekly):
    store = read_store(shop(f"product,demand ({period}),unit_profit,width,stock_per_facing\ntea,28,1,5,8\n"))
    assert store.articles[0].demand == pytest.approx(weekly)


def test_positions_give_the_order():
    store = read_store(shop(today="shelf,position,product,facings\nA,10,tea,1\nA,2,rice,2\n"))
    assert [(placed.product, placed.start) for placed in store.today.placements] == [("rice", 0), ("tea", 16)]


def test_a_mistyped_header_gets_one_suggestion():
    (warning,) = warnings_of(read_store, shop("product,demand,unit_profit,width（cm）,max facing\ntea,1,1,5,3\n"))
    assert warning.endswith('did you mean "max_facings"?')


def test_a_store_for_apsa_serves_both_models():
    store = read_store(
        shop(RELEASED, "shelf,segment,capacity,traffic\nA,1,100,1\n", today="shelf,product,facings\nA,tea,2")
    )
    assert store == read_store("shop", model="apsa")
    for copy in (store, replace(store), replace(store, name="other"), pickle.loads(pickle.dumps(store))):
        assert copy.for_sales().name == copy.name
        assert copy.for_sales().articles == (Article("tea", 10, 2, 5, min_space=6, max_space=20),)
        assert evaluate(copy, read_plan("shop/today.csv", copy), sales()).objective == 20
    # The sales figures of a changed copy would be those of another store.
    required = [replace(product, required=True) for product in store.products]
    for changed in (replace(store, products=required), replace(store, shelves=corner_shop().shelves)):
        with pytest.raises(InputError, match="has only its potential"):
            evaluate(changed, layout(store), sales())


def test_apsa_ignores_the_new_columns_and_today_whatever_they_hold():
    products = RELEASED.replace("\n", ",width,elasticity\n", 1).replace(",5\n", ",5,wide,7\n")
    shop(products, "shelf,segment,capacity,traffic,height\nA,1,100,1,tall\n", today='"open')
    assert warnings_of(read_store, "shop") == []
    with pytest.raises(InputError, match="never closes"):
        evaluate(read_store("shop"), layout(corner_shop()), sales())


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (
            {"products": "product,potential,min_space,max_space\ntea,1,1,2\n"},
            ['"demand" is missing', '"unit_profit" is'],
        ),
        ({"products": "product,demand,price,width\ntea,1,1,2\n"}, ["price and cost may stand in"]),
        ({"products": "product,demand,unit_profit\ntea,1,1\n"}, ['"width" is missing']),
        ({"products": PRODUCTS + "oil,1,1,0\njam,1,1,\n"}, ['"0" must be above 0', "row 5, column width: is empty"]),
        (
            {
                "products": "product,demand,unit_profit,width,min_facings,max_facings,elasticity\n"
                "t,1,1,1,3,2,\nu,1,1,1,,1.5,2"
            },
            ['"3" is above max_facings 2', '"1.5" must be a whole number', '"2" must be between 0 and 1'],
        ),
        ({"shelves": "shelf,capacity\nA,100\nA,120\n"}, ["is a duplicate of row 2"]),
        ({"shelves": "shelf,segment,capacity,height\nA,1,100,3\nA,2,120,4\n"}, ['shelf "A" has one height']),
        ({"today": "shelf,product\nA,tea\n"}, ['"facings" is missing']),
        (
            {"today": "shelf,product,facings\nB,tea,1\nA,rice,\nA,tea,-1\n"},
            ["not a shelf", "is empty", "not be negative"],
        ),
        ({"today": "shelf,product,facings,position\nA,tea,1,left\n"}, ['"left" is no number']),
        ({"today": "shelf,product,facings\nA,41001,1\n"}, ["is not a product of the store"]),
    ],
)
def test_bad_input_names_its_cause(tables, said):
    found = problems(shop(**tables))
    assert [part for part in said if part not in found] == []


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"today": "shelf,product,facings\nA,tea,30\n"}, '"A" would need 150 and has 100'),
        (
            {"today": "shelf,product,facings\nA,tea,3\nA,rise,1\n"},
            'counts as leaving, and earns nothing today; did you mean "rice"',
        ),
        ({"today": "shelf,product,facings\n"}, "has no layout for today"),
        ({"today": "shelf,product,space\nA,tea,0.1\n"}, "under half a facing"),
        ({"current": "shelf,product,facings\nA,tea,3\n"}, 'did you mean "today.csv"'),
        ({"shelves": "shelf,capacity,traffic\nA,100,0.3\nB,90,\n"}, '"B" has no traffic, which counts as 1'),
        ({"today": "shelf,product,facings,start\nA,tea,4,0\nA,rice,1,9\n"}, "its products were shifted"),
        ({"today": "shelf,product,facings,sequence\nA,tea,4,2\n"}, 'did you mean "position"'),
        ({"products": "product,demand,price (£),cost (p),width\nt,1,1.2,80,5\n"}, "give both in one unit"),
        ({"products": "product,demand,price (per kg),cost,width\nt,1,1.2,1,5\n"}, "taken to be for one pack"),
        ({"products": "product,demand,unit_profit,width\nt,1,-1,5\nu,2,-3,6\nv,9,1,7\n"}, "sold at a loss"),
        (
            {
                "products": "product,demand,unit_profit,width,height\nt,1,1,5,120\n",
                "shelves": "shelf,capacity,height\nA,90,30",
            },
            "name the unit of each size",
        ),
        ({"shelves": "shelf,capacity\nA,2.5\n"}, "in the same unit?"),
        ({"shelves": "shelf,capacity\nA,2500\n"}, "in the same unit?"),
        ({"shelves": "shelf,capacity,height\nA,100,20\n"}, "height limits nothing"),
        ({"products": "product,demand,unit_profit,width,group\nt,1,1,5,Tea\nu,1,2,6,tea\n"}, "taken for two groups"),
        (
            {"products": "product,demand,unit_profit,width,min_facing\nt,1,1,5,2\n"},
            "the fewest facings go in min_facings",
        ),
    ],
)
def test_what_may_be_a_mistake_is_a_warning(tables, said):
    assert [warning for warning in warnings_of(read_store, shop(**tables)) if said in warning]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_written_plan_reads_back_with_its_facings(name):
    store = corner_shop()
    plan = layout(store, front="gum 1, milk 5", back="tea 1, coffee 1, tea 1")
    write_plan(name, plan)
    assert [(p, p.facings) for p in read_plan(name, store).placements] == [(p, p.facings) for p in plan.placements]


def test_space_decides_and_without_it_the_facings_do():
    store = corner_shop()
    Path("plan.csv").write_text("shelf,segment,product,space,facings\nfront,1,milk,40,3\nfront,2,milk,10,\n")
    assert read_plan("plan.csv", store).spaces() == {"milk": {"front": 50}}
    assert "space decides" in warnings_of(read_plan, "plan.csv", store)[0]
    Path("plan.csv").write_text("shelf,segment,product,facings\nfront,2,tea,1\nfront,1,milk,3\nfront,2,milk,\n")
    assert [(p.product, p.start, p.space) for p in read_plan("plan.csv", store).placements] == [
        ("milk", 0, 30),
        ("tea", 40, 20),
    ]


@pytest.mark.parametrize(("name", "tolerance"), [("shop", None), ("cereals", 0)])
def test_an_example_is_tidy_today(name, tolerance):
    store = read_store(ROOT / "apsa_cli/files/examples" / name)
    assert warnings_of(read_store, ROOT / "apsa_cli/files/examples" / name) == []
    assert evaluate(store, store.today, sales(block_tolerance=tolerance)).violations == ()


def test_the_example_planogram_has_a_lock_refills_and_transfers_in_both_of_its_forms():
    apsa("init", ".")
    store = read_store("cereals")
    assert store == read_store("cereals.xlsx")
    assert [len(bay.shelves) for bay in store.planograms["Cereals"].bays] == [5, 5, 5, 6]
    assert [article.name for article in store.articles if article.locked] == ["2108"]
    assert all(article.refill_days and article.transfer for article in store.articles)
    assert "warning" not in apsa("check", "cereals", "cereals/today.csv", "--model", "sales").stderr


def test_a_delisted_products_guessed_width_makes_no_shelf_overfull():
    store = with_today(corner_shop(), front="milk 4, ghost 3, cream 1", back="tea 2, coffee 2")
    folder = write_shop(Path("s"), store)
    (folder / "today.csv").write_text("shelf,product,facings,start\nfront,milk,4,0\nfront,ghost,3,40\nfront,cream,1,50")
    with pytest.warns(InputWarning) as heard:
        store = read_store(folder)
    assert ["does not list" in str(warning.message) for warning in heard] == [True]
    today = evaluate(store, store.today, sales())
    assert ([fault.constraint for fault in today.violations], today.objective) == (["listed"], 140)
    assert evaluate(store, layout(store, front="milk 4, gum 2, cream 1"), sales()).product_profits["milk"] == 100


@pytest.mark.parametrize(
    ("header", "is_named"),
    [("pinned", True), ("Do not move", True), ("next_to", True), ("Keep?", True), ("brand", False), ("Stock", False)],
)
def test_an_ignored_column_that_looks_like_an_instruction_is_named(header, is_named):
    Path("s").mkdir()
    Path("s/products.csv").write_text(f"product,demand,unit_profit,width,{header}\ntea,3,1,10,yes\njam,2,1,10,")
    Path("s/shelves.csv").write_text("shelf,capacity\nfront,30")
    assert (f'"{header}" looks like an instruction' in apsa("plan", "s", "--effort", 0.05).stderr) == is_named


def test_block_order_is_checked_like_any_other_column_of_numbers(tmp_path):
    (tmp_path / "shelves.csv").write_text("shelf,capacity\ns,50\n")
    (tmp_path / "products.csv").write_text("product,demand,unit_profit,width,block_order (%)\ntea,3,1,10,2\n")
    with pytest.raises(InputError, match=r"block_order \(%\): holds percentages"):
        read_store(tmp_path, model="sales")
