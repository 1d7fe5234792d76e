"""Brands, stacking, case sizes, refill intervals and the planner's own rules in a shop's exports."""

from pathlib import Path

import pytest

from tests.support.commands import apsa
from tests.support.exports import articles, offered, refusal, run, write

BAYS = "Bay,Level (from bottom),Width (cm),Traffic\n1,1,100,1\n1,2,100,1"
PLAIN = "Shelf,Width (cm)\nFront,100"


def sold(header, first, second=None):
    second = "," * header.count(",") if second is None else second
    return f"SKU,Units per week,Unit profit,Width (cm),{header}\nA1,3,1,10,{first}\nA2,4,1,10,{second}"


@pytest.mark.parametrize(
    ("column", "headers", "cell", "expected"),
    [
        ("brand", "Brand|Brand Name|brand_id|Merk|Marke|Marque|Marca", "Oatwick", "Oatwick"),
        ("max_stack", "Max Stack|Stacking|Max High|Vertical Facings|Stapelfaktor|Gerbage", "3", 3),
        ("case_size", "Case Pack|Units per case|VPE|Colisage|Uds/caja", "12", 12),
        ("refill_days", "replenishment_interval|Refill interval (days)|Nachfüllintervall", "3.5", 3.5),
        ("refill_days", "Replenishment cycle (weeks)", "2", 14),
        ("transfer", "Transfer rate (%)", "40", 0.4),
        ("transfer", "transfer", "0.4", 0.4),
        ("substitutes", "Substitutes", "Green tea", "Green tea"),
        ("max_level", "max_level|Highest level", "1", 1),
        ("on_shelf", "On shelf", "1-2", "1 2"),
    ],
)
def test_the_usual_headers_are_read(column, headers, cell, expected):
    for header in headers.split("|"):
        assert run("", sales=sold(header, cell), fixtures=BAYS).stderr == ""
        assert getattr(articles()["A1"], column) == expected, header


@pytest.mark.parametrize(
    ("header", "cell"),
    [("On shelf", "24"), ("On shelf", "yes"), ("Min level", "6"), ("Transfer", "12"), ("Stacking", "yes")],
)
def test_a_stock_lists_columns_are_no_rules(header, cell):
    run("", sales=sold(header, cell, cell), fixtures=BAYS)
    assert Path("store/products.csv").read_text().split()[0] == "product,demand,unit_profit,width,measured_in"


def test_brands_get_one_spelling_and_words_come_before_numbers():
    run("", sales=sold("Brand ID,Brand", "7,Oatwick", "7,OATWICK"), fixtures=BAYS)
    assert {article.brand for article in articles().values()} == {"Oatwick"}


def test_zero_and_a_dash_stand_for_unknown():
    run("", sales=sold("Brand,Max stack,Case size,Refill days", "-,0,0,n/a", "Zibbo,2,6,7"), fixtures=BAYS)
    first = articles()["A1"]
    assert (first.brand, first.max_stack, first.case_size, first.refill_days) == ("", 1, None, None)


def test_a_faulty_column_is_ignored_if_it_was_guessed_and_refused_if_it_was_named():
    files = {"sales": sold("Max stack", "1.5", "2"), "fixtures": BAYS}
    assert 'row 2, column Max stack: "1.5" must be a whole number' in run("", **files).stderr
    assert articles()["A2"].max_stack == 1
    assert '"1.5" must be a whole number' in refusal('--map "max_stack=Max stack"', **files)


def test_options_fill_the_blank_cells():
    run("--set refill_days=3 --set transfer=40% --set max_stack=2", sales=sold("Refill days", "7"), fixtures=BAYS)
    assert [(a.refill_days, a.transfer, a.max_stack) for a in articles().values()] == [(7, 0.4, 2), (3, 0.4, 2)]
    assert "below 1" in refusal("--set transfer=1", sales=sold("Refill days", "7"), fixtures=BAYS)


def test_a_lock_is_read_beside_todays_layout():
    files = {"sales": sold("Locked", "Y", "N"), "fixtures": BAYS}
    run("", **files, layout="Bay,Level,SKU,Facings\n1,1,A1,2")
    assert [article.locked for article in articles().values()] == [True, False]
    assert '"Locked" looks like an instruction' in run("", **files).stderr
    assert not articles()["A1"].locked


def test_limits_on_levels_are_warned_of_where_the_files_count_from_the_top():
    heard = run("", sales=sold("max_level", "1"), fixtures=BAYS.replace("bottom", "top")).stderr
    assert "max_level count from 1 at the floor" in heard


def test_an_unknown_shelf_of_a_product_is_refused():
    assert 'column On shelf: "Top" is not one of' in refusal("", sales=sold("On shelf", "Top"), fixtures=BAYS)


def test_a_picture_is_found_from_the_store():
    run("", sales=sold("Photo", r"packs\a1.png"), fixtures=BAYS)
    assert Path(articles()["A1"].image).resolve() == Path("packs/a1.png").resolve()


def test_a_plain_list_gets_these_columns_only_on_request():
    files = {"sales": sold("Brand,Max stack,Case size,Refill days", "Zibbo,2,6,7"), "fixtures": PLAIN}
    said = run("", **files)
    assert Path("store/products.csv").read_text().split()[0] == "product,demand,unit_profit,width,measured_in"
    assert said.stderr == "" and "Brand (the shelves have no bays or levels)" in said.stdout
    run(" ".join(option.rstrip(")") for option in offered(said.stdout)), **files)
    assert (articles()["A1"].case_size, articles()["A1"].refill_days) == (6, 7)
    run("--set transfer=0.3", sales=sold("refill_days", "7"), fixtures=PLAIN)
    assert (articles()["A1"].refill_days, articles()["A1"].transfer) == (7, 0.3)
    assert run("--map brand=Brand --set max_stack=2", **files).stderr.count("has no effect") == 2


def test_the_users_own_planograms_get_the_brands():
    Path("store").mkdir()
    Path("store/shelves.csv").write_text("planogram,level,capacity\nTea,1,100")
    apsa("import", *write(sales=sold("Brand,Planogram", "Zibbo,Tea")), "--out", "store")
    assert (articles()["A1"].brand, articles()["A1"].planogram) == ("Zibbo", "Tea")
