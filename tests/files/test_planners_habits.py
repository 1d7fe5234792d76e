"""Sheets as planners lay them out: read rightly, or with a word of warning."""

import openpyxl
import pytest

from apsa_cli import InputError, InputWarning, read_plan, read_store

PRODUCTS = "product,potential,min_space,max_space\ntea,5,1,2\nrum,6,1,2\n"


def read(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return read_store(folder)


def test_totals_and_subtotals_are_skipped(tiny):
    with pytest.warns(InputWarning, match="row of totals") as warnings:
        store = read(tiny, products=PRODUCTS + "Drinks total,11,2,4\nsoap,1,1,1\nTotal,12,,\n")
    assert list(store.products_by_name) == ["tea", "rum", "soap"]
    assert len(warnings) == 2


def test_a_product_called_total_stays(tiny):
    assert len(read(tiny, products=PRODUCTS + "Total yoghurt,7,2,3\nTotal,9,1,3\n").products) == 4


@pytest.mark.parametrize(
    ("cells", "traffic"), [(("60", "1"), [0.6, 0.01]), (("0.6", "1"), [0.6, 1]), (("60", "5%"), [0.6, 0.05])]
)
def test_a_percent_sign_in_the_header(tiny, cells, traffic):
    store = read(tiny, shelves="shelf,segment,capacity,Traffic (%)\ns,1,4,{}\ns,2,4,{}\n".format(*cells))
    assert [segment.traffic for segment in store.shelves[0].segments] == traffic


@pytest.mark.parametrize(
    ("tables", "line"),
    [
        (
            {"products": PRODUCTS.replace("max_space", "max_space,Must stock")},
            '"Must stock" is ignored; did you mean "required"',
        ),
        ({"products": PRODUCTS + "Tea,1,1,1\n"}, '"tea" and "Tea" are taken for two products'),
        ({"our rules": "rule,product,other\n"}, '"our rules.csv" is ignored'),
    ],
)
def test_what_may_not_be_meant_is_a_warning(tiny, tables, line):
    (tiny / "rules.csv").unlink()
    with pytest.warns(InputWarning, match=line):
        read(tiny, **tables)


@pytest.mark.parametrize(
    ("products", "line"),
    [
        ("product,potential,Min Space (cm),Max Space (mm)\ntea,5,1,2\n", "differ in unit"),
        (PRODUCTS + "BAKERY,,,\n", 'row 4: holds only "BAKERY"'),
        ("Spring\nItem,Min width\ntea,1\n", 'row 2 has "Item", "Min width"'),
        (PRODUCTS.replace("product", "Article"), 'if "Article" is meant, rename it'),
    ],
)
def test_what_cannot_be_used_is_one_clear_line(tiny, products, line):
    with pytest.raises(InputError, match=line) as error:
        read(tiny, products=products)
    assert len(error.value.problems) == 1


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
