"""`--each`: each branch's own figures, its period, and what it borrows from the other branches."""

import random
from datetime import date, timedelta

import numpy as np
import pytest

from apsa_cli import import_store
from apsa_cli.importing.chain.branch_sizes import branch_sizes
from tests.support.exports import SIZES, articles, run, write
from tests.support.sampling import first

EACH = f"{SIZES} --each Branch"


def day(number):
    return date(2026, 1, 5) + timedelta(number)


def till(**branches):
    """For each branch, the days on which it sold two units of each product."""
    rows = (f"{day(at)},{name},{code},2,1" for name, own in branches.items() for code in own for at in own[code])
    return "\n".join(["Date,Branch,SKU,Qty,Unit profit", *rows])


def report(**branches):
    rows = (f"{name},{code},{units},1" for name, own in branches.items() for code, units in own.items())
    return "\n".join(["Branch,SKU,Sold (4 weeks),Unit profit", *rows])


def evidence(branch, code):
    own = articles(f"store/{branch}")[code]
    return own.demand, own.weeks, own.chain_demand, own.chain_weeks


def random_exports(draw):
    """Three branches with prices of their own, order discounts, returns, voids and a department that is not wanted."""
    lines = ["Receipt,Date,Branch,SKU,Name,Department,Qty,Price,Cost,Order discount,Void"]
    for receipt in range(360):
        branch, off = "ABC"[receipt % 3], draw.choice([0, 0, 0.35])
        for place in range(draw.randint(1, 3)):
            code, units = draw.randrange(8 if branch != "C" else 6), draw.choice((1, 1, 1, 2, 3, 6, -1))
            price = (2 + code + ord(branch) % 4 / 4) * draw.choice((1, 1, 0.8))
            cells = (day(receipt // 12), branch, f"00{code}", f"Pack {code} in {branch}", "Tea" if code else "Deli")
            money = (f"{price:.2f}", f"{(1 + code / 2) * units:.2f}", off * (units > 0) if place == 0 else "")
            lines.append(",".join(map(str, (f"R{receipt}", *cells, units, *money, draw.choice("NNNNNNNY")))))
    cut = 1 + 3 * draw.randrange(20, 200)
    while lines[cut].split(",")[1] == lines[cut - 1].split(",")[1]:
        cut += 1
    layout = [f"{b},S{code % 2},00{code},{draw.randint(1, 4)},200" for b in "ABC" for code in draw.sample(range(9), 5)]
    return write(
        one="\n".join(lines[:cut]),
        other="\n".join([lines[0].replace("Qty", draw.choice(["Qty", "Sold"])), *lines[cut:]]),
        sizes="SKU,Width,Unit profit\n" + "\n".join(f"00{code},{5 + code},1" for code in range(9)),
        layout="\n".join(["Branch,Shelf,SKU,Facings,Shelf width", *layout]),
    )


@pytest.mark.parametrize("seed", first(2, range(12)))
def test_each_branch_has_the_figures_that_where_gives(seed):
    files = random_exports(random.Random(seed))
    where = ["Department=Tea", "Date>=2026-01-08"] * (seed % 2)
    chain = import_store(files, "chain", each="Branch", where=where)
    assert [branch.name for branch in chain.branches] == [*"ABC"]
    for branch in chain.branches:
        alone = import_store(files, branch.name, where=[*where, f"Branch={branch.name}"])
        assert branch.sales == alone.sales
        for name in ("shelves.csv", "today.csv"):
            assert (branch.folder / name).read_bytes() == (alone.folder / name).read_bytes()
        ours, theirs = articles(branch.folder), articles(alone.folder)
        assert ours.keys() == theirs.keys()
        for own in (own for own in theirs.values() if own.weeks):
            columns = ["demand", "unit_profit", "width", "weeks", *["description"] * bool(own.demand)]
            columns += ["dispersion"] * bool(own.demand and own.dispersion)
            assert [getattr(ours[own.name], column) for column in columns] == [getattr(own, c) for c in columns]


def test_a_branch_that_opened_or_closed_has_its_own_period_and_a_small_one_the_chains():
    said = run(
        EACH,
        till=till(
            Old={"A1": range(70)},
            Opened={"A1": range(42, 70)},
            Closed={"A1": range(21), "B2": range(21)},
            Small={"A1": (16, 30, 41, 60)},
            Weekdays={"A1": [at for at in range(70) if at % 7 < 5]},
        ),
    ).stderr
    weeks = {name: articles(f"store/{name}")["A1"].weeks for name in ("Old", "Opened", "Closed", "Small", "Weekdays")}
    assert weeks == {"Old": 10, "Opened": 4, "Closed": 3, "Small": 10, "Weekdays": 10}
    assert articles("store/Closed")["B2"].demand == 14
    assert 'branch "Opened": its sales start later than the chain\'s, on 2026-02-16' in said


def test_blank_weeks_before_a_branch_opened_do_not_count():
    header = "Branch,SKU,Unit profit,Week 1,Week 2,Week 3,Week 4"
    run(EACH, sales=f"{header}\nA,X1,1,30,30,30,30\nB,X1,1,,,60,60\nC,X1,1,,1,,1")
    assert [evidence(name, "X1")[:2] for name in "ABC"] == [(30, 4), (60, 2), (0.5, 4)]


def test_the_other_branches_sales_are_scaled_by_sizes_that_a_small_range_does_not_shrink():
    run(EACH, sales=report(A={"X1": 40, "Y2": 80, "Z3": 400}, B={"X1": 80, "Y2": 160}, C={"X1": 20, "Z3": 200}))
    assert evidence("A", "X1") == (10, 4, 10, 10)
    assert evidence("B", "Z3") == (0, 0, 200, 3)
    assert evidence("C", "Y2") == (0, 0, 10, 24)


def test_a_branch_takes_the_chains_figures_for_what_it_never_stocked():
    sales = """
        Branch,SKU,Name,Category,Sold (4 weeks),Unit profit
        A,X1,Green,Tea,40,1
        A,Y2,Black,Tea,30,1
        B,X1,Green,Tea,40,1
        B,Y2,Black,Tea,10,3
        C,X1,Green,Tea,40,1
        D,X1,Green,Tea,40,1
    """
    layout = """
        Branch,Planogram,Level,SKU,Facings,Width,Max facings,Shelf width
        A,Drinks,1,X1,1,5,,100
        A,Drinks,1,Y2,2,7,3,100
        B,Drinks,1,X1,1,5,,100
        B,Drinks,1,Y2,5,7,,100
        C,Hot,1,X1,1,5,,100
        D,Hot,1,X1,1,5,,100
        D,Hot,1,Y2,2,7,,100
        New,Hot,1,X1,4,5,,100
    """
    said = run("--each Branch --set width=99", sales=sales, layout=layout).stderr
    own = articles("store/C")["Y2"]
    assert (own.description, own.group, own.unit_profit, own.width) == ("Black", "Tea", 1.5, 7)
    assert (own.demand, own.weeks, own.facings, own.planogram, own.max_facings) == (0, 0, 3, "Hot", None)
    assert evidence("D", "Y2")[:2] == (0, 4)
    assert own.chain_demand * own.chain_weeks == pytest.approx(40, rel=1e-4)
    assert evidence("New", "X1")[:3] == pytest.approx((0, 0, 10), rel=0.1)
    assert '"New" has shelves but no sales' in said


def test_what_has_stopped_is_not_brought_back_but_a_thin_branchs_silence_is_no_stop():
    always = range(84)
    run(
        EACH,
        till=till(
            A={"X1": always, "Here": range(40), "All": range(40), "Late": range(56, 84)},
            B={"X1": always, "Here": always, "All": range(40), "Late": range(56, 84)},
            C={"X1": always, "Here": (3, 20), "All": (5,), "Late": (70,)},
            D={"X1": always},
        ),
    )
    assert evidence("A", "Here") == (0, None, None, None)
    assert [evidence(name, "All") for name in "ABCD"] == [(0, None, None, None)] * 4
    assert evidence("C", "Here")[:2] == pytest.approx((1 / 3, 12))
    assert evidence("C", "Late")[:2] == (0.5, 4)
    assert articles("store/D")["Here"].chain_demand > 0


def test_without_a_layout_a_zero_counts_only_where_chance_explains_it():
    common = {f"P{at}": 20 for at in range(30)}
    run(EACH, sales=report(A=common | {"Slow": 1, "Fast": 60}, B=common))
    assert evidence("B", "Fast")[:2] == (0, 0)
    assert evidence("B", "Slow")[:2] == pytest.approx((0, 3.6))
    assert articles("store/A")["Fast"].chain_weeks is None


def test_a_listed_product_that_no_branch_sold_stays_out():
    run(EACH, sales=report(A={"X1": 4}, B={"X1": 8}), products="SKU,Name,Unit profit\nX1,Tea,1\nY2,Old tea,1")
    assert evidence("A", "Y2") == (0, None, None, None)


def test_sales_for_an_unknown_time_are_not_lent():
    said = run(EACH, sales=report(A={"X1": 4, "Y2": 5}, B={"X1": 8}).replace(" (4 weeks)", "")).stderr
    assert evidence("B", "Y2") == (0, None, None, None)
    assert "cannot borrow" in said


def test_a_borrowed_product_has_the_dispersion_of_the_branches_that_sold_it():
    draw = random.Random(1)
    pairs = [(branch, code) for branch in "AB" for code in range(12 if branch == "A" else 11)]
    rows = (f"{day(draw.randrange(60))},{branch},P{code},6,1" for branch, code in pairs for _ in range(40))
    run(EACH, till="\n".join(["Date,Branch,SKU,Qty,Unit profit", *rows]))
    assert articles("store/B")["P11"].dispersion == articles("store/A")["P11"].dispersion == pytest.approx(6, rel=0.25)


def test_one_branch_has_nothing_to_borrow():
    run(EACH, sales=report(A={"X1": 4}))
    assert evidence("A", "X1") == (1, 4, None, None)


@pytest.mark.parametrize(
    ("units", "weeks", "expected"),
    [
        ([[10, 0], [0, 30], [0, 0]], [[1, 0], [0, 1], [0, 0]], [1, 3, 2]),
        ([[10, 5], [0, 0], [20, 10]], [[1, 1], [1, 1], [1, 1]], [1, 1.5, 2]),
        ([[0, 10, 0], [9, 0, 11]], [[1, 1, 0], [1, 0, 1]], [1, 2]),
        ([[0], [0]], [[0], [0]], [1, 1]),
    ],
)
def test_a_size_without_common_sales_goes_by_the_units_or_is_the_median(units, weeks, expected):
    sizes = branch_sizes(np.array(units, float), np.array(weeks, float))
    assert sizes / sizes[0] == pytest.approx(expected)
