"""The benchmark on fixtures in the form of ShelfSpaceAllocation.jl. All the figures here are made up."""

import random
from itertools import permutations, product
from pathlib import Path

import pytest

from apsa_cli import InputError, Placement, Plan, evaluate, read_plan
from apsa_cli.files.output import write_tables
from benchmarks.shelf_study import OUR_MODEL, store_of
from benchmarks.shelf_study import __main__ as command
from benchmarks.shelf_study.fixture import read_fixture
from benchmarks.shelf_study.mip import solve_mip
from benchmarks.shelf_study.published import Position, faults, saving, score
from benchmarks.shelf_study.search import layout_of, search_plan
from tests.support.folders import read_rows
from tests.support.sampling import first

PRODUCT = {
    **{"product_id": "a", "category_id": 1, "blocking_field": 1, "width": 100, "height": 100, "depth": 100},
    **{"weight": 1, "monthly_demand": 30, "replenishment_interval": 30, "unit_margin": 1},
    **{"min_facing": 0, "max_facing": 4, "max_stack": 3, "up_down_order_criteria": 2},
}
SHELF = {
    **{"module": "M", "id": 77, "level": 1, "total_width": 300, "total_height": 250, "total_length": 450},
    **{"product_min_unit_weight": 3, "product_max_unit_weight": 5},
}


def folder_of(products, shelves):
    """Each row states only where it differs from the usual one. Like the real tables, these start with an index."""
    tables = {
        name: [["", *usual], *([at, *(usual | row).values()] for at, row in enumerate(rows))]
        for name, usual, rows in (("products", PRODUCT, products), ("shelves", SHELF, shelves))
    }
    write_tables(Path("fixture"), tables)
    return Path("fixture")


def small_folder():
    products = [
        {},
        {"product_id": "b", "min_facing": 2, "replenishment_interval": 15, "monthly_demand": 12},
        {"product_id": "c", "blocking_field": 2, "height": 200, "depth": 900, "unit_margin": 4},
    ]
    return folder_of(products, [{}, {"level": 2, "total_height": 150}, {"module": "N", "product_max_unit_weight": 0.5}])


def layout(fixture, text):
    """Each entry is a product, its shelf, its facings and its start."""
    entries = map(str.split, text.split(","))
    return [
        Position(fixture.products_by_name[name], fixture.shelves_by_name[shelf], int(facings), float(start))
        for name, shelf, facings, start in entries
    ]


def test_the_published_objective_of_a_plan_worked_by_hand():
    fixture = read_fixture(small_folder())
    plan = layout(fixture, "a 1 2 0, b 2 2 0, c 1 1 200")
    # a sells 2 × 4.5 of its 30, b all of its 12, and c, which is deeper than its shelf, half a pack.
    assert score(fixture, plan) == pytest.approx((900 - 500, 21 + 0 + 4 * 29.5, 2 * (2 + 4 + 1)))
    assert score(fixture, plan).objective == pytest.approx(200 + 1390 + 1.4)
    assert sum(saving(*at[:3]) for at in plan) == pytest.approx(score(fixture, []).objective - 1591.4)
    assert faults(fixture, plan) == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a 1 2 0, b 2 3 0, c 1 1 200", "the rectangles of blocks 1 and 2 overlap by 100"),
        ("a 1 1 0, c 1 1 100, a 1 1 200", "the rectangles of blocks 1 and 2 overlap by 200"),
        ("a 1 2 101", "product a passes an end of shelf 1"),
        ("a 1 1 0, b 1 2 99", "products a and b overlap on shelf 1"),
        ("c 2 1 0", "product c is too high or too heavy for shelf 2"),
        ("c 3 1 0", "product c is too high or too heavy for shelf 3"),
        ("b 1 1 0", "product b has 1 facings, outside its 2 to 4"),
        ("a 1 3 0, a 2 2 0", "product a has 5 facings, outside its 0 to 4"),
    ],
)
def test_each_broken_constraint_is_named(text, said):
    fixture = read_fixture(small_folder())
    assert faults(fixture, layout(fixture, text)) == [said]


def test_a_block_stands_in_one_module():
    fixture = read_fixture(folder_of([{}, {"product_id": "b"}], [{}, {"module": "N"}]))
    assert faults(fixture, layout(fixture, "a 1 1 0, b 2 1 0")) == ["block 1 stands in the modules M and N"]


def test_the_store_has_a_planogram_for_each_module_and_weekly_demand():
    store = store_of(small_folder())
    assert [(s.name, s.planogram, s.level) for s in store.shelves] == [("1", "M", 1), ("2", "M", 2), ("3", "N", 1)]
    assert [(a.demand, a.group, a.min_facings, a.required) for a in store.articles[:2]] == [
        (pytest.approx(7), "1", 1, False),
        (pytest.approx(2.8), "1", 2, False),
    ]


def odd_folder():
    products = [{"product_id": column, column: None} for column in list(PRODUCT)[2:]]
    products += [{}, {"unit_margin": -0.5, "blocking_field": "1.0"}, {"product_id": None, "min_facing": 5}]
    return folder_of(products, [{}, *({column: None} for column in SHELF)])


def test_a_blank_cell_is_zero_and_every_row_is_a_product():
    fixture, store = read_fixture(odd_folder()), store_of("fixture")
    assert [getattr(fixture.products_by_name[column], column) for column in list(PRODUCT)[2:]] == ["0", *[0] * 11]
    assert [article.name for article in store.articles[-3:]] == ["a row 13", "a row 14", "row 15"]
    assert {article.group for article in store.articles} == {"0", "1"}
    assert [a.name for a in store.articles if a.max_facings == 0] == ["max_facing", "row 15"]
    assert score(fixture, layout(fixture, "depth 1 1 0")).lost_margin == score(fixture, []).lost_margin - 30


@pytest.mark.parametrize(
    ("cells", "said"),
    [({"width": "wide"}, 'row 2, column width: "wide" is not a number'), ({"depth": -1}, "must not be negative")],
)
def test_a_bad_cell_is_named(cells, said):
    with pytest.raises(InputError, match=said):
        read_fixture(folder_of([cells], [{}]))


def random_folder(seed):
    chance = random.Random(seed)
    products = [
        {"product_id": f"p{at}", "blocking_field": chance.randint(1, 3), "width": chance.choice([70, 100, 130, 210])}
        | {"height": chance.choice([100, 200]), "unit_margin": chance.choice([-0.2, 0, 1, 2, 3])}
        | {"monthly_demand": chance.randint(3, 12), "min_facing": chance.choice([0, 1, 2]), "max_facing": 2}
        for at in range(4)
    ]
    shelves = [
        {"module": module, "level": level, "total_width": chance.choice([220, 300, 300])}
        | {"total_height": chance.choice([150, 250]), "total_length": chance.choice([200, 450])}
        for level, module in enumerate(chance.choice(["MMM", "MMM", "MMN"]), 1)
    ]
    return folder_of(products, chance.sample(shelves, 3))


def least_objective(fixture):
    """Try each choice of shelves and facings, the best first, with the blocks in every order."""
    options = [
        [None, *(Position(own, shelf, n, 0) for shelf in fixture.shelves for n in own.facings)]
        for own in fixture.products
    ]
    choices = sorted((list(filter(None, own)) for own in product(*options)), key=lambda c: score(fixture, c).objective)
    for chosen in choices:
        for order in permutations({at.product.blocking_field for at in chosen}):
            placed = []
            for block in order:
                own = [at for at in chosen if at.product.blocking_field == block]
                placed += next(rows for rows in _at_each_edge(own, placed) if _fit_but_for_ends(fixture, placed + rows))
            if not faults(fixture, placed):
                return score(fixture, placed).objective
    raise AssertionError("bare shelves break nothing")


def _at_each_edge(own, placed):
    for edge in sorted({0, *(at.end for at in placed)}):
        ends, rows = {}, []
        for at in own:
            rows.append(at._replace(start=ends.get(at.shelf, edge)))
            ends[at.shelf] = rows[-1].end
        yield rows


def _fit_but_for_ends(fixture, placed):
    return not any("overlap" in fault for fault in faults(fixture, placed))


@pytest.mark.parametrize("seed", first(2, [7, *range(7), *range(8, 40)]))
def test_the_search_finds_the_best_rectangles_and_the_mip_proves_them(seed):
    fixture = read_fixture(random_folder(seed))
    found, bound, _ = solve_mip(fixture, 60)
    searched = layout_of(fixture, search_plan(fixture, OUR_MODEL))
    assert faults(fixture, found) == faults(fixture, searched) == []
    figures = score(fixture, searched).objective, score(fixture, found).objective, bound
    assert figures == pytest.approx((least_objective(fixture),) * 3)


def run(capsys, *arguments, status=0):
    assert command.main(list(map(str, arguments))) == status
    return "".join(capsys.readouterr())


def test_the_command_prints_the_objective_of_the_plan_that_it_writes(capsys):
    said, fixture = run(capsys, small_folder(), "--plan", "plan.csv", "--mip", 60), read_fixture(Path("fixture"))
    written = ",".join("{product} {shelf} {facings} {start}".format(**row) for row in read_rows("plan.csv"))
    assert score(fixture, layout(fixture, written)).objective == pytest.approx(best := least_objective(fixture))
    assert f"our search: objective {best:,.2f}" in said
    assert f"1 thread: objective {best:,.2f}, bound {best:,.2f}" in said
    assert "published" not in said


def test_it_scores_our_model_as_evaluate_does(capsys):
    said, store = run(capsys, small_folder(), "--our-model", "--plan", "plan.csv"), store_of("fixture")
    evaluation = evaluate(store, read_plan("plan.csv", store), OUR_MODEL)
    assert evaluation.feasible and evaluation.objective > 0
    assert f"our model: profit {evaluation.objective:,.2f}, bound" in said


@pytest.mark.parametrize("option", [("--mip", 0.5), ("--our-model",)], ids=lambda option: option[0])
def test_it_plans_a_fixture_with_blank_cells(capsys, option):
    assert "are checked" in run(capsys, odd_folder(), "--effort", 0.05, *option)


def test_a_published_figure_goes_with_a_fixtures_contents(capsys, monkeypatch):
    monkeypatch.setitem(command._PUBLISHED, read_fixture(small_folder()).fingerprint, "1,234.56")
    assert "published, not measured here: objective 1,234.56" in run(capsys, Path("fixture").rename("other"))
    assert "published" not in run(capsys, folder_of([{}], [{}]))


def test_a_plan_that_breaks_a_constraint_is_not_written(capsys, monkeypatch):
    monkeypatch.setattr(command, "search_plan", lambda *_: Plan([Placement("2", 1, "c", 100, 0, 1)]))
    assert "too high" in run(capsys, small_folder(), "--plan", "plan.csv", status=1)
    assert not Path("plan.csv").exists()


def test_bad_arguments_are_named(capsys):
    assert "products.csv" in run(capsys, "nowhere", status=2)
    assert "would be overwritten" in run(capsys, small_folder(), "--plan", "fixture/shelves.csv", status=2)
