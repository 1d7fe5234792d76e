import csv
import random
from pathlib import Path

import openpyxl
import pytest

from apsa_cli import Product, Store, read_plan, read_store, write_plan
from apsa_cli.files.output import atomic_path, csv_bytes, table_bytes
from tests.support.folders import contents, write_store
from tests.support.stores import AWKWARD_NAMES, awkward_store, irregular_case, plan_of

PLAN = plan_of(*((AWKWARD_NAMES[j // 2], 1, name, 1 + j / 16) for j, name in enumerate(AWKWARD_NAMES)))


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_written_plan_reads_back_with_the_same_names(name):
    write_plan(name, PLAN)
    assert read_plan(name, awkward_store()) == PLAN


def test_no_name_becomes_a_formula():
    write_plan("plan.csv", PLAN)
    write_plan("plan.xlsx", PLAN)
    rows = list(csv.reader(Path("plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "+", "-", "@"))]
    cells = [row[2] for row in openpyxl.load_workbook("plan.xlsx")["plan"].iter_rows(min_row=2)]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in AWKWARD_NAMES]


@pytest.mark.parametrize("store", [awkward_store(), *(irregular_case(seed, planner=True).store for seed in range(10))])
def test_a_written_store_reads_back_the_same(store):
    assert read_store(write_store(Path(store.name), store)) == store


@pytest.mark.parametrize("mishap", [KeyboardInterrupt, OSError])
def test_a_write_that_is_cut_short_leaves_the_old_file_alone(tmp_path, mishap):
    Path("plan.csv").write_text("old")
    with pytest.raises(mishap), atomic_path(Path("plan.csv")) as scratch:
        scratch.write_text("half")
        raise mishap
    assert contents(tmp_path) == {"plan.csv": b"old"}


@pytest.mark.parametrize("file", ["plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("name", ["Box_x1000_A", "two\nlines", "bell\x07"])
def test_names_that_a_workbook_escapes_read_back(file, name):
    store = Store("s", (Product(name, 1, 1, 1),), awkward_store().shelves)
    write_plan(file, plan := plan_of(("a|b", 1, name, 1, 0)))
    assert read_plan(file, store) == plan


@pytest.mark.parametrize("seed", range(20))
def test_the_quick_writer_gives_the_same_bytes(seed):
    chance = random.Random(seed)
    cells = [*AWKWARD_NAMES, "", "'=1", "-x", "\tx", "a\nb", "a\rb", "a\0b", "_", None, 0.1, -2.0, 3, 1e21]
    pools = [chance.sample(cells, chance.randint(1, 3)) for _ in range(4)]
    rows = [[chance.choice(pool) for pool in pools] for _ in range(chance.randint(1, 6))]
    assert table_bytes(rows) == csv_bytes(rows)
