"""Sheets as planners lay them out: read rightly, or with a word of warning."""

from pathlib import Path

import openpyxl
import pytest

from apsa_cli import InputError, InputWarning, read_plan, read_store
from tests.support.folders import read_with

PRODUCTS = "product,potential,min_space,max_space\ntea,5,1,2\nrum,6,1,2\n"


def test_totals_and_subtotals_are_skipped(tiny):
    with pytest.warns(InputWarning, match="2 rows .* a row of totals"):
        store = read_with(tiny, products=PRODUCTS + "Drinks total,11,2,4\nsoap,1,1,1\nTotal,12,,\n")
    assert list(store.products_by_name) == ["tea", "rum", "soap"]


def test_a_product_called_total_stays(tiny):
    assert len(read_with(tiny, products=PRODUCTS + "Total yoghurt,7,2,3\nTotal,9,1,3\n").products) == 4


@pytest.mark.parametrize(
    ("cells", "traffic"), [(("60", "1"), [0.6, 0.01]), (("0.6", "1"), [0.6, 1]), (("60", "5%"), [0.6, 0.05])]
)
def test_a_percent_sign_in_the_header(tiny, cells, traffic):
    store = read_with(tiny, shelves="shelf,segment,capacity,Traffic (%)\ns,1,4,{}\ns,2,4,{}\n".format(*cells))
    assert [segment.traffic for segment in store.shelves[0].segments] == traffic


@pytest.mark.parametrize(
    ("tables", "line"),
    [
        (
            {"products": PRODUCTS.replace("max_space", "max_space,Must stock")},
            '"Must stock" is ignored; did you mean "required"',
        ),
        ({"products": PRODUCTS + "Tea,1,1,1\n"}, '"tea" and "Tea" are taken for two products'),
        ({"products": PRODUCTS + "8.7104E+12,1,1,1\n"}, "looks like a code that was rounded"),
        ({"products": PRODUCTS + "gin,1e12,1,1\n"}, '"gin" is over a million times the usual one'),
        ({"our rules": "rule,product,other\n"}, '"our rules.csv" is ignored'),
    ],
)
def test_what_may_not_be_meant_is_a_warning(tiny, tables, line):
    (tiny / "rules.csv").unlink()
    with pytest.warns(InputWarning, match=line):
        read_with(tiny, **tables)


@pytest.mark.parametrize(
    ("products", "line"),
    [
        (PRODUCTS + "gin;7;1;2\n", 'row 4: holds only "gin;7;1;2"'),
        (PRODUCTS + ",12,,\n", 'row 4: holds only "12"'),
        (PRODUCTS + "4.00638E+12,1,1,2\n4.00638E+12,2,1,3\n", "2 codes.*rounded to scientific notation"),
        (PRODUCTS + '"4,00638E+12",1,1,2\n"5,4E+11",2,1,3\n', "2 codes.*rounded to scientific notation"),
        (PRODUCTS + "4006380000000,1,1,2\n4006380000000,2,1,3\n", "2 codes.*rounded to scientific notation"),
        ("<html><table><tr><td>product</td></tr></table></html>", "is a web page"),
        ("Spring\nItem,Min width\ntea,1\n", 'row 2 has "Item", "Min width"'),
        (PRODUCTS.replace("product", "Article"), 'if "Article" is meant, rename it'),
    ],
)
def test_what_cannot_be_used_is_one_clear_line(tiny, products, line):
    with pytest.raises(InputError, match=line) as error:
        read_with(tiny, products=products)
    assert len(error.value.problems) == 1


def test_headings_and_notes_are_skipped_unless_a_rule_needs_them(tiny):
    products = PRODUCTS.replace("tea", "HOT DRINKS,,,\ntea").replace("rum", ",Spirits\nrum") + "Source: the till\n"
    with pytest.warns(InputWarning, match='3 rows \\(2 "HOT DRINKS", 4 "Spirits", 6 "Source: the till"\\)'):
        assert list(read_with(tiny, products=products).products_by_name) == ["tea", "rum"]
    with pytest.raises(InputError, match='row 4: holds only "gin"'):
        read_with(tiny, products=PRODUCTS + "gin,,,\n", rules="rule,product,other\napart,gin,tea\n")


def test_a_name_in_another_case_is_matched_if_only_one_fits(tiny):
    store = read_with(tiny, products=PRODUCTS + "Sıvı  Sabun,1,1,1\n", rules="rule,product,other\nL,TEA,SIVI SABUN\n")
    assert (store.rules[0].product, store.rules[0].other) == ("tea", "Sıvı  Sabun")
    Path("plan.csv").write_text("shelf,segment,product,space\nBACK,1,Rum,2\n")
    assert read_plan("plan.csv", store).shelf_of() == {"rum": "back"}
    with pytest.raises(InputError, match='"TEA" is not a product'):
        read_with(tiny, products=PRODUCTS + "Tea,1,1,1\n", rules="rule,product,other\nL,TEA,rum\n")


@pytest.mark.parametrize(
    ("starts", "read"), [(("2", "0"), [2, 0]), (("left", "0"), [None] * 2), (("1,200", "0"), [None] * 2)]
)
def test_a_start_that_cannot_be_read_refuses_no_plan(tiny, starts, read):
    Path("plan.csv").write_text(
        "shelf;segment;product;space;start\nback;1;milk;2;{}\nback;1;soap;2;{}\n".format(*starts)
    )
    assert [placed.start for placed in read_plan("plan.csv", read_store(tiny)).placements] == read


def test_a_shelf_in_two_spellings_names_that_cause(tiny):
    with pytest.raises(InputError, match='spell it like "FRONT"'):
        read_with(tiny, shelves="shelf,segment,capacity,traffic\nFRONT,1,4,0.5\nFront,2,4,0.5\n")


def test_a_plan_is_found_on_a_sheet_of_any_name(tiny):
    book = openpyxl.Workbook()
    book.active.append(["product", "min_space"])
    today = book.create_sheet("Today")
    book.save("book.xlsx")
    with pytest.raises(InputError, match='no sheet is named "plan"'):
        read_plan("book.xlsx", read_store(tiny))
    today.append(["Shelf", "Segment", "Product", "Space"])
    today.append(["back", 1, "soap", 2])
    book.save("book.xlsx")
    assert read_plan("book.xlsx", read_store(tiny)).shelf_of() == {"soap": "back"}
