"""Times `apsa import` on long till exports, and checks what it makes of them.

Run it on an idle machine with `make import-speed`. It prints a Markdown table.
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


def write_till(path: Path, form: str, lines: int, products: int) -> Counter[str]:
    """Returns the units that branch A sold."""
    plain, european = ("utf-8", ",", ".", "%d/%m/%Y"), ("cp1252", ";", ",", "%d.%m.%Y %H:%M:%S")
    encoding, delimiter, mark, dates = european if form == EUROPEAN else plain
    draw, sold = random.Random(SEED), Counter[str]()
    prices = [draw.randint(50, 2000) / 100 for _ in range(products)]
    with path.open("w", encoding=encoding) as stream:
        stream.write(HEADER.replace(",", delimiter) + "\n")
        for line in range(lines):
            at, units = int(products * draw.random() ** 2), draw.choice((1, 1, 1, 1, 1, 2, 2, 3, 6, -1))
            moment = datetime(2026, 1, 5) + timedelta(days=DAYS * line / lines)
            branch, code, price = "AAAB"[line // 3 % 4], f"{at:08}", prices[at]
            money = (f"{figure:.2f}".replace(".", mark) for figure in (price, 0.7 * price * units, price * units))
            cells = (f"R{line // 3}", branch, moment.strftime(dates), code, f"Crème {at}", f"Group {at % 200}")
            stream.write(
                delimiter.join((*cells, str(units), *money)) + "\n" * (1 + (form == RAGGED and line % 999 == 0))
            )
            sold[code] += units * (branch == "A")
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


def measure(form: str, lines: int, products: int) -> tuple[object, ...]:
    with tempfile.TemporaryDirectory() as scratch:
        till, store = Path(scratch, "till.csv"), Path(scratch, "store")
        sold = write_till(till, form, lines, products)
        if form in (WORKBOOK, PARQUET):
            # In a process of its own, or the import would inherit this one's peak of memory.
            with ProcessPoolExecutor(1) as pool:
                till = pool.submit(as_workbook if form == WORKBOOK else as_parquet, till).result()
        options = ["--out", store, "--where", "Branch=A", "--set", "width=10", "--shelves", "600x400"]
        command, seconds = [sys.executable, "-m", "apsa_cli", "import", till, *options], math.inf
        for _ in range(1 if lines > SHORT else REPEATS):
            started = time.perf_counter()
            child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            seconds = min(seconds, time.perf_counter() - started)
            assert status == 0
        with (store / "products.csv").open(encoding="utf-8-sig") as stream:
            demands = {row["product"]: float(row["demand"]) for row in csv.DictReader(stream)}
        # All sell at a steady rate, so any other demand is a product that was wrongly taken for launched or stopped.
        others = sum(not math.isclose(demands[code], units * 7 / DAYS, rel_tol=1e-6) for code, units in (+sold).items())
        assert others <= products / 2_000
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        size = round(till.stat().st_size / 1e6)
        return form, f"{lines:,}", f"{products:,}", size, f"{seconds:.1f}", round(peak / 1e6), others


if __name__ == "__main__":
    print(describe_machine())
    header = ("form", "lines", "products", "file (MB)", "seconds", "peak memory (MB)", "taken for launched or stopped")
    rows = [header, *(measure(*run) for run in RUNS)]
    print("\n" + tabulate(rows, "firstrow", "github", disable_numparse=True))
