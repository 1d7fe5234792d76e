"""Times `apsa import` on long till exports, and checks what it makes of them.

Run it on an idle machine with `make import-speed`. It prints Markdown tables. With the argument `chain`, it
times only the import of a whole chain.
"""

import csv
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pyarrow.csv
import pyarrow.parquet
from tabulate import tabulate

from apsa_cli.files.machine import describe_machine

SEED, PRODUCTS, DAYS = 10, 20_000, 364
# The machine's speed varies, so a short run is repeated and the best time counts.
SHORT, REPEATS = 250_000, 5
HEADER = "Receipt,Branch,Date,Item Code,Description,Department,Quantity,Unit Price,COGS,Line Total"
PLAIN, RAGGED, WORKBOOK, PARQUET = "plain CSV", "plain CSV with blank lines", ".xlsx", "Parquet"
EUROPEAN = "cp1252, semicolons, decimal commas, times"
RUNS = [(PLAIN, lines, PRODUCTS) for lines in (1_250_000, 5_000_000, 10_000_000)]
RUNS += [(form, 5_000_000, PRODUCTS) for form in (EUROPEAN, RAGGED, PARQUET)]
# With few products there is little to do but read the file, which is the hardest comparison for a workbook.
RUNS += [(form, SHORT, products) for products in (PRODUCTS, 500) for form in (PLAIN, WORKBOOK)]
CHAIN_LINES, CHAIN_BRANCHES, CHAIN_RANGES, CHAIN_REPEATS = 5_000_000, 50, (2_000, 5_000, 20_000), 2


def write_till(
    path: Path, form: str, lines: int, products: int, turns: Sequence[str] = "AAAB"
) -> dict[str, Counter[str]]:
    """Return the units that each branch sold. The receipts go to the branches in these turns."""
    plain, european = ("utf-8", ",", ".", "%d/%m/%Y"), ("cp1252", ";", ",", "%d.%m.%Y %H:%M:%S")
    encoding, delimiter, mark, dates = european if form == EUROPEAN else plain
    draw, sold = random.Random(SEED), {branch: Counter[str]() for branch in turns}
    prices = [draw.randint(50, 2000) / 100 for _ in range(products)]
    with path.open("w", encoding=encoding) as stream:
        stream.write(HEADER.replace(",", delimiter) + "\n")
        for line in range(lines):
            at, units = int(products * draw.random() ** 2), draw.choice((1, 1, 1, 1, 1, 2, 2, 3, 6, -1))
            moment = datetime(2026, 1, 5) + timedelta(days=DAYS * line / lines)
            branch, code, price = turns[line // 3 % len(turns)], f"{at:08}", prices[at]
            money = (f"{figure:.2f}".replace(".", mark) for figure in (price, 0.7 * price * units, price * units))
            cells = (f"R{line // 3}", branch, moment.strftime(dates), code, f"Crème {at}", f"Group {at % 200}")
            stream.write(
                delimiter.join((*cells, str(units), *money)) + "\n" * (1 + (form == RAGGED and line % 999 == 0))
            )
            sold[branch][code] += units
    return sold


def as_workbook(path: Path) -> Path:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    with path.open(encoding="utf-8") as stream:
        rows = csv.reader(stream)
        sheet.append(next(rows))
        for row in rows:
            sheet.append([*row[:6], *map(float, row[6:])])
    book.save(path.with_suffix(WORKBOOK))
    return path.with_suffix(WORKBOOK)


def as_parquet(path: Path) -> Path:
    options = pyarrow.csv.ConvertOptions(column_types={"Item Code": pyarrow.string()})
    pyarrow.parquet.write_table(pyarrow.csv.read_csv(path, convert_options=options), path.with_suffix(".parquet"))
    return path.with_suffix(".parquet")


def timed_import(till: Path, out: Path, *options: str) -> tuple[float, int]:
    """Return the seconds, and the peak of memory in MB."""
    command = [sys.executable, "-m", "apsa_cli", "import", str(till), "--out", str(out), *options]
    started = time.perf_counter()
    child = subprocess.Popen(
        [*command, "--set", "width=10", "--shelves", "600x400"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    return time.perf_counter() - started, round(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)


def products_in(store: Path) -> dict[str, dict[str, str]]:
    with (store / "products.csv").open(encoding="utf-8-sig") as stream:
        return {row["product"]: row for row in csv.DictReader(stream)}


def other_demands(rows: dict[str, dict[str, str]], sold: Counter[str]) -> int:
    """Count the products that were wrongly taken for launched or stopped, since all sell at a steady rate."""
    demands = ((float(rows[code]["demand"]), units * 7 / DAYS) for code, units in (+sold).items())
    return sum(not math.isclose(found, true, rel_tol=1e-6) for found, true in demands)


def measure(form: str, lines: int, products: int) -> tuple[object, ...]:
    with tempfile.TemporaryDirectory() as scratch:
        till, store = Path(scratch, "till.csv"), Path(scratch, "store")
        sold = write_till(till, form, lines, products)
        if form in (WORKBOOK, PARQUET):
            # In a process of its own, or the import would inherit this one's peak of memory.
            with ProcessPoolExecutor(1) as pool:
                till = pool.submit(as_workbook if form == WORKBOOK else as_parquet, till).result()
        runs = range(1 if lines > SHORT else REPEATS)
        seconds, peak = min(timed_import(till, store, "--where", "Branch=A") for _ in runs)
        others = other_demands(products_in(store), sold["A"])
        assert others <= products / 2_000
        return form, f"{lines:,}", f"{products:,}", round(till.stat().st_size / 1e6), f"{seconds:.1f}", peak, others


def measure_chain(products: int) -> tuple[object, ...]:
    """Time one branch and all branches of one file. The branches have the sizes 1, 2 and 3."""
    turns = [f"Shop {number}" for number in range(CHAIN_BRANCHES) for _ in range(1 + number % 3)]
    with tempfile.TemporaryDirectory() as scratch:
        till, chain = Path(scratch, "till.csv"), Path(scratch, "chain")
        sold = write_till(till, PLAIN, CHAIN_LINES, products, turns)
        commands = (Path(scratch, "store"), "--where", "Branch=Shop 1"), (chain, "--each", "Branch")
        runs = [[timed_import(till, *command) for command in commands] for _ in range(CHAIN_REPEATS)]
        (one, _), (each, peak) = map(min, zip(*runs, strict=True))
        others = 0
        for branch, own in sold.items():
            rows = products_in(chain / branch)
            others += other_demands(rows, own)
            assert len(rows) == products
            lent = sum(float(row["chain_demand"] or 0) for row in rows.values())
            assert math.isclose(lent, own.total() * 7 / DAYS, rel_tol=0.1)
        assert others <= products / 200
        return f"{products:,}", f"{one:.1f}", f"{each:.1f}", f"{each / one:.2f}", peak, others


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    last = ("peak memory (MB)", "taken for launched or stopped")
    print("\n" + tabulate([(*header, *last), *rows], "firstrow", "github", disable_numparse=True))


if __name__ == "__main__":
    print(describe_machine())
    if sys.argv[1:] != ["chain"]:
        print_table(("form", "lines", "products", "file (MB)", "seconds"), (measure(*run) for run in RUNS))
    header = ("products", "one branch (s)", f"{CHAIN_BRANCHES} branches (s)", "ratio")
    print_table(header, map(measure_chain, CHAIN_RANGES))
