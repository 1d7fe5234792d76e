"""Made-up planograms with a layout for today and a plan, which no search has to find."""

import random
from dataclasses import replace
from pathlib import Path

from apsa_cli import Article, Plan, Result, Segment, Shelf, Store, evaluate
from apsa_cli.domain.sales.places import side_by_side
from apsa_cli.domain.sales.scoring import compare, score_today
from apsa_cli.report.outputs import write_outputs
from tests.support.shops import sales, with_today

GROUPS = ("Black tea", "Herbal tea", "Ground coffee", "Cocoa and malt drinks")
BRANDS = ("Alderwick", "Brindle & Moss", "Corvane", "Dunmarrow", "Eskdown", "Fennimore")
KINDS = ("classic blend", "extra strong", "decaffeinated", "with vanilla", "organic", "smooth and mild")


def shelf(bay, level, length, planogram="Tea", **fields):
    name = f"{planogram} bay {bay} level {level}" if fields.pop("is_unnamed", False) else f"b{bay}l{level}"
    return Shelf(name, (Segment(length, 1),), planogram=planogram, bay=str(bay), level=level, **fields)


def small_fixture():
    """Two uneven bays. Green tea stands three high, and mint is not on the shelves."""
    shelves = [
        shelf(1, 1, 100, elevation=10, height=35, depth=40),
        shelf(1, 2, 100, elevation=50, height=35, depth=20),
        shelf(2, 1, 60, elevation=20, height=60, depth=40),
    ]
    pack = {"depth": 10, "group": "Tea"}
    articles = [
        Article("black", 70, 1, 20, height=30, brand="Alder", locked=True, **pack),
        Article("green", 14, 1, 10, height=10, max_stack=3, brand="Alder", **pack),
        Article("white", 7, 1, 15, height=20, brand="Birch", **pack),
        Article("mint", 20, 1, 10, height=20, brand="Birch", **pack),
        Article("cocoa", 7, 2, 30, height=40, depth=10, group="Cocoa"),
    ]
    store = Store("shop", shelves=shelves, articles=articles, length_unit="cm")
    return with_today(store, b1l1="black 2, white 4", b1l2="green 4", b2l1="cocoa 2")


def reset_fixtures(count=1, bays=4, seed=0):
    """Planograms with about 33 products to a bay, and a plan in which nearly all of them move."""
    chance, shelves, articles, layouts = random.Random(seed), [], [], ([], [])
    for name in (f"Hot drinks {number + 1}" for number in range(count)):
        sizes = {"height": 32, "depth": 40, "is_unnamed": True}
        own = [[shelf(b + 1, n + 1, 120, name, elevation=12 + 36 * n, **sizes) for n in range(5)] for b in range(bays)]
        shelves += [one for bay in own for one in bay]
        for bay in range(bays):
            for level in range(5):
                group, brand = f"{GROUPS[bay % 4]}{f' {name} {bay}' * (count > 1)}", BRANDS[(bay + level // 2) % 6]
                row, room = [], 120
                while (width := chance.randint(7, 14)) <= room:
                    facings = min(chance.choice([1, 1, 2, 2]), room // width)
                    code, room = str(10_000 + len(articles)), room - facings * width
                    said = f"{brand} {chance.choice(KINDS)} {50 * chance.randint(2, 9)} g"
                    pack = {"height": chance.randint(9, 26), "depth": chance.randint(5, 9), "max_stack": 2}
                    names = {"description": said, "group": group, "brand": brand, "planogram": name}
                    articles.append(
                        Article(code, chance.randint(2, 60), chance.uniform(0.2, 1), width, **pack, **names)
                    )
                    row.append((code, facings * width, facings))
                layouts[0].extend(side_by_side(own[bay][level], row))
                layouts[1].extend(side_by_side(own[-1 - bay][-1 - level], row[:-1] if level == 1 else row))
    return Store("shop", shelves=shelves, articles=articles, today=Plan(layouts[0]), length_unit="cm"), Plan(layouts[1])


def with_all(store, table, **fields):
    return replace(store, **{table: [replace(row, **fields) for row in getattr(store, table)]})


def result_of(store, plan, **options):
    """Any plan, as if a run had found it."""
    settings = sales(**options)
    evaluation = evaluate(store, plan, settings)
    return Result(
        plan=plan,
        evaluation=evaluation,
        current=store.today and score_today(store, store.today, settings),
        **(compare(store, store.today, plan, settings)._asdict() if store.today else {}),
        **{"bound": evaluation.objective, "cpu_seconds": 0, "iterations": 0, "settings": settings},
        **{"bound_method": "rent", "stop_reason": "budget", "trace": ()},
    )


def write(store, plan=None, folder="out", **options):
    return write_outputs(Path(folder), store, result_of(store, plan or store.today, **options), store.today)
