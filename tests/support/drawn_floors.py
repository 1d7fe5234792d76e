"""Stores with a floor and baskets: one that can be checked by eye, and seeded irregular ones."""

import random
from dataclasses import replace

from apsa_cli import Product, Segment, Shelf, Store
from tests.support.shoppers import STEPS
from tests.support.stores import plan_of, tiny_store

TINY_FLOOR = "#,front,front,#\nentrance,.,.,checkout\n#,.,.,#\n#,back,back,#\n"
TINY_BASKETS = (("milk", "soap"), ("chocolate",), ("soap", "milk", "twine"))


def drawing(text):
    return tuple(tuple(line.split(",")) for line in text.splitlines())


def walked_store(floor=TINY_FLOOR, baskets=TINY_BASKETS):
    return replace(tiny_store(), floor=drawing(floor), baskets=baskets)


def random_floor_case(seed, side):
    """A store and any plan for it. It has obstacles, open areas, several doors, and shelves of 1–5 cells."""
    draw = random.Random(seed)
    while True:
        cells = {(row, column): "." for row in range(side) for column in range(side + 1)}
        fronts, shelves = set(), []
        for number in range(3 * side):
            if front := _draw_shelf(cells, fronts, f"s{number}", draw):
                fronts |= front
                segments = (Segment(draw.randint(3, 6), draw.random()) for _ in range(draw.randint(1, 4)))
                shelves.append(Shelf(f"s{number}", tuple(segments)))
            if len(shelves) >= side - 2:
                break
        free = [cell for cell, text in cells.items() if text == "." and cell not in fronts]
        cells |= dict.fromkeys(draw.sample(free, len(free) // 8), "#")
        walkable = [cell for cell, text in cells.items() if text == "."]
        if len(shelves) > 1 and len(walkable) > 6 and _is_connected(walkable):
            break
    doors = ["entrance"] * draw.randint(1, 3) + ["checkout"] * draw.randint(1, 3)
    cells |= zip(draw.sample(walkable, len(doors)), doors, strict=True)
    products = [Product(f"p{j}", draw.uniform(-5, 50), 0, 20, fast_mover=draw.random() < 0.8) for j in range(8)]
    baskets = [[product.name for product in draw.choices(products, k=draw.randint(0, 5))] for _ in range(6)]
    pieces = []
    for product in products[1:]:
        shelf = draw.choice(shelves)
        numbers = draw.sample(range(1, len(shelf.segments) + 1), min(2, len(shelf.segments)))
        pieces += [(shelf.name, number, product.name, draw.choice([1, 1, 1 + 1e-8, 1.001, 2])) for number in numbers]
    floor = [[cells[row, column] for column in range(side + 1)] for row in range(side)]
    return Store(f"floor{seed}", products, shelves, floor=floor, baskets=baskets), plan_of(*pieces)


def _draw_shelf(cells, fronts, name, draw):
    """Draw a shelf with walls on its closed sides, and return its front. Return None if there is no room."""
    (row, column), (down, right), length = draw.choice(list(cells)), draw.choice(STEPS), draw.randint(1, 5)
    own = {(row + at * abs(right), column + at * abs(down)) for at in range(length)}
    front, back = ({(r + sign * down, c + sign * right) for r, c in own} for sign in (1, -1))
    closed = back if length > 1 else {(row + r, column + c) for r, c in STEPS} - front
    if any(cells.get(cell) != "." for cell in own | front) or fronts & (own | closed):
        return None
    cells |= {cell: "#" for cell in closed if cells.get(cell) == "."} | dict.fromkeys(own, name)
    return front


def _is_connected(walkable):
    reached = [walkable[0]]
    for row, column in reached:
        reached += {(row + down, column + right) for down, right in STEPS}.intersection(walkable) - set(reached)
    return len(reached) == len(walkable)
