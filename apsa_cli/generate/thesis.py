"""Draws a store of van Ommen (2021) as tables."""

import random
from typing import Any, NamedTuple

from apsa_cli.files.store_tables import RULES, SHELVES, Rows
from apsa_cli.generate.baskets import draw_baskets
from apsa_cli.generate.catalogue import Category, real_categories
from apsa_cli.generate.config import GenerateConfig, StoreSet
from apsa_cli.generate.floors import draw_floor

_DECIMALS = 6
_PRODUCT_COLUMNS = (
    "product",
    "group",
    "demand",
    "unit_profit",
    "impulse_rate",
    "min_space",
    "max_space",
    "min_facing",
    "fast_mover",
)


class _Streams(NamedTuple):
    """One random stream for each attribute of a store, so that changing one setting leaves the others' draws alone."""

    seed: int
    store: str

    def seed_of(self, attribute: str) -> str:
        return f"{self.seed}/{self.store}/{attribute}"

    def shares(self, attribute: str, count: int) -> list[float]:
        # Python promises that random() gives the same numbers from the same seed in every version.
        stream = random.Random(self.seed_of(attribute))
        return [stream.random() for _ in range(count)]


def draw_store(config: GenerateConfig, entry: StoreSet, name: str, demands: dict[str, float]) -> dict[str, Rows]:
    streams = _Streams(config.seed, name)
    if entry.products is None:
        categories = real_categories()
    else:
        draws = enumerate(streams.shares("fast_mover", entry.products), 1)
        categories = [Category(f"p{number}", "", share < config.fast_movers.chance) for number, share in draws]
    tables = {
        "products": _draw_products(config, categories, streams, demands),
        "shelves": _draw_shelves(config, entry.shelves, streams),
        "rules": _draw_rules(config, [category.name for category in categories], streams),
    }
    if config.floor and config.baskets:
        levels = _traffic_levels(config, entry.shelves)
        busiest_last = sorted(levels, key=levels.__getitem__)
        tables["floor"] = list(draw_floor(config.floor, busiest_last, config.shelves.segments, f"store {name}: floor"))
        products: list[dict[str, Any]] = [
            dict(zip(_PRODUCT_COLUMNS, row, strict=True)) for row in tables["products"][1:]
        ]
        wanted = {product["product"]: product["demand"] for product in products if product["fast_mover"]}
        tables["baskets"] = draw_baskets(config.baskets, wanted, streams.seed_of("baskets"), f"store {name}: baskets")
    return tables


def _within(bounds: tuple[float, float], share: float) -> float:
    return round(bounds[0] + share * (bounds[1] - bounds[0]), _DECIMALS)


def _draw_products(
    config: GenerateConfig, categories: list[Category], streams: _Streams, demands: dict[str, float]
) -> Rows:
    attributes = ("impulse_class", "impulse_rate", "unit_profit", "demand", "min_space", "max_space")
    draws = {attribute: streams.shares(attribute, len(categories)) for attribute in attributes}
    fast, slow, space = config.fast_movers, config.slow_movers, config.space
    classes = (slow.impulse_classes.low, slow.impulse_classes.medium, slow.impulse_classes.high)
    rows: Rows = [_PRODUCT_COLUMNS]
    for index, category in enumerate(categories):
        share = {attribute: draws[attribute][index] for attribute in attributes}
        if category.fast_mover:
            rate, profit = fast.impulse_rate, _within(fast.unit_profit, share["unit_profit"])
        else:
            rate = _within(classes[int(share["impulse_class"] * len(classes))], share["impulse_rate"])
            profit = round(rate * _within(slow.profit_factor, share["unit_profit"]), _DECIMALS)  # Equation 4.1.
        drawn_demand = _within((fast if category.fast_mover else slow).demand, share["demand"])
        least = _within(space.min_space, share["min_space"])
        most = _within((least, space.max_space), share["max_space"])
        if space.whole_feet:
            least, most = round(least), round(most)
        demand = demands.get(category.name, drawn_demand)
        rows.append(
            (category.name, category.group, demand, profit, rate, least, most, space.min_facing, category.fast_mover)
        )
    return rows


def _traffic_levels(config: GenerateConfig, count: int) -> dict[str, float]:
    """Return the traffic level of each shelf, by its name."""
    levels = config.shelves.traffic_levels
    return {f"s{index + 1}": levels[index * len(levels) // count] for index in range(count)}


def _draw_shelves(config: GenerateConfig, count: int, streams: _Streams) -> Rows:
    shape = config.shelves
    shares = iter(streams.shares("traffic", count * shape.segments))
    rows: Rows = [SHELVES.required]
    for name, level in _traffic_levels(config, count).items():
        for number in range(1, shape.segments + 1):
            low, high = shape.end_offset if number in (1, shape.segments) else shape.middle_offset
            rows.append((name, number, shape.capacity, _within((level + low, level + high), next(shares))))
    return rows


def _draw_rules(config: GenerateConfig, names: list[str], streams: _Streams) -> Rows:
    rows: Rows = [RULES.required]
    for kind, chance in config.rule_chances:
        joins, places = streams.shares(kind, len(names)), streams.shares(f"{kind}/pairing", len(names))
        members = sorted((places[index], name) for index, name in enumerate(names) if joins[index] < chance)
        # zip leaves an odd member out.
        rows += [(kind, first, second) for (_, first), (_, second) in zip(members[::2], members[1::2], strict=False)]
    return rows
