"""A file reads like the clean one, however it was saved."""

import csv
import io
import warnings
from pathlib import Path

import openpyxl
import pytest

from apsa_cli import InputError, InputWarning, Product, Rule, Segment, Shelf, Store, read_store

TABLES = {
    "products": [
        ["product", "demand", "unit_profit", "impulse_rate", "min_space", "max_space", "fast_mover"],
        ["Crème brûlée", "1200", "0.5", "0.25", "1.5", "4", "true"],
        ["007", "300", "-1.25", "1", "0", "2", "false"],
        ["NA", "8", "2", "0.5", "1", "2.5", "false"],
        ["1e3", "8", "2", "0.5", "1", "2.5", "false"],
    ],
    "shelves": [["shelf", "segment", "capacity", "traffic"], ["01", "1", "4", "0.8"], ["01", "2", "2.5", "0.07"]],
    "rules": [["rule", "product", "other"], ["L", "007", "Crème brûlée"]],
}
CLEAN = Store(
    "store",
    (
        Product("Crème brûlée", 150, 1.5, 4, fast_mover=True),
        Product("007", -375, 0, 2),
        Product("NA", 8, 1, 2.5),
        Product("1e3", 8, 1, 2.5),
    ),
    (Shelf("01", (Segment(4, 0.8), Segment(2.5, 0.07))),),
    (Rule("L", "007", "Crème brûlée"),),
)


def saved(encoding="utf-8", delimiter=",", newline="\n", before="", spelt=None, rows=lambda rows: rows):
    Path("store").mkdir()
    for name, table in TABLES.items():
        stream = io.StringIO()
        cells = [[(spelt or {}).get(cell, cell) for cell in row] for row in table]
        csv.writer(stream, delimiter=delimiter, lineterminator=newline).writerows(rows(cells))
        Path("store", f"{name}.csv").write_bytes((before + stream.getvalue()).encode(encoding))
    return "store"


COMMAS = {cell: cell.replace(".", ",") for table in TABLES.values() for row in table for cell in row}
FORMS = {
    "clean": {},
    "byte-order mark": {"encoding": "utf-8-sig", "newline": "\r\n"},
    "UTF-16 with tabs": {"encoding": "utf-16", "delimiter": "\t", "newline": "\r\n"},
    "UTF-16 without a mark": {"encoding": "utf-16-be"},
    "old Mac line ends": {"newline": "\r"},
    "sep line": {"delimiter": ";", "before": "sep=;\r\n"},
    "decimal commas": {"delimiter": ";", "spelt": COMMAS | {"1200": "1.200", "0.5": "0,50"}},
    "quoted decimal commas": {"spelt": COMMAS},
    "thousands and money": {"spelt": {"1200": "1,200", "-1.25": "($1.25)", "300": "300.00"}},
    "spaces and euros": {"delimiter": ";", "spelt": COMMAS | {"1200": "1\u202f200", "-1.25": "−1,25 €"}},
    "percentages": {"spelt": {"0.25": "25%", "0.07": "7 %", "0.8": "80%"}},
    "title rows": {"before": "Our products, spring\n\n,,\n"},
    "empty rows and columns": {"rows": lambda rows: [line for row in rows for line in (["", *row, ""], [])]},
    "padding": {"rows": lambda rows: [[f" {cell}\xa0" for cell in row] for row in rows]},
    "headers": {"spelt": {"min_space": "Min Space (ft)", "product": "PRODUCT", "unit_profit": "Unit-Profit"}},
    "no-break spaces": {"spelt": {"Crème brûlée": "Crème\xa0brûlée"}},
    "x and blank": {"spelt": {"true": "x", "false": ""}},
    "yes and no": {"spelt": {"true": "Yes", "false": "NO", "L": "Apart"}},
    "decomposed accents": {"spelt": {"Crème brûlée": "Cre\u0300me bru\u0302le\u0301e"}},
    "segments out of order": {"rows": lambda rows: rows if len(rows) > 3 else [rows[0], *rows[:0:-1]]},
}


@pytest.mark.parametrize("form", FORMS)
def test_text_forms(form):
    with warnings.catch_warnings(action="error"):
        assert read_store(saved(**FORMS[form])) == CLEAN


@pytest.mark.parametrize(("encoding", "name"), [("cp1252", "Crème brûlée"), ("cp1251", "Молоко пастеризованное")])
def test_a_code_page_is_read_and_told(encoding, name):
    with pytest.warns(InputWarning, match=encoding):
        assert read_store(saved(encoding, spelt={"Crème brûlée": name})).products[0].name == name


def test_a_workbook_with_a_title_merged_cells_and_formatted_numbers():
    book = openpyxl.Workbook()
    for name, table in TABLES.items():
        sheet = book.create_sheet(name.title())
        sheet.append([f"Our {name}"])
        for row in table:
            sheet.append(row)
    book["Products"]["A4"], book["Products"]["B3"], book["Products"]["G3"] = 7, 1200, True
    book["Products"]["A4"].number_format = "000"
    book["Shelves"].merge_cells("A3:A4")
    book.save("store.xlsx")
    assert read_store("store.xlsx") == CLEAN

    book["Products"]["B3"] = "=600*2"
    book.save("store.xlsx")
    with pytest.raises(InputError, match=r"sheet Products, row 3, column demand.*formula with no saved value"):
        read_store("store.xlsx")


def test_a_number_that_reads_two_ways_is_never_guessed():
    folder = Path(saved())
    (folder / "rules.csv").unlink()
    (folder / "products.csv").write_text("product;potential;min_space;max_space\ntea;1,200;1;2\n")
    with pytest.raises(InputError, match=r'row 2, column potential: "1,200" is ambiguous'):
        read_store(folder)


def test_a_misspelt_optional_column_is_a_warning():
    with pytest.warns(InputWarning, match='"fast_movr" is ignored; did you mean "fast_mover"'):
        read_store(saved(spelt={"fast_mover": "fast_movr"}))


def test_a_stray_byte_in_utf8_is_named_and_garbles_nothing():
    path = Path(saved(), "products.csv")
    path.write_bytes(path.read_bytes().replace(b"NA", b"N\xe9"))
    with pytest.raises(InputError, match="line 4: a character is not UTF-8"):
        read_store("store")
