"""The thesis's stores with a floor and baskets, from the generator."""

from pathlib import Path
from typing import Any

from apsa_cli import Store
from apsa_cli.files.routes.stores import store_from_tables
from apsa_cli.generate.config import GenerateConfig
from apsa_cli.generate.stores import draw_stores

PRODUCTS_PER_SHELF = 8


def store_on_a_floor(seed: int, shelves: int = 30, baskets: int = 500, **floor: Any) -> Store:
    size = {"name": f"floor{seed}", "shelves": shelves, "products": PRODUCTS_PER_SHELF * shelves}
    fields = {"seed": seed, "stores": [size], "space": {"whole_feet": True}, "baskets": {"count": baskets}}
    drawn = next(draw_stores(GenerateConfig.model_validate(fields | {"floor": floor}), Path()))
    return store_from_tables(drawn.name, drawn.tables)
