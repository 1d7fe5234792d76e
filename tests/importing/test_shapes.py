"""Exports whose rows are not what they seem: groups, repeats, variants, numbered columns, and no header."""

import pytest

from tests.support.exports import SIZES, articles, figures, imported, offered, refusal, run
from tests.support.sampling import first

PROFIT = f"{SIZES} --set unit_profit=1"
GROUPED = {
    "counted, above": "Item,Day,Qty|Drinks (3),,9|Tea,{0},2|Tea,{1},3|Cocoa,{1},4|Spreads (1),,5|Jam,{0},5",
    "counted, without dates": "Item,Sold|Drinks (2),9|Tea,5|Cocoa,4|Spreads (1),5|Jam,5",
    "nested": "Item,Day,Qty|Food (4),,14|  Drinks (3),,9|Tea,{0},2|Tea,{1},3|Cocoa,{1},4|  Spreads (1),,5|Jam,{0},5",
    "by product": "Item,Day,Qty|Tea (2),,5|Tea,{0},2|Tea,{1},3|Cocoa (1),,4|Cocoa,{1},4|Jam (1),,5|Jam,{0},5",
    "plain names, above": "Item,Day,Qty|Drinks,,9|Tea,{0},2|Tea,{1},3|Cocoa,{1},4|Spreads,,5|Jam,{0},5",
    "plain names, below": "Item,Day,Qty|Tea,{0},2|Tea,{1},3|Cocoa,{1},4|Drinks,,9|Jam,{0},5|Spreads,,5",
    "by day": "Day,Item,Qty|{0} (2),,7|{0},Tea,2|{0},Jam,5|{1} (2),,7|{1},Tea,3|{1},Cocoa,4",
}


@pytest.mark.parametrize("shape", GROUPED)
def test_the_rows_of_sums_in_a_grouped_list_are_no_products(shape):
    text = GROUPED[shape].replace("|", "\n").format("2026-03-02", "2026-03-08")
    assert "add up to" not in run(PROFIT, sales=text).stderr
    assert figures() == {"Tea": (5, 1), "Cocoa": (4, 1), "Jam": (5, 1)}


def test_a_pack_size_in_brackets_or_a_missing_date_makes_no_group():
    assert len(imported(PROFIT, sales="Item,Sold\nEggs (6),9\nTea,5\nRolls (2),7\nJam,3\nCocoa,4")) == 5
    lines = "Date,SKU,Qty,Price\n2026-03-02,A1,1,2\n,B1,1,2\n2026-03-08,A1,1,2"
    assert imported(PROFIT, sales=lines) == {"A1": (2, 1), "B1": (1, 1)}


@pytest.mark.parametrize("more", ["Date", "Description"])
def test_a_code_of_letters_with_extreme_figures_is_no_total(more):
    rows = [f"{10001 + at},{at % 5 + 1},{at % 4 + 1.25}" for at in range(30)] + ["BANKFEE,5,4.25"]
    beside = "2026-03-02" if more == "Date" else "Some thing"
    assert "BANKFEE" in imported(PROFIT, sales="\n".join([f"Code,Qty,Price,{more}", *(f"{r},{beside}" for r in rows)]))


def test_a_reports_repeated_rows_count_once_unless_they_differ_or_are_asked_for():
    report = "SKU,Sold,Note\nA1,30,x\nB1,12,x\nC1,7,x\nB1,12,x\nD1,4,x"
    assert "row 5: is an exact repeat" in run(PROFIT, report=report).stderr
    assert figures()["B1"] == (12, 1)
    assert imported(f"{PROFIT} --add-up", report=report)["B1"] == (24, 1)
    assert imported(PROFIT, report=report.replace("12,x\nD1", "12,y\nD1"))["B1"] == (24, 1)


def test_a_tills_lines_may_be_alike_but_not_all_of_them():
    lines = [f"2026-03-0{2 + at % 7},A{at % 4},2" for at in range(12)]
    assert run(PROFIT, till="\n".join(["Date,SKU,Qty", *lines, lines[0]])).stderr == ""
    assert figures()["A0"] == (8, 1)
    assert "nearly every row twice" in run(PROFIT, till="\n".join(["Date,SKU,Qty", *lines, *lines])).stderr


@pytest.mark.parametrize(
    ("header", "product"), [("id,order_id/name,product_id/default_code,qty", "A1"), ("ID,Invoice,Name,Quantity", "A1")]
)
def test_a_lines_own_number_is_no_product(header, product):
    assert imported(PROFIT, lines=f"{header}\n1,S1,A1,2\n2,S1,B1,1\n3,S2,A1,3")[product] == (5, 1)


def test_a_number_that_may_be_a_lines_or_a_products_is_asked():
    text = "id,name,qty\n1,Tea,2\n2,Jam,1\n3,Tea,3\n4,Tea,1"
    assert offered(refusal(PROFIT, lines=text)) == ["--map product=name", "--map product=id"]
    assert imported(f"{PROFIT} --map product=name", lines=text) == {"Tea": (6, 1), "Jam": (1, 1)}


LISTINGS = """Date,Item Name,Variations,Quantity,Listing ID,SKU
2026-03-08,Fern print (framed),,1,71,
2026-03-02,Fern print,,2,71,
2026-03-03,Tote,Red,3,72,
2026-03-04,Tote,Blue,4,72,"""


def test_a_renamed_listing_is_one_product_with_its_newest_name():
    assert imported(PROFIT, sold=LISTINGS) == {"71": (3, 1), "72 Red": (3, 1), "72 Blue": (4, 1)}
    assert articles()["71"].description == "Fern print (framed)"
    assert '--map "product=Advert no"' in run(PROFIT, sold=LISTINGS.replace("Listing ID", "Advert no")).stderr


def test_a_web_shop_without_codes_goes_by_names_and_options():
    products = """Handle,Title,Option1 Value,Option2 Value,Variant SKU,Variant Price,Cost per item,Image Src
        cap,Cap,Small,Red,,9,4,a.jpg
        cap,,Small,Blue,,10,4,
        cap,,,,,,,b.jpg
        mug,Mug,Default Title,,,5,2,""".replace("  ", "")
    orders = """Name,Created at,Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku
        #1,2026-03-02,2,Cap - Small / Blue,10,
        #2,2026-03-08,1,Mug,5,""".replace("  ", "")
    assert imported(products=products, orders=orders) == {
        "Cap Small Red": (0, 5),
        "Cap Small Blue": (2, 6),
        "Mug": (1, 3),
    }
    assert "incomplete" not in run(products=products, orders=orders).stdout


@pytest.mark.parametrize("word", ["variable", "on request", "POA", "Tagespreis"])
def test_a_price_in_words_is_unknown_and_a_mistyped_one_is_refused(word):
    text = f"SKU,Sold,Price,Unit cost\nA1,1,{word},1\nB1,2,3,1\nC1,3,4,1"
    assert f'row 2: is without a figure under "Price" ("{word}")' in run(sales=text).stderr
    assert set(figures()) == {"B1", "C1"}
    assert '"2.5O" is not a finite number' in refusal(sales=text.replace(word, "2.5O"))


def test_a_row_at_a_price_of_0_counts_only_with_a_discount_or_a_total():
    text = "SKU,Qty,Price,Total,Discount amount\nA1,2,4,8,0\nA1,50,0,0,0\nA1,-9,0,,\nA1,1,4,0,4\nA1,1,0,4,0"
    assert "2 rows (3, 4): each is at a price of 0" in run(f"{SIZES} --set cost=1", till=text).stderr
    assert figures() == {"A1": (4, 2)}


def test_a_row_for_each_unit_needs_no_date_and_a_list_stays_a_list():
    till, options = "SKU,Price\nA1,3\nB1,2\nA1,3", f"{SIZES} --set quantity=1"
    assert imported(options, till=till, costs="SKU,Cost\nA1,1\nB1,1") == {"A1": (2, 2), "B1": (1, 1)}
    assert "quantity=1" not in refusal(options, costs="SKU,Price,Cost\nA1,3,1\nB1,2,1")


@pytest.mark.parametrize("header", ["Scans #", "Scan code count", "Verkoop nr"])
def test_any_header_can_be_named_as_the_demand(header):
    assert imported(f"{PROFIT} --map 'demand={header}'", sales=f"SKU,{header}\nA1,3") == {"A1": (3, 1)}


@pytest.mark.parametrize(("stem", "days"), [("d_", 4), ("Day ", 4), ("Sold day ", 4), ("Tag ", 4), ("Month ", 121.75)])
def test_a_numbered_column_for_each_period(stem, days):
    text = f"SKU,{stem}1,{stem}2,{stem}3,{stem}4\nA1,1,2,3,4"
    assert imported(PROFIT, sales=text) == {"A1": (70 / days, 1)}


@pytest.mark.parametrize("stem", first(1, ["P", "qty_", ""]))
def test_numbered_columns_of_unknown_periods_are_offered_together(stem):
    text = f"SKU,{stem}1,{stem}2,{stem}3,{stem}4\nA1,1,2,3,4\nB1,5,0,1,1"
    choices = offered(refusal(PROFIT, sales=text))[:3]
    assert [imported(f"{PROFIT} {choice}", sales=text)["A1"] for choice in choices] == [
        (17.5, 1),
        (2.5, 1),
        (70 / 121.75, 1),
    ]
    assert imported(f"{PROFIT} --map demand={stem}1..{stem}4 --period 14", sales=text)["A1"] == (5, 1)
    assert f'only "{stem}2" is read' in run(f"{PROFIT} --map demand={stem}2", sales=text).stderr


def test_several_years_of_days_fit_in_a_table():
    text = "\n".join(",".join(row) for row in (["SKU", *(f"d_{at + 1}" for at in range(600))], ["A1", *"1" * 600]))
    assert imported(PROFIT, sales=text) == {"A1": (7, 1)}


@pytest.mark.parametrize("branch", ["sales_store_code", "Selling outlet no", "Store"])
def test_a_yes_or_no_is_no_branch(branch):
    text = f"Date,Currency,In store,instore_flag,{branch},SKU,Qty\n2026-03-02,EUR,Y,1,4,A1,1\n"
    text += "2026-03-08,EUR,N,0,4,A1,2\n2026-03-08,EUR,Y,1,5,A1,4"
    (choice,) = offered(refusal(PROFIT, till=text))
    assert imported(f"{PROFIT} {choice}", till=text) == {"A1": (3, 1)}


def test_a_lines_total_is_never_offered_as_a_price():
    text = "Product,Group,RQty,Line total,TransTotal\nTea,Dry,3,7.50,9.90\nJam,Wet,1,2.40,9.90"
    assert [choice for choice in offered(refusal(till=text)) if "otal" in choice] == ['--map "revenue=Line total"']


def test_a_table_without_a_header_is_read_by_the_numbers_of_its_columns():
    text = "2026-03-02;A1;Green tea;3;2,50\n2026-03-05;B1;Plum jam;1;4,00\n2026-03-08;A1;Green tea;2;2,50"
    assert 'has no header row, so its columns are "column 1" ("2026-03-02"' in refusal(till=text)
    named = "--map 'product=column 2' --map 'demand=column 4' --map 'price=column 5' --set cost=1"
    assert imported(f"{SIZES} {named}", till=text) == {"A1": (5, 1.5), "B1": (1, 3)}


@pytest.mark.parametrize(
    "text",
    [
        "milk,bread\neggs\nbread,jam,milk,eggs\njam,tea,eggs",
        "milk,bread,,\neggs,,,\nbread,jam,milk,eggs\njam,tea,eggs,",
        "Receipt,Items\n1,milk,bread\n2,eggs\n3,bread,jam,milk,eggs\n4,jam,tea,eggs",
        "12,40\n7\n40,31,12,7\n31,9,7",
    ],
)
def test_a_list_of_baskets_is_named_as_one(text):
    said = refusal(PROFIT, baskets=text)
    assert "list of baskets" in said
    assert "quot" not in said


@pytest.mark.parametrize("inches", ["plg", "pulg", "pulg."])
def test_inches_in_spanish(inches):
    run("--shelves 1x1m", sales=f"Código,Vendido,Beneficio unitario,Ancho\nA1,1,1,10 cm\nB1,1,1,5 {inches}")
    assert articles()["B1"].width == pytest.approx(12.7)
