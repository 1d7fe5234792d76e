"""apsa's search for planograms, on the published objective. It puts each product on one shelf."""

import math
from dataclasses import replace

from apsa_cli import Article, Plan, Settings, Shelf, SolverError
from benchmarks.shelf_study.fixture import Fixture
from benchmarks.shelf_study.published import Position, saving, takes
from benchmarks.shelf_study.stores import as_store


def search_plan(fixture: Fixture, settings: Settings) -> Plan:
    from apsa_cli.solvers.sales.blocks.run import best_plan_for

    def value(article: Article, shelf: Shelf, facings: int) -> float:
        product, own_shelf = fixture.products_by_name[article.name], fixture.shelves_by_name[shelf.name]
        return saving(product, own_shelf, facings) if takes(own_shelf, product) else -math.inf

    store = as_store(fixture)
    # The published model does not limit a pack's depth.
    store = replace(store, shelves=tuple(replace(shelf, depth=None) for shelf in store.shelves))
    return best_plan_for(store, replace(settings, refill_days=None), value)


def layout_of(fixture: Fixture, plan: Plan) -> list[Position]:
    """Return the plan's rows as positions, once it is sure that each row's space is that of its whole facings."""
    layout = []
    for placed in plan.placements:
        product, facings = fixture.products_by_name[placed.product], round(placed.facings or 0)
        is_whole = not product.width or math.isclose(placed.space, facings * product.width, abs_tol=1e-6)
        if placed.start is None or facings < 1 or not is_whole:
            raise SolverError(f"the plan gives product {product.name} no start, or no whole number of facings")
        layout.append(Position(product, fixture.shelves_by_name[placed.shelf], facings, placed.start))
    return layout
