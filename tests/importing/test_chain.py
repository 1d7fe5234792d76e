"""`--each`: which rows belong to which branch, and what is written where."""

from pathlib import Path

import pytest

from apsa_cli import import_store, read_store
from apsa_cli.files.branches import listed_branches
from apsa_cli.files.workbooks import workbook_bytes
from tests.support.commands import apsa
from tests.support.exports import SIZES, articles, refusal, run, write
from tests.support.folders import contents
from tests.support.psa import one_shelf

EACH = "--each Branch --set width=10"
HEADER = "Date,Branch,SKU,Qty,Unit profit\n"


def till(*branches, month=3):
    """A week in which the first branch sells 2 of A1, the second 4, and so on."""
    rows = (f'2026-{month:02}-0{day},"{name}",A1,{at},1' for at, name in enumerate(branches, 1) for day in (1, 7))
    return HEADER + "\n".join(rows)


def stores():
    return {name: read_store(Path("store", folder)) for name, folder in listed_branches(Path("store")).items()}


def demands():
    return {name: store.articles[0].demand for name, store in stores().items()}


def shelves():
    return {name: [shelf.capacity for shelf in store.shelves] for name, store in stores().items()}


def test_the_summary_has_the_columns_once_and_a_line_for_each_branch():
    apsa("init", ".")
    said = apsa("import", "exports", "--each", "Branch", "--out", "chain").stdout
    assert said.count("Line Total") == 1
    assert "  High Street    563  1,854.57  3 shelves\n  Station        176    634.74  3 shelves\n" in said
    assert said.endswith("  apsa plan chain\n")
    assert sorted(path.name for path in Path("chain").rglob("*.yaml")) == ["import.yaml"]


def test_import_store_describes_each_branch():
    files = write(till=till("North", "South"))
    done = import_store(files, "store", each="Branch", set={"width": 10}, shelves="1x50")
    found = [(own.name, own.folder, own.products, own.sales.units) for own in done.branches]
    assert found == [("North", Path("store/North"), ("A1",), 2), ("South", Path("store/South"), ("A1",), 4)]
    assert (done.sales.units, done.products) == (6, ("A1",))
    assert all(Path("store", name).is_file() for name in done.written)


def test_several_branches_without_an_option_advise_each():
    assert "--each Branch for a store for each" in refusal(till=till("North", "South"))


def test_a_name_is_never_a_path():
    names = ["../up", "/etc", "a\\b", "CON", "import.yaml", "=1+1", "A/B", "A B"]
    run(f"{SIZES} --each Branch", till=till(*names))
    assert demands() == {name: 2 * at for at, name in enumerate(names, 1)}
    assert {path.name for path in Path().iterdir()} == {"store", "till.csv"}


def test_a_link_in_place_of_a_folder_is_refused():
    Path("store").mkdir()
    Path("elsewhere").mkdir()
    Path("store/North").symlink_to("../elsewhere")
    said = apsa("import", *write(till=till("North")), "--out", "store", *SIZES.split(), "--each", "Branch", status=2)
    assert "is a link" in said.stderr
    assert not list(Path("elsewhere").iterdir())


def test_spellings_of_one_branch_are_one_and_keep_their_folder():
    run(EACH, till=till("007", "North", "NORTH"), shelves="Store,Shelf,Length\n7,Top,70\nnorth,Top,90")
    assert (demands(), shelves()) == ({"007": 2, "North": 10}, {"007": [70], "North": [90]})
    apsa("import", "store/import.yaml", *write(april=till("NORTH", "7", month=4)))
    assert listed_branches(Path("store")) == {"7": "007", "NORTH": "North"}
    assert demands() == {"7": 4, "NORTH": 2}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (",1,50\n,2,60\nA,1,70", {"A": [70], "B": [50, 60], "C": [50, 60]}),
        (",1,50\nA,1,70\n,2,60", {"A": [70], "B": [50, 60], "C": [50, 60]}),
        ("A,1,70\nB,1,80\n,1,50", {"A": [70], "B": [80], "C": [50]}),
        ("A,1,70\nA,2,75\n,3,50", {"A": [70, 75], "B": [50], "C": [50]}),
        ("A,1,70\n,2,75\nB,1,80\n,2,85\nC,1,90", {"A": [70, 75], "B": [80, 85], "C": [90]}),
        ("A,,\n,1,70\n,2,75\nB,,\n,1,80\nC,,\n,1,90", {"A": [70, 75], "B": [80], "C": [90]}),
    ],
)
def test_shelves_with_a_blank_branch_serve_the_others_unless_they_are_filled_down(rows, expected):
    run(EACH, till=till(*"ABC"), shelves=f"Branch,Shelf,Length\n{rows}")
    assert shelves() == expected


def test_a_condition_on_branches_holds_for_every_file_and_keeps_the_common_shelves():
    files = {"till": till("A", "B", "Depot"), "shelves": "Shop,Shelf,Length\n,1,50\nDepot,1,900\nNew,1,30"}
    run(f"{EACH} --where Branch!=Depot", **files)
    assert shelves() == {"A": [50], "B": [50], "New": [30]}
    files["shelves"] = files["shelves"].replace("Shop", "Branch")
    run(f"{EACH} --where Branch=A --where Branch=B", **files)
    assert shelves() == {"A": [50], "B": [50]}


def test_a_product_list_may_have_branches_but_a_location_may_be_a_place_in_the_shop():
    sales = "Branch,SKU,Sold (2 weeks),Price\nA,A1,4,3\nB,A1,6,3\nC,A1,6,3"
    costs, sizes = "Store,SKU,Unit cost\n,A1,1\nB,A1,2", "SKU,Width,Location\nA1,8,Back room"
    run("--each Branch --shelves 1x50", sales=sales, costs=costs, sizes=sizes)
    found = {name: (store.articles[0].unit_profit, store.articles[0].width) for name, store in stores().items()}
    assert found == {"A": (2, 8), "B": (1, 8), "C": (2, 8)}


def test_a_file_a_folder_or_a_sheet_belongs_to_the_branch_that_it_is_named_after():
    Path("Quay").mkdir()
    layout = "Shelf,SKU,Facings,Shelf width\nTop,A1,1,{}".format
    files = write(till=till("High Street", "Quay", "Mill"), **{"High Street": layout(70), "Quay/tea": layout(80)})
    rows = [("Shelf", "SKU", "Facings", "Shelf width"), ("Top", "A1", 1, 90)]
    Path("book.xlsx").write_bytes(workbook_bytes({"Mill": rows}))
    said = apsa("import", *files, "book.xlsx", "--out", "store", *EACH.split()).stdout
    assert shelves() == {"High Street": [70], "Mill": [90], "Quay": [80]}
    assert "the branch Quay, after which it is named" in said
    apsa("import", "store/import.yaml", *write(**{"High Street": layout(75)}))
    assert shelves() == {"High Street": [75], "Mill": [90], "Quay": [80]}


def test_tills_that_are_named_after_their_branches_may_have_the_same_receipts():
    lines = "Receipt,Date,SKU,Qty,Unit profit\nR1,2026-03-01,A1,1,1\nR2,2026-03-07,A1,2,1"
    listed = "Branch,Shelf,Length\nNorth,Top,70\nSouth,Top,80"
    run(EACH, North=lines, South=lines, shelves=listed)
    assert demands() == {"North": 3, "South": 3}
    assert "west.csv: has sales, but no column of branches" in refusal(EACH, North=lines, west=lines, shelves=listed)


def test_sales_with_a_blank_branch_are_left_out_unless_a_report_names_each_branch_once():
    said = run(f"{SIZES} --each Branch", till=till("A", "", "B"))
    assert demands() == {"A": 2, "B": 6}
    assert 'left out, since it has no "Branch"' in said.stderr
    run(f"{SIZES} --each Branch --period 7", sales="Branch,SKU,Sold,Unit profit\nA,X1,1,1\n,Y2,2,1\nB,X1,3,1\n,Y2,5,1")
    assert [articles("store/A")["Y2"].demand, articles("store/B")["Y2"].demand] == [2, 5]


@pytest.mark.parametrize(
    ("options", "text", "fault"),
    [
        ("--each Brunch", till("A"), 'no file has a column "Brunch"; did you mean "Branch"?'),
        ("--each Branch --add-up", till("A"), "give only one"),
        ("--each Date", till("A"), "is no column of branches"),
        ("--each Branch", till(*range(501)), "holds 501 names"),
        ("--each Area", "Area,Branch,SKU,Sold,Unit profit\nN,A,A1,1,1\nN,B,A1,2,1", "use --each Branch"),
        ("--each Branch", "Currency,Branch,SKU,Sold,Unit profit\nEUR,A,A1,1,1\nGBP,B,A1,2,1", "several currencies"),
    ],
    ids=range(6),
)
def test_a_wrong_column_or_option_is_refused(options, text, fault):
    assert fault in refusal(f"{SIZES} {options}", till=text)


def test_two_files_may_cover_the_same_days_only_for_other_branches():
    run(f"{SIZES} --each Branch", one=till("A"), other=till("B").replace("Branch", "Store"))
    assert demands() == {"A": 2, "B": 2}
    said = refusal(f"{SIZES} --each Branch", one=till("A"), other=till("B", "A"))
    assert "perhaps at the same time" in said
    assert "--add-up" not in said


def test_a_branch_without_shelves_is_named_and_gets_no_store():
    said = run(EACH, till=till("North", "Web"), shelves="Branch,Shelf,Length\nNorth,Top,70")
    assert list(stores()) == ["North"]
    assert '"Web" has sales but no shelves' in said.stderr
    assert "no store, since it has no shelves" in said.stdout


def test_branches_that_are_named_otherwise_in_the_shelves_are_refused():
    listed = "Branch,Shelf,Length\n{},Top,70\n{},Top,70".format
    assert "spell them alike" in refusal(EACH, till=till("A", "High Street"), shelves=listed("A", "High St"))
    assert "no branch has both" in refusal(EACH, till=till("A", "B"), shelves=listed(1, 2))


def test_a_branch_that_is_gone_leaves_the_list_and_keeps_its_folder():
    run(f"{SIZES} --each Branch", till=till("A", "B"))
    before = contents("store/B")
    said = apsa("import", "store/import.yaml", *write(april=till("C", "A", month=4))).stderr
    assert '"B" is no longer in branches.csv' in said
    assert (demands(), contents("store/B")) == ({"A": 4, "C": 2}, before)


def test_nothing_is_written_if_one_branch_has_an_edit_that_would_be_replaced():
    run(f"{SIZES} --each Branch", till=till("A", "B"))
    for path in (Path("store/B/products.csv"), Path("store/A/shelves.csv")):
        path.write_text(path.read_text().replace(",10", ",12"))
    before = contents("store")
    apsa("import", "store/import.yaml")
    april = write(april=till("B", "A", month=4))
    assert "B/products.csv: was edited" in apsa("import", "store/import.yaml", *april, status=2).stderr
    assert contents("store") == before
    apsa("import", "store/import.yaml", *april, "--force")
    assert demands() == {"A": 4, "B": 2}
    assert Path("store/B/products.csv.bak").exists()


def test_a_store_and_a_chain_do_not_share_a_folder():
    run(f"{SIZES} --where Branch=A", till=till("A", "B"))
    assert "holds one store" in apsa("import", "store/import.yaml", "--each", "Branch", status=2).stderr
    run(f"{SIZES} --each Branch", till=till("A", "B"))
    assert "holds a chain" in apsa("import", "till.csv", "--out", "store", "--add-up", *SIZES.split(), status=2).stderr


def test_a_warning_is_told_once_and_names_its_branches_if_it_concerns_only_some():
    returns = "".join(f"\n2026-03-02,{name},R{name},-1,1" for name in "ABCDE")
    said = run(EACH, till=till(*"ABCDEF") + returns, layout="Shelf,SKU,Facings\nTop,A1,2").stderr
    assert said.count("no file says how long") == said.count("warning: no file says how long") == 1
    assert said.count("came back") == 1
    assert 'branch "A": more of "RA" came back than was sold, so its demand is 0 (and likewise in "B", "C"' in said


def test_a_fault_names_its_branch():
    listed, layout = "Branch,Shelf,Length\nA,Top,70\nB,Low,70", "Shelf,SKU,Facings\nTop,A1,2"
    said = refusal(EACH, till=till("A", "B"), shelves=listed, layout=layout)
    assert 'branch "B": layout.csv: the shelf "Top" is not one of those listed' in said


def test_all_rows_settle_how_a_column_is_read_and_how_a_code_is_spelt():
    rows = ["01/03/2026,A,007,1,3,2", "28/03/2026,A,007,3,3,6", "14/03/2026,A,007,2,3,4", "02/03/2026,B,7,2,9,4"]
    one, other = ("\n".join(["Date,Branch,SKU,Qty,Price,Cost", *own]) for own in (rows, [rows[0].replace("A", "C")]))
    run(
        f"{SIZES} --each Branch",
        one=one.replace("B,7", "B,007"),
        other=other.replace("007", "7").replace("Qty", "Sold"),
    )
    assert {name: (s.articles[0].name, s.articles[0].unit_profit) for name, s in stores().items()} == {
        "A": ("007", 1),
        "B": ("007", 7),
        "C": ("007", 1),
    }
    assert demands()["B"] == 0.5


def test_texts_that_need_quotes_stay_text():
    names = ['Tea, "best"', "=1+1", "-5, or so"]
    rows = ('A,P{},"{}",1,1'.format(at, name.replace('"', '""')) for at, name in enumerate(names))
    run(f"{SIZES} --each Branch", sales="\n".join(["Branch,SKU,Name,Sold,Unit profit", *rows]))
    assert [article.description for article in articles("store/A").values()] == names


def test_each_branch_keeps_its_own_version_of_a_psa_planogram():
    def standing():
        return {name: sorted(own.product for own in store.today.placements) for name, store in stores().items()}

    files = one_shelf("North/tea.psa", "Tea", 1, 2), one_shelf("South.psa", "Tea", 2, 3), one_shelf("all.psa", "Jam", 4)
    rows = (f"{branch},P{number},9,1" for branch in ("North", "South") for number in range(1, 5))
    sales = write(till="\n".join(["Branch,SKU,Sold (4 weeks),Unit profit", *rows]))
    apsa("import", *sales, *files, "--each", "Branch", "--out", "store")
    assert standing() == {"North": ["P1", "P2", "P4"], "South": ["P2", "P3", "P4"]}
    apsa("import", "store/import.yaml", one_shelf("North/new.psa", "Tea", 1, 2, 3))
    assert standing() == {"North": ["P1", "P2", "P3", "P4"], "South": ["P2", "P3", "P4"]}


def psa_chain(*files, branches=("Saint-Éloi", "Liège/Nord", "007"), status=0):
    rows = (f"{branch},P{number},9,1" for branch in branches for number in range(1, 5))
    sales = write(till="\n".join(["Branch,SKU,Sold (4 weeks),Unit profit", *rows]))
    return apsa("import", *sales, *files, "--each", "Branch", "--out", "store", status=status).stderr


def on_the_shelves():
    return {name: sorted(own.product for own in store.today.placements) for name, store in stores().items()}


def test_a_files_name_may_lack_accents_and_signs_but_a_near_miss_is_refused():
    psa_chain(
        one_shelf("saint eloi.psa", "Tea", 1, 2), one_shelf("Liège_Nord.psa", "Tea", 2, 3), one_shelf("7.psa", "Tea", 3)
    )
    before = on_the_shelves()
    assert sorted(before.values()) == [["P1", "P2"], ["P2", "P3"], ["P3"]]
    for name, branch in (("007-april.psa", "007"), ("Saint-Eloy.psa", "Saint-Éloi")):
        said = apsa("import", "store/import.yaml", one_shelf(name, "Tea", 1, 2, 3), status=2).stderr
        assert f'{name}: its name is like that of the branch "{branch}"' in said
    assert on_the_shelves() == before


def test_files_that_all_only_contain_a_branchs_name_are_refused():
    files = one_shelf("007 tea.psa", "Tea", 1, 2), one_shelf("Liège Nord tea.psa", "Tea", 1, 2)
    assert psa_chain(*files, status=2).count("its name is like that of the branch") == 2


def test_a_branchs_own_planogram_replaces_the_common_one():
    files = one_shelf("standard.psa", "Tea", 1, 2), one_shelf("jam.psa", "Jam", 4), one_shelf("A.psa", "Tea", 2, 3)
    assert "is not used for the shelves that the branch's own file has too" in psa_chain(*files, branches="AB")
    assert on_the_shelves() == {"A": ["P2", "P3", "P4"], "B": ["P1", "P2", "P4"]}
    assert [len(store.shelves) for store in stores().values()] == [2, 2]


def test_a_branchs_folder_that_is_not_read_is_told():
    one_shelf("files/all.psa", "Tea", 1, 2), one_shelf("files/A/tea.psa", "Tea", 3)
    assert 'the folder "files/A" is named after a branch, but is not read' in psa_chain("files", branches="AB")


def test_a_block_order_is_imported_for_every_branch_and_a_faulty_one_is_told():
    def imported(*cells):
        rows = (f"P{number},{cell}" for number, cell in enumerate(cells, 1))
        listed = write(list="\n".join(["SKU,Block order", *rows]))
        return psa_chain(one_shelf("all.psa", "Tea", 1, 2), *listed, branches="AB")

    imported(2, 0)
    assert [[own.block_order for own in store.articles] for store in stores().values()] == [[2, 0]] * 2
    assert "so the whole column is ignored" in imported("B", "A")
