"""The work list of plan.xlsx, followed word for word by someone who knows only today's shelves."""

import random
import re
from dataclasses import replace

import pytest

from apsa_cli import NoFeasiblePlanError, solve
from apsa_cli.domain.sales.places import rows_of
from apsa_cli.domain.sales.today import Today
from apsa_cli.report.sales.page import SalesReport
from tests.report.planograms import result_of
from tests.support.sampling import first
from tests.support.shops import corner_shop, layout, random_shop, with_today

# Lengths are printed to two decimals.
NEAR = 0.021
POSITION = re.compile(r"at ([\d.e-]+)–([\d.e-]+) \(no\. (\d+)\S*\), between ([^;]+) and ([^;]+)")


class Shop:
    """Each shelf is a list of [start, end, product]. What has come off is on the trolley."""

    def __init__(self, store):
        self.store, self.trolley = store, set()
        self.shelves = {s: [[p.start, p.end, p.product] for p in row] for s, row in Today(store).whole_rows.items()}
        self.named = []

    def follow(self, shelf, action, what, detail):
        if action == "Take off":
            span = re.search(r"at ([\d.e-]+)–\S+ today", detail)
            own = [p for p in self.shelves[shelf] if p[2] == what and (not span or abs(p[0] - float(span[1])) < NEAR)]
            assert [place[2] for place in own] == [what]
            self.shelves[shelf].remove(own[0])
            self.trolley.add(what)
            return
        start, end, number, left, right = POSITION.search(detail).groups()
        start, end, names = float(start), float(end), re.findall(r"\b(?!the|products|from|to|and|\d)\w+", what)
        if action == "Put on":
            assert detail.endswith("; new") or what in self.trolley, "it is still on another shelf"
            self.shelves[shelf].append(place := [start, end, what])
            self.assert_free(shelf, [place], start, end)
            moved = [place]
        else:
            moved = self.adjust(shelf, action, names, detail, start, end)
        if facings := re.search(r"([\d.]+) facings?\b", detail):
            assert end - start == pytest.approx(float(facings[1]) * self.store.width_of(what), abs=2 * NEAR) or (
                self.is_squeezed(shelf)
            )
        self.shelves[shelf].sort()
        row, at = self.shelves[shelf], self.shelves[shelf].index(moved[0])
        for name, others in ((left, row[:at]), (right, row[at + len(moved) :])):
            assert name.startswith("the ") or name.endswith("(to come)") or name in [place[2] for place in others]
        self.named.append((shelf, int(number) - 1, len(moved), left, right))

    def adjust(self, shelf, action, names, detail, start, end):
        row, slide = self.shelves[shelf], re.search(r"([\d.e-]+) to the (left|right),", detail)
        distance = float(slide[1]) * (1 if slide[2] == "right" else -1) if slide else 0

        def fits(first, last):
            """A slid block keeps both its edges, and a resized product the one opposite the side that is named."""
            left, right = start - distance - row[first][0], end - distance - row[last][1]
            is_named = (row[first][2], row[last][2]) == (names[0], names[-1])
            if action == "Slide":
                return is_named and abs(left) < NEAR and abs(right) < NEAR
            return is_named and first == last and abs(left if "on its right" in detail else right) < NEAR

        first, last = next((a, b) for a in range(len(row)) for b in range(a, len(row)) if fits(a, b))
        moved = row[first : last + 1]
        if (count := re.search(r"(add|take) ([\d.]+)", detail)) and not self.is_squeezed(shelf):
            added = float(count[2]) * self.store.width_of(names[0]) * (1 if count[1] == "add" else -1)
            assert moved[0][1] - moved[0][0] + added == pytest.approx(end - start, abs=3 * NEAR)
        self.assert_free(shelf, moved, min(start, moved[0][0]), max(end, moved[-1][1]))
        for place in moved:
            place[:2] = (start, end) if len(moved) == 1 else (place[0] + distance, place[1] + distance)
        return moved

    def assert_free(self, shelf, own, start, end):
        others = [place for place in self.shelves[shelf] if not any(place is mine for mine in own)]
        assert [place for place in others if min(end, place[1]) - max(start, place[0]) > 2 * NEAR] == []
        assert -NEAR < start < end < self.store.shelves_by_name[shelf].capacity + NEAR

    def is_squeezed(self, shelf):
        return shelf in Today(self.store).overfull


def steps_of(store, result):
    return [row[:4] for row in SalesReport(store, result).sheets()["work"][1:]]


def assert_leads_to_the_plan(store, result):
    shop, planned = Shop(store), rows_of(store, result.plan)
    for step in steps_of(store, result):
        shop.follow(*step)
    for shelf, row in planned.items():
        assert [place[2] for place in shop.shelves[shelf]] == [place.product for place in row]
        edges = [edge for place in shop.shelves[shelf] for edge in place[:2]]
        assert edges == pytest.approx([edge for place in row for edge in (place.start, place.end)], abs=2 * NEAR)
    for shelf, at, count, left, right in shop.named:
        names = ["the left end", *(place.product for place in planned[shelf]), "the right end"]
        assert [name.removesuffix(" (to come)") for name in (left, right)] == [names[at], names[at + count + 1]]


@pytest.mark.parametrize("seed", first(8, range(30)))
def test_the_steps_lead_to_a_solved_plan(seed):
    store, settings = random_shop(seed, products=(6, 16), shelves=(2, 4), on_grid=seed % 2)
    store = store if store.today else with_today(store, s0="p0 0.5")
    try:
        result = solve(store, replace(settings, effort=0.02))
    except NoFeasiblePlanError:
        store = replace(store, rules=(), articles=[replace(article, required=False) for article in store.articles])
        result = solve(store, replace(settings, effort=0.02, max_changes=None))
    assert_leads_to_the_plan(store, result)


@pytest.mark.parametrize("seed", range(100))
def test_the_steps_lead_to_any_plan(seed):
    draw, (store, _) = random.Random(seed), random_shop(seed, products=(8, 14), shelves=(2, 3), on_grid=False)
    store = replace(store, shelves=[replace(s, segments=(replace(s.segments[0], capacity=30),)) for s in store.shelves])

    def rows(names):
        placed = {shelf.name: [] for shelf in store.shelves}
        for name in names:
            own = placed[draw.choice([*placed]) if draw.random() < 0.3 else f"s{int(name[1:]) % 2}"]
            own += [f"{name} {draw.choice([1, 2])}"] * (len(own) < 4)
        return {shelf: ",".join(own) for shelf, own in placed.items()}

    names = [article.name for article in store.articles]
    store = with_today(store, **rows(names[1:] + names[3:5]))
    at = draw.randrange(len(names))
    assert_leads_to_the_plan(store, result_of(store, layout(store, **rows(names[at:] + names[:at]))))


def test_a_product_that_is_resized_and_reordered_is_told_to_move():
    store = with_today(corner_shop(), front="milk 2, cream 1, coffee 1, gum 2")
    assert steps_of(store, result_of(store, layout(store, front="cream 1, coffee 1, gum 2, milk 3"))) == [
        ("front", "Take off", "milk", "it goes to another position on this shelf"),
        (
            "front",
            "Slide",
            "the 3 products from cream to gum",
            "20 to the left, so that they are at 0–30 (no. 1–3), between the left end and milk (to come)",
        ),
        ("front", "Put on", "milk", "3 facings at 30–60 (no. 4), between gum and the right end; from this shelf"),
    ]


def test_two_products_that_trade_shelves_both_come_off_first():
    store = with_today(corner_shop(), front="milk 6", back="cream 6")
    steps = steps_of(store, result_of(store, layout(store, front="cream 6", back="milk 6")))
    assert [step[:3] for step in steps] == [
        ("front", "Take off", "milk"),
        ("back", "Take off", "cream"),
        ("front", "Put on", "cream"),
        ("back", "Put on", "milk"),
    ]


def test_a_change_names_its_side_and_its_slide():
    store = with_today(corner_shop(), front="milk 1, cream 4")
    steps = steps_of(store, result_of(store, layout(store, front="milk 3, cream 1")))
    assert [step[3].partition(", so that")[0] for step in steps] == [
        "from 4 to 1 facing; take 3 away on its left, then slide it 10 to the left",
        "from 1 to 3 facings; add 2 on its right",
    ]


def test_neighbours_that_share_a_description_get_their_codes():
    store = corner_shop()
    store = replace(store, articles=[replace(article, description="Dairy") for article in store.articles])
    store = with_today(store, front="milk 1")
    (step,) = steps_of(store, result_of(store, layout(store, front="milk 1, cream 1")))
    assert "between Dairy (milk) and the right end" in step[3]
