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
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
from tabulate import tabulate

from apsa_cli.files.machine import describe_machine

SEED, PRODUCTS, DAYS = 10, 20_000, 364
HEADER = "Receipt,Branch,Date,Item Code,Description,Department,Quantity,Unit Price,COGS,Line Total"
PLAIN, RAGGED, WORKBOOK = "plain CSV", "plain CSV with blank lines", ".xlsx"
EUROPEAN = "cp1252, semicolons, decimal commas, times"
RUNS = [(PLAIN, lines) for lines in (1_250_000, 2_500_000, 5_000_000, 10_000_000)]
RUNS += [(EUROPEAN, 5_000_000), (RAGGED, 5_000_000), (WORKBOOK, 250_000)]


def write_till(path: Path, form: str, lines: int) -> Counter[str]:
    """Returns the units that branch A sold."""
    plain, european = ("utf-8", ",", ".", "%d/%m/%Y"), ("cp1252", ";", ",", "%d.%m.%Y %H:%M:%S")
    encoding, delimiter, mark, dates = european if form == EUROPEAN else plain
    draw, sold = random.Random(SEED), Counter[str]()
    prices = [draw.randint(50, 2000) / 100 for _ in range(PRODUCTS)]
    with path.open("w", encoding=encoding) as stream:
        stream.write(HEADER.replace(",", delimiter) + "\n")
        for line in range(lines):
            at, units = int(PRODUCTS * draw.random() ** 2), draw.choice((1, 1, 1, 1, 1, 2, 2, 3, 6, -1))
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


def measure(form: str, lines: int) -> tuple[object, ...]:
    with tempfile.TemporaryDirectory() as scratch:
        till, store = Path(scratch, "till.csv"), Path(scratch, "store")
        sold = write_till(till, form, lines)
        till = as_workbook(till) if form == WORKBOOK else till
        options = ["--out", store, "--where", "Branch=A", "--set", "width=10", "--shelves", "600x400"]
        started = time.perf_counter()
        command = [sys.executable, "-m", "apsa_cli", "import", till, *options]
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        assert status == 0
        with (store / "products.csv").open(encoding="utf-8-sig") as stream:
            demands = {row["product"]: float(row["demand"]) for row in csv.DictReader(stream)}
        assert all(math.isclose(demands[code], units * 7 / DAYS, rel_tol=1e-6) for code, units in (+sold).items())
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return form, f"{lines:,}", round(till.stat().st_size / 1e6), f"{seconds:.1f}", round(peak / 1e6)


if __name__ == "__main__":
    print(describe_machine())
    rows = [("form", "lines", "file (MB)", "seconds", "peak memory (MB)"), *(measure(*run) for run in RUNS)]
    print("\n" + tabulate(rows, "firstrow", "github", disable_numparse=True))
