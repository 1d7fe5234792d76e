"""A sweep that draws its own stores."""

from pathlib import Path

import pytest

from apsa_cli import read_store
from apsa_cli.experiments.results import Results
from apsa_cli.experiments.sweep.grid import read_sweep
from tests.support.commands import apsa
from tests.support.folders import read_rows, write_config

GENERATE = {"seed": 3, "stores": [{"name": "s", "shelves": 3, "products": 12, "instances": 2}]}
CHANCE = "fast_movers.chance"


def config(*grids, **more):
    return write_config(**{"generate": GENERATE, "defaults": {"epsilon": 50}, "grids": list(grids)} | more)


def sweep(*grids, status=0, **more):
    return apsa("sweep", config(*grids, **more), "--out", "out", "--jobs", 1, status=status)


def stores_of(*grids, **more):
    return {str(source): source.store for source in read_sweep(config(*grids, **more)).stores}


def test_its_stores_are_those_that_generate_writes():
    apsa("generate", write_config("stores.yaml", **GENERATE, fast_movers={"chance": 0.4}), "--out", "drawn")
    written = read_store("drawn/s_2")
    assert stores_of({CHANCE: [0.1, 0.4]})[f"s_2 {CHANCE}=0.4"] == written
    assert stores_of({}, defaults={CHANCE: 0.4})["s_2"] == written
    assert stores_of({}, generate="stores.yaml")["s_2"] == written


def test_stores_that_differ_in_one_field_share_their_other_draws():
    few, many = (stores_of({CHANCE: [0.2, 0.7]})[f"s_1 {CHANCE}={chance}"] for chance in (0.2, 0.7))
    assert (few.shelves, few.rules) == (many.shelves, many.rules)
    turned = [(one, other) for one, other in zip(few.products, many.products, strict=True) if one != other]
    assert 0 < len(turned) < 12
    for one, other in turned:
        assert (one.fast_mover, other.fast_mover) == (False, True)
        assert (one.min_space, one.max_space) == (other.min_space, other.max_space)


@pytest.mark.parametrize(
    ("grid", "labels"),
    [
        ({"fast_movers.demand": [10, 20]}, ["fast_movers.demand=[10, 20]"]),
        ({"fast_movers.demand": [[10, 20], [5, 6.5]]}, ["fast_movers.demand=[10, 20]", "fast_movers.demand=[5, 6.5]"]),
        ({"generate.seed": [1, 2]}, ["generate.seed=1", "generate.seed=2"]),
        ({"generate.space.whole_feet": True}, ["space.whole_feet=true"]),
        ({"stores.shelves": [2, 5]}, ["stores.shelves=2", "stores.shelves=5"]),
        ({"rule_chances.H1": [1, 1.0]}, ["rule_chances.H1=1"]),
        ({"slow_movers.impulse_classes.low": [0, 0.05]}, ["slow_movers.impulse_classes.low=[0, 0.05]"]),
    ],
)
def test_any_field_can_be_varied(grid, labels):
    stores = stores_of(grid | {"stores": "*_1"})
    assert list(stores) == [f"s_1 {label}" for label in labels]
    assert len({*stores.values(), stores_of({})["s_1"]}) == len(labels) + 1


def test_the_key_is_a_column_and_a_further_grid_solves_only_its_own_runs():
    assert "4 solved" in sweep({CHANCE: [0.2, 0.6]}).stdout
    assert "2 solved, 4 already done" in sweep({CHANCE: [0.2, 0.6]}, {"stores.shelves": [3, 2]}).stdout
    rows = read_rows("out/runs.csv")
    assert list(rows[0])[:3] == ["store", CHANCE, "stores.shelves"]
    assert sorted((row[CHANCE], row["stores.shelves"], row["shelves"]) for row in rows if row["store"] == "s_1") == [
        *(("0.2", "2", "2"), ("0.2", "3", "3"), ("0.6", "3", "3"))
    ]
    results = Results(Path("out"))
    assert len(results.stores) == len({run.store for run in results.runs}) == 6
    assert f"s {CHANCE}=0.6 stores.shelves=3" in apsa("tables", "out").stdout

    assert "0 solved, 2 already done" in sweep({}).stdout
    assert len(read_rows("out/runs.csv")) == 2
    assert sorted(row[CHANCE] for row in read_rows("out/superseded.csv")) == ["0.2", "0.2", "0.6", "0.6"]
    assert "0 solved, 4 already done" in sweep({CHANCE: [0.2, 0.6]}).stdout


def test_tables_order_a_fields_values_by_size():
    sweep({CHANCE: [0.2, 0.05, 0.15], "stores": "s_1"})
    assert [store.variant for store in Results(Path("out")).stores] == [f"{CHANCE}={at}" for at in (0.05, 0.15, 0.2)]


def test_two_values_that_draw_the_same_store_are_two_rows():
    sweep({CHANCE: [0.3, 0.3000001], "stores": "s_1"})
    rows = read_rows("out/runs.csv")
    assert (len({row["store_hash"] for row in rows}), {row[CHANCE] for row in rows}) == (1, {"0.3", "0.3000001"})


@pytest.mark.parametrize(
    ("grid", "more", "line"),
    [
        ({"fast_mover.chance": 0.1}, {}, f'grids[1].fast_mover.chance: unknown key; did you mean "{CHANCE}"?'),
        ({CHANCE: [0.1, 2]}, {}, f"grids[1].{CHANCE}: 2 is not allowed"),
        ({CHANCE: []}, {}, "the list is empty"),
        ({CHANCE: 0.1, f"generate.{CHANCE}": 0.2}, {}, "is given twice"),
        ({"fast_movers": {"chance": 0.1}}, {}, f"holds several fields; name one, as {CHANCE}"),
        ({"fast_movers.demand": 5}, {}, "write a range as [low, high]"),
        ({"space.max_space": 2}, {}, "min_space reaches above max_space (3 > 2)"),
        ({"shelves": [5, 10]}, {}, "needs its whole key, as stores.shelves"),
        ({"products": [40, 80]}, {}, "needs its whole key, as stores.products"),
        (
            {},
            {"defaults": {"chance": 0.1}},
            f"defaults.chance: a field of the generator needs its whole key, as {CHANCE}",
        ),
        ({"stores": "t*"}, {}, '"t*" matches no generated store'),
        ({"model": "sales"}, {}, "not for the sales model"),
        ({"stores.instances": 100_000, "generate.seed": [1, 2, 3]}, {}, "past the limit"),
        ({}, {"defaults": {CHANCE: [0.1, 0.2]}}, "takes one value"),
        ({}, {"generate": GENERATE | {"sead": 1}}, 'generate.sead: unknown key; did you mean "seed"?'),
        ({}, {"generate": [1]}, "give a generator's config under it"),
        ({}, {"generate": "nowhere.yaml"}, "generate: nowhere.yaml: no such file"),
        ({}, {"stores": "tiny"}, "has both stores and generate"),
    ],
)
def test_a_bad_config_is_refused_before_anything_runs(grid, more, line):
    assert line in sweep(grid, status=2, **more).stderr
    assert not Path("out").exists()


def test_saved_stores_have_no_fields(tiny):
    said = apsa("sweep", write_config(stores="tiny", grids=[{CHANCE: 0.1}]), status=2).stderr
    assert "only a config with `generate:`" in said
