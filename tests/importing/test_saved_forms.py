"""Each shape of export gives the same store, however it was saved."""

import csv
import io
from datetime import date
from pathlib import Path

import pytest

from apsa_cli import read_store
from apsa_cli.files.workbooks import workbook_bytes
from tests.support.commands import apsa
from tests.support.exports import SIZES, figures
from tests.support.folders import contents
from tests.support.sampling import first

JUNE = [date(2026, 6, day) for day in (1, 9, 14)]
SHAPES = {
    "till lines": (
        ["--where", "Branch=Zürich"],
        {"0041": (4, 0.375), "0052": (600, 0.5)},
        [
            ("Branch", "Date", "Item Code", "Description", "Quantity", "Unit Price", "COGS", "Line Total"),
            ("Zürich", JUNE[0], "0041", "Crème; 1 l", 3, 1.25, 2.55, 3.75),
            ("Genève", JUNE[0], "0041", "Crème; 1 l", 2, 1.25, 1.7, 2.5),
            ("Zürich", JUNE[1], "0041", "Crème; 1 l", -1, 1.25, -0.85, -1.25),
            ("Zürich", JUNE[1], "0052", 'Pâté, 4"', 1200, 1.5, 1200.0, 1800.0),
            ("Zürich", JUNE[2], "0041", "Crème; 1 l", 6, 1.25, 5.1, 7.3),
        ],
    ),
    "weekly movement": (
        ["--where", "STORE=2"],
        {"401": (3.5, 0.5), "403": (15, 0.4)},
        [
            ("STORE", "UPC", "WEEK", "MOVE", "QTY", "PRICE", "PROFIT"),
            (2, 401, 101, 0, 1, 0, 0),
            (2, 401, 102, 7, 1, 1.6, 31.25),
            (2, 403, 101, 19, 3, 3.2, 37.5),
            (2, 403, 102, 11, 3, 3.2, 37.5),
            (5, 403, 102, 40, 3, 3.2, 37.5),
        ],
    ),
    "web shop": (
        [],
        {"T-50": (31, 2.1), "T-100": (12, 3.4)},
        [
            ("Handle", "Title", "Type", "Option1 Value", "Variant SKU", "Variant Price", "Cost per item", "Image Src"),
            ("tea", "Thé vert", "Thé", "50 g", "T-50", 3.5, 1.4, "a.jpg"),
            ("tea", None, None, "100 g", "T-100", 6.0, 2.6, None),
            ("tea", None, None, None, None, None, None, "b.jpg"),
            ("beans", "Café", "Café", "1 kg", "C-1000", 24.0, None, None),
        ],
        [("Product variant SKU", "Net items sold"), ("T-50", 31), ("T-100", 12), ("C-1000", 7), ("GIFT", 3)],
    ),
    "planogram": (
        [],
        {"840": (17, 0.375), "841": (52, 0.396)},
        [
            ("Nivel", "Posición", "Código", "Ancho (cm)", "Frentes", "Venta semanal (uds)", "Precio", "Margen %"),
            (2, 1, 840, 11, 3, 17, 1.25, 30),
            (1, 1, 841, 8.5, 2, 52, 1.8, 22),
        ],
    ),
    "shelf study": (
        [],
        {"106": (7, 0.78), "107": (14, -0.1)},
        [
            (None, "id", "width", "monthly_demand", "price", "unit_margin", "blocking_field", "min_facing"),
            (0, 106, 100.5, 30.4375, 1.25, 0.78, 424, 0),
            (1, 107, 90, 60.875, 1.39, -0.1, 424, 1),
        ],
        [
            (None, "module", "id", "level", "total_width", "total_length", "product_max_unit_weight"),
            (0, "K16", 1524648214111, 2, 3600, 800, 15),
            (1, "K16", 1524648214111, 1, 3600, 600, 1.5),
        ],
    ),
}


def delimited(rows, delimiter=",", dates="%Y-%m-%d", decimals=None, **dialect):
    def shown(cell):
        if isinstance(cell, float) and decimals:
            return f"{cell:,}".translate(str.maketrans(",.", decimals))
        return cell.strftime(dates) if isinstance(cell, date) else cell

    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, **dialect).writerows([map(shown, row) for row in rows])
    return stream.getvalue()


TITLE = [("Bäckerei Müller, Übersicht",), ("Printed", "today"), ()]
FORMS = {
    "everything at once": lambda rows: delimited(TITLE + rows, ";", "%d.%m.%Y", ".,").encode("cp1252"),
    "UTF-16 with tabs": lambda rows: delimited(rows, "\t", "%m/%d/%Y %H:%M", ",.").encode("utf-16"),
    "quoted, with a mark": lambda rows: delimited(rows, ",", "%d %b %y", " ,", quoting=csv.QUOTE_ALL).encode(
        "utf-8-sig"
    ),
    "sep= and old line ends": lambda rows: ("sep=|\r" + delimited(rows, "|", lineterminator="\r")).encode(),
    "gaps and a repeated header": lambda rows: delimited(
        [(None, *row) for row in (*rows[:2], (), rows[0], *rows[2:], (), ("End of report",))]
    ).encode(),
    "workbook": lambda rows: workbook_bytes({"Notes": [("Read me",)], "Data": TITLE + rows}),
}


def store_from(shape, save, out):
    options, _, *tables = SHAPES[shape]
    for at, rows in enumerate(tables):
        Path(f"{at}.txt").write_bytes(save(rows))
    sizes = SIZES.split() * (shape not in ("planogram", "shelf study"))
    apsa("import", *(f"{at}.txt" for at in range(len(tables))), "--out", out, *options, *sizes)
    return {name: content for name, content in contents(out).items() if name.endswith(".csv")}


@pytest.mark.parametrize("shape", first(1, SHAPES))
def test_each_shape_gives_its_figures_in_every_form(shape):
    plain = store_from(shape, lambda rows: delimited(rows).encode(), "plain")
    assert figures("plain") == SHAPES[shape][1]
    assert read_store("plain").shelves
    for at, (form, save) in enumerate(FORMS.items()):
        assert store_from(shape, save, f"form{at}") == plain, form


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"SKU,Sold,Unit profit\n", "has no rows"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"<html><table>", "is a web page"),
        (b"PK\x03\x04 broken", "not a readable workbook"),
        (b'SKU,Name,Sold,Unit profit\nA1,"Tea,7,1\nA2,Jam,3,1\n', "row 2: a quotation mark opens here"),
        (b'SKU,Name,Sold,Unit profit\nA1,"Tea,7,1\nA2,"Jam,3,1\n', "row 2: a stray quotation mark"),
    ],
)
def test_a_file_that_cannot_be_read_is_named_with_the_cause(content, cause):
    Path("sales.csv").write_bytes(content)
    message = apsa("import", "sales.csv", "--out", "store", *SIZES.split(), status=2).stderr
    assert "sales.csv" in message
    assert cause in message
