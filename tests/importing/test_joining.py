from pathlib import Path

import pytest

from apsa_cli import read_store
from tests.support.commands import apsa
from tests.support.exports import SIZES, articles, figures, imported, offered, refusal, run, write
from tests.support.folders import read_rows

SOLD = "Code,Sold per week,Unit profit\n0041001,7,1\n0041002,3,2"


def shelves():
    return [(shelf.name, shelf.capacity) for shelf in read_store("store").shelves]


def today():
    return [tuple(row.values()) for row in read_rows("store/today.csv")]


@pytest.mark.parametrize("code", ["41001", "41001.0", "41 001", "000041001", '="0041001"'])
def test_codes_match_without_their_zeros_and_the_missing_one_is_named(code):
    outcome = run("--shelves 1x99", sizes=f"Code,Width\n{code},6", sales=SOLD)
    assert [(name.lstrip("0"), len(name) >= 7, a.width) for name, a in articles().items()] == [("41001", True, 6)]
    assert 'no file gives the width of "0041002"' in outcome.stderr
    assert [(row["product"], row["still_missing"]) for row in read_rows("store/incomplete.csv")] == [
        ("0041002", "width")
    ]


def test_codes_that_one_file_keeps_apart_stay_apart():
    outcome = run(sales="Code,Sold,Unit profit\n007,7,1\n7,3,2", sizes="Code,Width\n7,6")
    assert {name: article.width for name, article in articles().items()} == {"007": 10, "7": 6}
    assert "different products" in outcome.stderr


def test_text_stays_text():
    run(sales="Code,Name,Sold,Unit profit\nNA,=1+1,7,1\n1e3,None,3,2\n-5,@home,1,1")
    assert {name: a.description for name, a in articles().items()} == {"NA": "=1+1", "1e3": "None", "-5": "@home"}
    assert "'=1+1" in Path("store/products.csv").read_text()


def test_rounded_barcodes_are_refused():
    assert "scientific notation" in refusal(sales="EAN,Sold,Unit profit\n8.7104E+12,7,1\n8.7105E+12,3,2")


def test_a_list_translates_barcodes_and_names():
    listed = "Article no,EAN,Name,Price,Cost\nA1,0871000000011,Tea,3,2\nA2,0871000000028,Jam,5,3"
    for sales in ("Barcode,Sold\n871000000011,7\n871000000028,3", "Item,Sold\ntea,7\nJam,3"):
        assert imported(sales=sales, listed=listed) == {"A1": (7, 1), "A2": (3, 2)}


def test_an_article_may_have_several_barcodes():
    listed = "SKU,Barcode,Department\nA1,5001,Food\nA1,5002,Food\nB1,5003,Toys"
    sales = "Barcode,Sold,Unit profit\n5001,6,1\n5002,2,3\n5003,1,1"
    assert imported(f"{SIZES} --where Department=Food", sales=sales, listed=listed) == {"A1": (8, 1.5)}


def test_a_rows_number_joins_nothing():
    sales, listed = "No,SKU,Sold\n1,3,30\n2,1,10\n3,99,5", "SKU,Unit profit\n1,1\n2,2\n3,3"
    assert imported(sales=sales, listed=listed) == {"3": (30, 3), "1": (10, 1), "2": (0, 2)}


def test_the_tills_price_comes_before_a_lists_profit():
    assert imported(sales="SKU,Sold,Price\nA1,7,1.60", listed="SKU,Price,Cost,Unit profit\nA1,2,1,1") == {
        "A1": (7, 0.6)
    }


def test_a_product_that_looks_like_a_total_reaches_the_plan():
    rows = ["1001,Tea,12,0.37,7.5", "1002,Jam,31,0.82,11", "1003,Oil,8,1.13,9.5", "1004,Total soap,51,2.32,28"]
    run("--shelves 1x99", sales="\n".join(["SKU,Name,Sold,Unit profit,Width", *rows]))
    assert "1004" in articles()


def test_files_without_a_common_code_are_a_warning():
    assert "none of its codes" in run(sales=SOLD, sizes="Code,Width\nX1,6").stderr


def test_set_fills_only_what_is_lacking():
    run("--shelves 1x1m --set width=2in --set max_facings=4", sales=SOLD, sizes="Code,Width (mm)\n41001,60\n41002,0")
    assert [(a.width, a.max_facings) for a in articles().values()] == [(60, 4), (50.8, 4)]
    assert (shelves(), read_store("store").length_unit) == ([("Shelf 1", 1000)], "mm")


def test_a_listed_product_without_sales_has_no_demand():
    listed = "Code,Price,Cost\n41001,9,1\n5,3,2"
    assert imported(sales=SOLD, listed=listed) == {"0041001": (7, 1), "0041002": (3, 2), "5": (0, 1)}
    assert imported(f"{SIZES} --set demand=2", sales=SOLD, listed=listed)["5"] == (2, 1)


def test_a_blank_for_the_units_sold_is_unknown():
    assert set(imported(f"{SIZES} --set unit_profit=1", sales="SKU,Sold\nA1,7\nA2,")) == {"A1"}
    assert [row["still_missing"] for row in read_rows("store/incomplete.csv")] == ["demand"]


def test_a_cost_of_zero_is_unknown_until_it_is_set():
    sales = "Code,Sold,Price,Unit cost\nA1,7,3,0\nA2,7,3,2"
    assert set(imported(sales=sales)) == {"A2"}
    assert imported(sales=sales, costs="Code,Cost\nA1,1")["A1"] == (7, 2)
    assert imported(f"{SIZES} --set cost=0", sales=sales)["A1"] == (7, 3)


def test_lists_that_disagree_are_refused():
    files = {"sales": "Code,Sold,Price\nA1,7,3", "old": "Code,Cost\nA1,1", "new": "Code,Cost\nA1,2"}
    assert offered(refusal(**files)) == ["--map ignore=old.csv:Cost", "--map ignore=new.csv:Cost"]
    assert imported(f"{SIZES} --map ignore=old.csv:Cost", **files) == {"A1": (7, 1)}


def test_stock_in_a_list_is_not_added_to_the_sales():
    files = {"listed": "Code,Quantity,Cost price\nA1,40,2", "till": "Date,Code,Quantity,Price\n2026-03-02,A1,1,3"}
    (option,) = offered(refusal(**files))
    assert imported(f"{SIZES} {option}", **files) == {"A1": (7, 1)}


def test_a_filter_on_a_trait_holds_for_the_whole_store():
    run(f"{SIZES} --where Category=Tea", sales=SOLD, listed="Code,Category\n41001,Tea\n41002,Jam")
    assert set(figures()) == {"0041001"}
    assert not Path("store/incomplete.csv").exists()


def test_a_filled_in_list_of_incomplete_products_fills_only_gaps():
    run("--shelves 1x99", sales=SOLD, sizes="Code,Width\n41001,6")
    Path("filled.csv").write_text(Path("store/incomplete.csv").read_text().rstrip("\n") + "8\n")
    write(sales=SOLD.replace("3,2", "5,4"))
    apsa("import", "store/import.yaml", "filled.csv")
    assert (figures()["0041002"], articles()["0041002"].width) == ((5, 4), 8)
    assert not Path("store/incomplete.csv").exists()


def test_nothing_complete_is_an_error():
    assert "no product has all that a plan needs" in refusal("--shelves 1x99", sales=SOLD, sizes="Code,Width\nX1,6")
    assert "no product on today's shelves" in refusal(sales=SOLD, layout="Shelf,Code,Facings\nA,X1,2")


PLANOGRAM = """
    Bay,Level,Position,Code,Facings,Width (cm)
    2,10,2,41001,3,6
    ,,1,41002,2,8.5
    1,9,1,41001,1,6"""


def test_a_planogram_gives_shelves_as_long_as_what_stands_on_them():
    run("", sales=SOLD, planogram=PLANOGRAM)
    assert shelves() == [("1 9", 6), ("2 10", 35)]
    assert today() == [("2 10", "0041002", "2"), ("2 10", "0041001", "3"), ("1 9", "0041001", "1")]


def test_a_filter_leaves_out_the_shelves_of_other_departments():
    planogram = "Shelf,Code,Facings,Width\nA,41001,2,6\nB,41002,2,6"
    run("--where Category=Tea", sales=SOLD, planogram=planogram, listed="Code,Category\n41001,Tea\n41002,Jam")
    assert (shelves(), today()) == ([("A", 12)], [("A", "0041001", "2")])


def test_till_lines_that_repeat_a_products_place():
    lines = "\n".join(f"2026-03-0{day},X1,1,1,A,2,5" for day in (2, 4, 8))
    assert imported("", till="Date,Code,Qty,Unit profit,Shelf,Facings,Width\n" + lines) == {"X1": (3, 1)}
    assert today() == [("A", "X1", "2")]


def test_a_planogram_whose_facings_are_not_known_is_not_passed_over():
    listing = "Shelf,Position,Code,Width,Naast elkaar\nA,1,41001,6,3"
    assert "--map facings=HEADER" in refusal("--shelves 1x99", sales=SOLD, listing=listing)


def test_the_option_gives_a_planograms_shelves_their_lengths():
    run("--shelves 1x90 --shelves 2x1.2m", sales=SOLD, planogram=PLANOGRAM)
    assert shelves() == [("2 10", 90), ("1 9", 120), ("Shelf 3", 120)]
    assert "gives 1 shelves, but the files have 2" in refusal("--shelves 1x90", sales=SOLD, planogram=PLANOGRAM)


@pytest.mark.parametrize(
    ("listed", "names"),
    [
        ("Module,Shelf,Length (mm),Width (mm)\n3,1,500,400\n1,9,900,400\n2,10,1200,400", ["3 1", "1 9", "2 10"]),
        ("Shelf,Capacity (m)\n3-01,0.5\n1-09,0.9\n2-10,1.2", ["3-01", "1-09", "2-10"]),
    ],
)
def test_listed_shelves_keep_their_order_and_take_the_packs_unit(listed, names):
    run("--set planogram=none", sales=SOLD, planogram=PLANOGRAM, fixtures=listed)
    assert shelves() == list(zip(names, (50, 90, 120), strict=True))
    assert [shelf for shelf, *_ in today()] == [names[2], names[2], names[1]]


def test_a_planograms_unknown_shelf_is_refused():
    assert '"2 10" is not one of those listed' in refusal(
        "", sales=SOLD, planogram=PLANOGRAM, shelves="Shelf,Width\nA,90"
    )


def test_sales_that_a_planogram_repeats_count_once():
    listing = "Shelf,Code,Facings,Width,Sold per week,Unit profit\nA,X1,1,5,7,1\nB,X1,2,5,7,1"
    assert imported("", listing=listing) == {"X1": (7, 1)}


def test_a_length_without_a_unit_among_several_is_asked():
    files = {
        "sales": SOLD,
        "sizes": "Code,Width (mm)\n41001,60",
        "more": "Code,Breite\n41002,6",
        "shelves": "Shelf,Length (cm)\nA,90",
    }
    assert offered(refusal("", **files)) == ['--map "width (mm)=Breite"', '--map "width (cm)=Breite"']
    run('--map "width (cm)=Breite"', **files)
    assert [article.width for article in articles().values()] == [60, 60]


def test_a_width_that_cannot_be_in_the_shelves_unit_is_asked():
    assert '"width (mm)=Width"' in refusal("--shelves 2x125cm", sales=SOLD, sizes="Code,Width\n41001,90\n41002,120")


def test_a_store_imports_as_itself():
    apsa("init", ".")
    apsa("import", "shop", "--out", "again", "--period", 7)
    shop, again = read_store("shop"), read_store("again")
    assert (again.articles, again.shelves, again.today) == (shop.articles, shop.shelves, shop.today)
