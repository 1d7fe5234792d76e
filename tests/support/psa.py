"""Writes made-up .psa files, a row at a time. The lengths of the rows are those of version 2017.2."""

from pathlib import Path

UPC, ID, BOTH = range(3)
INCHES, CENTIMETRES = range(2)
TRAY, CASE = 1, 2
CHEST, ROD, PEGBOARD, SIGN = 1, 4, 7, 11
_LENGTHS = {"Project": 216, "Product": 274, "Planogram": 263, "Performance": 150, "Segment": 52}


def row(kind, cells):
    texts = [kind, *[""] * (_LENGTHS.get(kind, 167) - 1)]
    for at, cell in cells.items():
        texts[at] = str(cell).replace("\\", "\\\\").replace(",", "\\,").replace('"', '\\"').replace("\n", "\\r\\n")
    return ",".join(texts)


def codes(number):
    """Product 1 has the UPC 04000001 and the ID P1. A pair gives both codes as they are."""
    return dict(enumerate(number if isinstance(number, tuple) else (f"04{number:06}", f"P{number}"), 1))


def project(key=ID, days=7, units=CENTIMETRES, more=None):
    return row("Project", {1: "Shop", 3: key, 5: days, 12: units} | (more or {}))


def product(number, size=(10, 20, 5), movement=14, price=2, case_cost=6, case_size=4, name="Pack", group="", more=None):
    cells = {3: name, 13: group, 33: price, 34: case_cost, 36: movement, 60: case_size}
    return row("Product", codes(number) | dict(enumerate(size, 5)) | cells | (more or {}))


def planogram(name="Tea", height=150):
    return row("Planogram", {1: name, 4: height})


def performance(number, movement=0, price=0, case_cost=0):
    return row("Performance", codes(number) | {4: price, 5: case_cost, 7: movement})


def segment(start=0, width=100):
    return row("Segment", {4: width, 10: start})


def fixture(x=0, y=10, width=100, kind=0, depth=40, usable_height="", more=None):
    return row("Fixture", {1: kind, 4: x, 5: width, 6: y, 7: 2, 9: depth, 23: usable_height} | (more or {}))


def position(number, x=0, wide=1, high=1, style=0, orientation=0, more=None):
    cells = {4: x, 13: style, 14: wide, 15: high, 16: 1, 29: orientation}
    return row("Position", codes(number) | cells | (more or {}))


def psa_text(*rows, code_page=1252):
    """The first row is row 4 of the file."""
    return "\r\n".join(["PROSPACE SCHEMATIC FILE", "; Version 2017.2.0", f"; Codepage={code_page}", *rows, ""])


def write_psa(name, *rows):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(psa_text(*rows).encode("cp1252"))
    return name


def one_shelf(name, title, *numbers, first=None, **figures):
    """A planogram of one shelf, with a facing of each of these products."""
    products = [product(number, **figures) for number in numbers]
    positions = [position(number, 10 * at) for at, number in enumerate(numbers)]
    return write_psa(name, first or project(), *products, planogram(title), fixture(), *positions)
