"""Bays and levels in a shop's exports become planograms."""

from dataclasses import replace
from pathlib import Path

import pytest

from apsa_cli import evaluate, import_store, read_store
from tests.support.commands import apsa
from tests.support.exports import articles, offered, refusal, run, write
from tests.support.folders import ROOT
from tests.support.shops import sales

SOLD = "SKU,Category,Units per week,Unit profit,Width (cm)\n" + "".join(
    f"A{number},{'Tea' if number < 5 else 'Jam'},{number},1,10\n" for number in range(1, 9)
)


def listed(header, *rows, options=""):
    """Import a list of shelves of one length, and return the warnings."""
    return run(
        options, sales=SOLD, fixtures="\n".join([f"{header},Width (cm)", *(f"{row},100" for row in rows)])
    ).stderr


def placed(header, *rows):
    """A layout with one product in each of these places."""
    return "\n".join([f"{header},SKU,Facings", *(f"{row},A{number},2" for number, row in enumerate(rows, 1))])


def addresses():
    return {shelf.name: (shelf.planogram, shelf.bay, shelf.level) for shelf in read_store("store").shelves}


def levels():
    return [level for _, _, level in addresses().values()]


def bays():
    return {name: [bay.name for bay in own.bays] for name, own in read_store("store").planograms.items()}


def traffic():
    return [shelf.attractiveness for shelf in read_store("store").shelves]


def test_a_stores_own_tables_import_as_the_same_fixture_with_the_same_score():
    folder = ROOT / "apsa_cli/files/examples/cereals"
    imported = import_store([folder], "store")
    ours, theirs = read_store("store"), read_store(folder)
    assert imported.planograms == {"Cereals": ("1", "2", "3", "4")}
    assert [replace(s, name="") for s in ours.shelves] == [replace(s, name="") for s in theirs.shelves]
    assert ours.articles == tuple(replace(article, planogram="Cereals") for article in theirs.articles)
    scores = [evaluate(store, store.today, sales()) for store in (ours, theirs)]
    assert (scores[0].objective, scores[0].violations) == (pytest.approx(scores[1].objective), ())


def test_a_layout_alone_gives_the_bays_the_levels_and_what_stands_on_them():
    layout = """
        POG Name,Bay,Shelf,Position,SKU,Facings,Shelf width (cm)
        Drinks,2,1,2,A1,1,90
        ,,,1,A2,2,90
        ,1,2,1,A3,3,120
        ,,1,1,A4,4,120
    """
    said = run("", sales=SOLD, layout=layout)
    assert addresses() == {"1 2": ("Drinks", "1", 2), "1 1": ("Drinks", "1", 1), "2 1": ("Drinks", "2", 1)}
    store = read_store("store")
    assert [(bay.left, bay.width) for bay in store.planograms["Drinks"].bays] == [(0, 120), (120, 90)]
    assert {(p.product, p.shelf, p.start) for p in store.today.placements} == {
        *(("A2", "2 1", 0), ("A1", "2 1", 20), ("A3", "1 2", 0), ("A4", "1 1", 0))
    }
    assert "Drinks         1, 2" in said.stdout


@pytest.mark.parametrize(
    "header", ["Planogram,Bay,Level", "Gondola,Module,Shelf", "Regal,Feld,Ebene", "Meuble,Travée,Tablette"]
)
def test_the_larger_unit_is_the_planogram(header):
    listed(header, "Tea,1,1", "Tea,1,2", "Tea,2,1", "Jam,1,1")
    assert list(addresses().values()) == [("Tea", "1", 1), ("Tea", "1", 2), ("Tea", "2", 1), ("Jam", "1", 1)]


@pytest.mark.parametrize(
    ("names", "expected", "said"),
    [
        ("B,A,C", {"Shelving": ["A", "B", "C"]}, ""),
        ("Bay 10,Bay 9,Bay 11", {"Shelving": ["Bay 9", "Bay 10", "Bay 11"]}, ""),
        ("Right,Left,Centre", {"Shelving": ["Left", "Centre", "Right"]}, ""),
        ("5,1,3", {"Shelving": ["1", "3", "5"]}, "without a gap"),
        ("Tea 2,Tea 1,Jam", {"Tea": ["Tea 1", "Tea 2"], "Jam": ["Jam"]}, "several planograms"),
    ],
)
def test_bays_stand_in_the_order_of_their_names(names, expected, said):
    heard = listed("Bay,Level (from bottom)", *(f"{name},1" for name in names.split(",")))
    assert bays() == expected
    assert said in heard if said else heard == ""


def test_bays_that_were_taken_for_planograms_can_be_put_in_one_row():
    rows = ("Window,1", "Pillar,1", "Door,1")
    (option,) = offered(listed("Bay,Level", *rows))
    assert "listed from left to right" in listed("Bay,Level", *rows, options=f"{option} --set planogram=Wall")
    assert bays() == {"Wall": ["Window", "Pillar", "Door"]}


def test_spellings_of_one_place_are_joined_and_a_total_is_no_place():
    layout = placed("Planogram,Bay,Level", "Tea,1,1", "TEA,01,1", "Tea.,1.0,2.0") + "\nTotal,3,4,,6"
    assert "taken for a total" in run("", sales=SOLD, layout=layout).stderr
    assert list(addresses().values()) == [("Tea", "1", 1), ("Tea", "1", 2)]


def test_each_aisle_is_a_planogram():
    listed("Aisle,Bay,Level", "3,1,1", "3,2,1", "4,1,1")
    assert bays() == {"Aisle 3": ["1", "2"], "Aisle 4": ["1"]}


def test_files_that_are_called_bays_stand_side_by_side():
    files = {"Bay 2": "Shelf,Width (cm)\n1,90\n2,90", "Bay 1": "Shelf,Width (cm)\n1,120"}
    run("", sales=SOLD, **files)
    assert bays() == {"Shelving": ["Bay 1", "Bay 2"]}


def test_each_file_with_bays_is_a_planogram():
    run("", sales=SOLD, tea=placed("Bay,Level", "1,1", "2,1"), jam="Bay,Level,SKU,Facings\n1,1,A8,1")
    assert bays() == {"tea": ["1", "2"], "jam": ["1"]}


@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [
        ("Level", "1,2 1,1 1,4", [2, 1, 4]),
        ("Level", "1,0 1,1 2,1", [1, 2, 2]),
        ("Shelf", "1,A 1,B 1,C", [1, 2, 3]),
        ("Shelf", "1,1 1,2 2,3 2,4", [1, 2, 1, 2]),
        ("Shelf", "1,10 1,20 1,30 2,10 2,30", [1, 2, 3, 1, 3]),
        ("Shelf", "1,5 1,10 1,15", [1, 2, 3]),
        ("Shelf", "1,Top 1,Eye 1,Waist 1,Bottom", [4, 3, 2, 1]),
        ("Shelf", "1,Base 1,1 1,2 1,Top", [1, 2, 3, 4]),
        ("Shelf from top", "1,1 1,2 1,3 2,1 2,2", [3, 2, 1, 2, 1]),
        ("Shelf (1 = top)", "1,1 1,2", [2, 1]),
        ("Shelf (5 = top)", "1,1 1,2", [1, 2]),
        ("Level (top to bottom)", "1,10 1,20", [2, 1]),
        ("Notch", "1,2 1,9 1,14 2,2 2,7 2,11 2,14", [1, 2, 3, 1, 2, 3, 4]),
        ("Shelf,Notch", "1,1,40 1,2,22 1,3,4", [3, 2, 1]),
        ("Shelf,Elevation (mm)", "1,1,1500 1,2,800 1,3,0", [3, 2, 1]),
        ("Height above floor (cm)", "1,90 1,15 2,15", [2, 1, 1]),
    ],
)
def test_levels_are_numbered_from_the_floor(header, rows, expected):
    listed(f"Bay,{header}", *rows.split())
    assert levels() == expected


@pytest.mark.parametrize(("header", "rows"), [("Shelf", "1,1 1,2 1,3"), ("Shelf,Notch", "1,C,4 1,A,22 1,B,40")])
def test_the_direction_of_the_levels_is_an_assumption_that_an_option_reverses(header, rows):
    option = offered(listed(f"Bay,{header}", *rows.split()))[0]
    assert levels() == [1, 2, 3]
    assert "from the floor up" not in listed(f"Bay,{header}", *rows.split(), options=option)
    assert levels() == [3, 2, 1]
    apsa("import", "store/import.yaml")
    assert levels() == [3, 2, 1]


def test_elevations_take_the_unit_of_the_packs_and_count_only_if_all_shelves_have_one():
    listed("Bay,Level,Elevation (m)", "1,1,0.1", "1,2,0.55")
    assert [shelf.elevation for shelf in read_store("store").shelves] == [10, 55]
    assert '"1 2" has no elevation' in listed("Bay,Level,Elevation (m)", "1,1,0.1", "1,2,")
    assert [shelf.elevation for shelf in read_store("store").shelves] == [None, None]


def test_heights_that_rise_with_every_level_may_be_elevations():
    header, rows = "Bay,Level,Shelf height (cm)", ("1,1,15", "1,2,55", "1,3,95")
    (option,) = [option for option in offered(listed(header, *rows)) if "elevation" in option]
    listed(header, *rows, options=option)
    assert [(shelf.elevation, shelf.height) for shelf in read_store("store").shelves] == [
        (15, None),
        (55, None),
        (95, None),
    ]


@pytest.mark.parametrize(
    ("header", "rows", "options", "said"),
    [
        ("Bay,Shelf", "1,Pegs 1,Basket", "", 'the order of the levels "Pegs", "Basket"'),
        ("Shelf,Level", "Tea,1 Jam,1", "", "would share a bay and their level"),
        ("Bay", "1 2", "", "no column of levels"),
        ("Bay,ID", "1,8812 1,8790", "", "no column of levels"),
        ("Bay,Level", "1,1 1,2", "--shelves 1x50", "has no bay or level"),
    ],
)
def test_shelves_of_unclear_places_stay_a_list(header, rows, options, said):
    heard = listed(header, *rows.split(), options=options)
    assert said in heard and "eye level" not in heard
    assert bays() == {} and set(traffic()) == {1}


def test_an_option_turns_planograms_off_or_on():
    assert listed("Bay,Level", "1,1", "1,2", options="--set planogram=none") == ""
    assert Path("store/shelves.csv").read_text() == "shelf,capacity,measured_in\n1 1,100,cm\n1 2,100,cm\n"
    assert listed("Shelf", "Top", "Bottom") == "" and bays() == {}
    listed("Shelf", "Top", "Bottom", options="--set planogram=Tea")
    assert addresses() == {"Top": ("Tea", "1", 2), "Bottom": ("Tea", "1", 1)}


def test_several_files_without_bays_or_levels_stay_a_list():
    assert "planogram" not in run("", sales=SOLD, tea=placed("Shelf", "1", "2"), jam=placed("Shelf", "1")).stderr
    assert list(addresses()) == ["tea 1", "tea 2", "jam 1"] and bays() == {}


def test_the_assumed_traffic_peaks_at_eye_level_and_an_option_makes_it_even():
    rows = [f"1,{level},{elevation}" for level, elevation in enumerate((0, 60, 135, 200), 1)]
    heard = listed("Bay,Level,Elevation (cm)", *rows)
    assert traffic() == [0.5, 0.75, 1, 0.7] and "That is an assumption" in heard
    assert listed("Bay,Level,Elevation (cm)", *rows, options=offered(heard)[0]) == ""
    assert traffic() == [1] * 4
    listed("Bay,Level", *(f"1,{level}" for level in range(1, 7)))
    assert traffic() == [0.5, 0.65, 0.8, 0.95, 1, 0.82]


def test_stated_traffic_is_kept():
    assert "eye level" not in listed("Bay,Level,Traffic", "1,1,0.9", "1,2,0.4")
    assert traffic() == [0.9, 0.4]


LIST = "Bay,Level,Width (cm)\n1,1,100\n2,1,100\n"


def test_a_layout_names_the_planograms_of_listed_bays():
    run("", sales=SOLD, fixtures=LIST, layout=placed("Planogram,Bay,Level", "Tea,1,1", "Jam,2,1"))
    assert bays() == {"Tea": ["1"], "Jam": ["2"]}
    heard = run("", sales=SOLD, fixtures=LIST, layout=placed("Planogram,Bay,Level", "Tea,1,1")).stderr
    assert 'lacks the shelf "2 1"' in heard and bays() == {"Shelving": ["1", "2"]}


def test_two_planograms_cannot_stand_on_one_listed_shelf():
    layout = placed("Planogram,Bay,Level", "Tea,1,1", "Jam,1,1")
    assert '"Tea" and "Jam" both use the listed shelf "1 1"' in refusal("", sales=SOLD, fixtures=LIST, layout=layout)


def cells():
    return {name: article.planogram for name, article in articles().items() if article.planogram}


def test_a_group_keeps_todays_planogram_and_takes_its_new_products_along():
    run("", sales=SOLD, layout="Planogram,Level,SKU,Facings\nHot,1,A1,2\nSweet,1,A5,2")
    assert cells() == {f"A{number}": "Hot" if number < 5 else "Sweet" for number in range(1, 9)}


def test_a_products_own_cell_comes_before_todays_layout():
    layout, wishes = placed("Planogram,Level", "Hot,1", "Sweet,1"), "SKU,Planogram\nA1,sweet\nA5,Cold"
    assert '"Tea" in several planograms' in run("", sales=SOLD, layout=layout).stderr
    assert cells() == {}
    assert 'the planogram "Cold"' in run("", sales=SOLD, layout=layout, wishes=wishes).stderr
    assert cells() == {f"A{number}": "Sweet" for number in range(1, 5)}


def test_a_group_has_a_planogram_for_each_fixture():
    heard = run(
        "",
        sales=SOLD,
        kinds="SKU,Fixture\nA2,chilled\nA3,chilled",
        fixtures="Planogram,Level,Fixture,Width (cm)\nHot,1,ambient,100\nCold,1,chilled,100",
        layout=placed("Planogram,Level", "Hot,1", "Cold,1"),
    ).stderr
    assert cells() == {"A1": "Hot", "A2": "Cold", "A3": "Cold", "A4": "Hot"} and "several" not in heard


def test_a_filter_drops_shelves_without_renumbering_the_levels():
    layout = "Bay,Shelf from top,SKU,Facings\n1,1,A1,2\n1,2,A5,2\n1,3,A6,2"
    run("--where Category=Tea", sales=SOLD, layout=layout)
    assert addresses() == {"1 1": ("Shelving", "1", 3)}


def test_a_list_that_was_imported_and_edited_stays_a_list_until_forced():
    files = write(sales=SOLD, fixtures=LIST, brands="SKU,Brand,Max facings\nA1,Oatwick,3")
    apsa("import", *files, "--out", "store", "--set", "planogram=none")
    recipe, products = Path("store/import.yaml"), Path("store/products.csv")
    recipe.write_text(recipe.read_text().partition("set:")[0])
    products.write_text(products.read_text().replace("Tea", "Teas"))
    heard = apsa("import", recipe).stderr
    assert "stay a plain list" in heard and "keeps your edits" in heard
    assert bays() == {} and articles()["A1"].group == "Teas"
    apsa("import", recipe, "--force")
    assert bays() == {"Shelving": ["1", "2"]} and articles()["A1"].brand == "Oatwick"
