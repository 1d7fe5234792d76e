"""The work lists beside a planogram's bays, followed word for word by someone who knows only today's shelves."""

import html
import re
from dataclasses import replace

import pytest

from apsa_cli import solve
from apsa_cli.domain.sales.places import rows_of
from apsa_cli.report.sales.page import SalesReport
from benchmarks.fixtures import fixture
from tests.support.shops import sales

# Positions are printed in whole millimetres.
NEAR = 1.01
PRODUCT, NUMBER = r"F1 \d[A-E]\d\d", r"[\d,]+(?:\.\d+)?"
LINE = re.compile(r'data-shelf="F1, bay (\d)"|"level-name">Level (\d)|<span>[\d–]+\. <b>(.*?)</b> (.*?)</span>')


def printed_tasks(store, result):
    """Yield the bay, the level, the action and the rest of each line."""
    for found in LINE.finditer(SalesReport(store, result).html()):
        if found[1]:
            bay = found[1]
        elif found[2]:
            level = found[2]
        else:
            yield bay, level, found[3], html.unescape(re.sub("</?bdi>", "", found[4]))


def numbers(pattern, text):
    return [float(own.replace(",", "")) for own in re.search(pattern, text).groups()]


def spans_of(store, plan):
    return {name: {p.product: (p.start, p.end) for p in row} for name, row in rows_of(store, plan).items()}


def follow(shelves, trolley, bay, level, action, text):
    row, names = shelves[f"F1 bay {bay} level {level}"], re.findall(PRODUCT, text)
    if action == "Take off":
        assert names or text.startswith(f"all {len(row)} products")
        trolley |= {name: row.pop(name) for name in names or list(row)}
        return
    start, end = numbers(f"at ({NUMBER})–({NUMBER})", text)
    if action == "Fetch":
        other_bay, other_level = re.search(r"from (?:bay (\d) )?level (\d)$", text).groups()
        del shelves[f"F1 bay {other_bay or bay} level {other_level}"][names[0]]
    elif action == "Put on":
        assert text.endswith("; new") or trolley.pop(names[0])
    moved, swept = {names[0]: (start, end)}, (start, end)
    if action in ("Slide", "Change"):
        left, right = row[names[0]][0], row[names[-1]][1]
        swept = min(left, start), max(right, end)
    if action == "Slide":
        shift = numbers(f": ({NUMBER}) to the", text)[0] * (1 if "to the right" in text else -1)
        assert (left + shift, right + shift) == pytest.approx((start, end), abs=NEAR)
        moved = {name: (a + shift, b + shift) for name, (a, b) in row.items() if left <= a < right - NEAR}
    assert all(min(b, swept[1]) - max(a, swept[0]) < NEAR for name, (a, b) in row.items() if name not in moved)
    row |= moved


@pytest.mark.parametrize("max_changes", [None, 10])
def test_the_printed_lists_lead_from_today_to_the_plan(max_changes):
    store = fixture(5, bays=3, articles=70, is_uneven=True)
    result = solve(store, replace(sales(effort=0.02), max_changes=max_changes))
    shelves, trolley = spans_of(store, store.today), {}
    for task in printed_tasks(store, result):
        follow(shelves, trolley, *task)
    for name, row in spans_of(store, result.plan).items():
        assert shelves[name] == {product: pytest.approx(span, abs=NEAR) for product, span in row.items()}
    assert result.changes and set(trolley) == {change.product for change in result.changes if change.kind == "leaves"}
