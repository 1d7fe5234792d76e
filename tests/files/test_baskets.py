"""The forms of a table of baskets. Each is read right or refused, and never as another."""

import random
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from apsa_cli import InputError, Product, read_store
from apsa_cli.files.output import csv_text, write_tables
from apsa_cli.files.routes.stores import tables_of
from apsa_cli.files.workbooks import workbook_bytes
from tests.support.drawn_floors import walked_store
from tests.support.folders import warnings_of
from tests.support.sampling import first

NAMES, NUMBERS = ("milk", "soap", "tea"), tuple(map(str, range(10)))
BASKETS = (("milk", "soap"), ("tea",), ("milk", "soap", "tea"))


def write_store_of(names):
    store = replace(walked_store(), products=[Product(name, 1, 1, 2, fast_mover=True) for name in names])
    write_tables(Path("store"), tables_of(store))


def read_from(content):
    Path("store/baskets.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_store("store", model="routes").baskets


def baskets_in(text, names=NAMES):
    """A slash parts the rows."""
    write_store_of(names)
    return read_from(text.replace("/", "\n"))


@pytest.mark.parametrize(
    "text",
    [
        "basket,product/a,milk/b,tea/c,milk/a,SOAP/c,soap/a,milk/c,tea",
        "My till//Item Name;Qty;Receipt No./milk;2;1/soap;0,5;1.0/tea;;2/milk;1;3/soap;1;3/tea;1;3",
        "order_id,sku,description,date/1,11,milk,May 2/1,12,soap,May 2/2,13,tea,/3,11,milk/3,12,soap/3,13,tea",
        ",id,product/0,1,milk/1,1,soap/2,2,tea/,id,product/3,3,milk/4,3,soap/5,3,tea",
        "1,milk/１,soap/2,tea/3,milk/3,soap/3,tea",
        "milk,soap/tea/milk,soap,tea",
        "sep=;/;milk;soap;NA//;tea;;/;milk; soap;tea;milk",
        "T1\tmilk\tsoap/T2\ttea/T3\tmilk\tsoap\ttea",
        "basket/1,milk,soap/2,tea/3,milk,soap,tea",
        "basket,items/a,milk,soap/b,tea/c,milk,soap,tea",
        "TID;Items/1;milk, soap/2;tea/3;['milk', 'soap', 'tea']",
        "Item 1,Item 2/milk,soap/tea/milk,soap,tea",
        "Item(s),Item 1,Item 2,Item 3/2,milk,soap,/1,tea,,/3,milk,soap,tea",
        "customer,product,product,product/7,milk,soap/7,tea/7,milk,soap,tea",
        ",V1,V2,V3/1,milk,soap,NA/2,tea,NA,NA/3,milk,soap,tea",
        ",0,1,2/0,milk,soap,/1,tea,,/2,milk,soap,tea",
        "milk,soap,tea/1,1,0/0,0,1/1,1,1",
        ",milk,soap,tea/0,True,True,False/1,False,False,True/2,True,True,True",
        "basket,date,Milk,soap,tea,total/1,May 2,2,1,,3/2,May 2,,,4,4/3,May 3,x,x,x,3",
    ],
)
def test_each_form_gives_the_same_baskets(text):
    assert baskets_in(text) == BASKETS
    assert warnings_of(baskets_in, text) == []


@pytest.mark.parametrize(
    ("text", "names", "baskets"),
    [
        ("basket,product/1,1/1,2/2,1", NUMBERS, "1 2/1"),
        ("basket,product/1,x/1,y/2,x", "xy", "x y/x"),
        ("basket,product/1,basket/2,product", ["basket", "product"], "basket/product"),
        ("item 1,item 2/1,2/2,3.0", NUMBERS, "1 2/2 3"),
        ("Item(s),Item 1,Item 2/2,5,6/1,7", NUMBERS, "5 6/7"),
        ("3,5,7/4/3,9", NUMBERS, "3 5 7/4/3 9"),
        ("1,101,102/2,102", ["101", "102"], "101 102/102"),
        ("3,4,5/1,0,1/0,1,0", NUMBERS, "3 5/4"),
        ("milk,soap/soap,tea", NAMES, "milk soap/soap tea"),
        ("milk,soap", NAMES, "milk soap"),
        ("milk, whole;tea/NA", ["milk, whole", "tea", "NA"], "milk, whole tea/NA"),
    ],
)
def test_names_that_look_like_ids_or_headers_are_products(text, names, baskets):
    assert "/".join(map(" ".join, baskets_in(text, names))) == baskets


@pytest.mark.parametrize(
    ("text", "names", "fault"),
    [
        ("basket,product/1,milk//1,saop", NAMES, 'baskets.csv, cell B4: "saop" is not a product .* mean "soap"'),
        ("caviar/milk,soap", NAMES, 'cell A1: "caviar" is not a product .* if this row is a title or a header'),
        ("milk,soap/caviar,tea", NAMES, 'cell A2: "caviar" is not a product'),
        ("anna,milk/bob,tea", NAMES, 'cell A1: "anna" is not a product .* add a header'),
        ("1,milk/2,tea/soap2 x,tea", NAMES, 'cell A3: "soap2 x" is unlike the other ids'),
        ("1;milk,soap,tea/2;tea,soap", NAMES, 'cell A1: "1;milk" is not a product'),
        ("basket,product/1,7", ["007"], 'cell B2: "7" is not a product of the store; did you mean "007"'),
        ("basket,product/1,8.7104E+12", NAMES, "cell B2: .* rounded to scientific notation"),
        ("basket,product/8.7104E+12,milk", NAMES, "cell A2: .* rounded to scientific notation"),
        ("basket,product/1,milk/,soap", NAMES, "cell A3: is empty; write the basket in each of its rows"),
        ("basket,product/1,milk,soap", NAMES, 'cell C2: "soap" has no header'),
        ("basket,product,also/1,milk,soap", NAMES, "cell C1: this column holds products"),
        ("Member_number,Date,itemDescription/1,May 2,milk", NAMES, 'row 1: the column "basket" is missing'),
        ("basket,thing/1,milk", NAMES, 'row 1: the column "product" is missing'),
        ("order,invoice,product/1,1,milk", NAMES, '"order", "invoice" may each be the basket'),
        ("basket,item,sku/1,1,5", NUMBERS, '"item", "sku" may each be the product'),
        ("1,milk,2/1,soap,1", NAMES, "cell A1: the ids in this column recur"),
        ("1,5/1,6/2,5", NUMBERS, "cell A1: the numbers in this column may be products or the baskets' ids"),
        ("1,5,6/2,7/3,8,9", NUMBERS, "may be products or the baskets' ids"),
        ("0,1,2/5,6/7", NUMBERS, "row 1: may be a basket or the columns' numbers"),
        ("4,5/1,0/0,1", NUMBERS, "may be a matrix of amounts or lists of products"),
        ("4,5,6/2,,3/,2/3", NUMBERS, "its numbers may be amounts or products"),
        ("milk,caviar,tea/1,0,1/0,1,1", NAMES, 'cell B1: "caviar" is not a product'),
        ("caviar,milk,tea/1,0,1/0,1,1", NAMES, 'cell A1: "caviar" is not a product'),
        ("milk,soap,tea/1,0,1/0,maybe,1", NAMES, 'cell B3: "maybe" is not an amount'),
        ("milk,soap,caviar/1,0,1/0,1,maybe", NAMES, 'cell C1: "caviar" is not a product'),
        ("basket,product/1,milk/n.a.,tea", NAMES, 'cell A3: "n.a." is no basket'),
        ("basket,product/#REF!,milk", NAMES, 'cell A2: "#REF!" is no basket'),
        ("basket,product/1,/2,", NAMES, "has no baskets with a product"),
        ("basket,product", NAMES, "has no baskets; the routes model needs"),
        ("", NAMES, "has no baskets"),
    ],
)
def test_a_faulty_or_ambiguous_table_is_refused(text, names, fault):
    with pytest.raises(InputError, match=fault):
        baskets_in(text, names)


@pytest.mark.parametrize(
    ("row", "count", "fault"), [("milk/", 50_001, "50,000 baskets"), ("0,1,2,3,4/", 38_001, "190,000 items")]
)
def test_too_many_baskets_are_refused(row, count, fault):
    with pytest.raises(InputError, match=f"more than the limit of {fault}; give a random sample"):
        baskets_in("item 1,item 2/" + row * count, NAMES + NUMBERS)


@pytest.mark.parametrize(
    ("text", "baskets", "warning"),
    [
        ("basket,product,qty/1,milk,1/1,soap,-1/1,tea,0", [["milk"]], "not counted as bought"),
        ("basket,product,price/1,milk,2/Total,,2", [["milk"]], 'row 3 "Total": is skipped'),
        ("basket,product/1,milk/2,", [["milk"], []], 'row 3 "2": is read as a shopper who bought none'),
        ("basket,product,date/1,milk,May 2/1,tea,May 3", [["milk", "tea"]], "cell C3: differs from row 2"),
        ("milk/soap//tea", [["milk"], ["soap"], ["tea"]], "each row is read as a basket of one product"),
        ("basket,milk,tea/1,1,0/2,0,0/Total,1,0", [["milk"], []], "skipped as a summary"),
    ],
)
def test_doubtful_rows_are_a_warning(text, baskets, warning):
    assert list(map(list, baskets_in(text))) == baskets
    (heard,) = warnings_of(baskets_in, text)
    assert warning in heard


def test_a_weight_beside_a_list_is_not_dropped_in_silence():
    (heard,) = warnings_of(baskets_in, 'basket,items,count/1,"milk, soap",90/2,tea,10')
    assert "cell C1: this column is no weight" in heard


def test_a_misspelt_product_in_a_matrix_is_not_taken_for_a_second_column_of_ids():
    with pytest.raises(InputError, match='cell B1: "sope" is not a product'):
        baskets_in("basket,sope,milk/1,1,1/2,2,1/3,0,1")


def forms_of(baskets, names, draw):
    """Return the tables whose header settles their form, and the others."""
    ids = draw.choice([range(len(baskets)), range(1, len(baskets) + 1), draw.sample(range(1, 60), len(baskets))])
    long = [(key, name) for key, basket in zip(ids, baskets, strict=True) for name in basket]
    mixed = draw.sample(long, len(long))
    wide = [(key, *basket) for key, basket in zip(ids, baskets, strict=True)]
    items = [f"item {at + 1}" for at in range(max(map(len, baskets)))]
    matrix = pd.DataFrame([[name in basket for name in names] for basket in baskets], columns=names)
    frames = [
        pd.DataFrame(dict(enumerate(basket)) for basket in baskets),
        matrix,
        matrix.astype(int),
        matrix.astype(int) * 2,
    ]
    headed = [[("basket", "product"), *mixed], [("basket", *items), *wide], [items, *baskets]]
    others = [long, mixed, wide, baskets, [(len(basket), *basket) for basket in baskets]]
    return headed, others + [
        [line.split(",") for line in frame.to_csv(index=index).splitlines()]
        for frame in frames
        for index in (False, True)
    ]


@pytest.mark.parametrize("seed", first(4, range(120)))
def test_no_form_is_misread_as_another(seed):
    draw = random.Random(seed)
    name_of = ["p{}".format, str, lambda j: str(j + 1), lambda j: str(8710400000000 + j)][seed % 4]
    names = list(map(name_of, range(draw.choice([6, 15, 70]))))
    most = draw.choice([2, 3, 6])
    baskets = [draw.sample(names, draw.randint(1, most)) for _ in range(draw.choice([4, 10, 30]))]
    write_store_of(names)
    headed, others = forms_of(baskets, names, draw)
    for rows in headed + others:
        try:
            found = read_from(workbook_bytes({"Sheet1": rows}) if seed % 5 == 4 else csv_text(rows))
        except InputError:
            assert rows not in headed
            assert seed % 4 or rows is others[4]
        else:
            assert sorted(map(sorted, found)) == sorted(map(sorted, baskets)), csv_text(rows)
