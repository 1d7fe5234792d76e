"""apsa's search for planograms, on the published objective. It puts each product on one shelf."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from apsa_cli import Plan, Segment, Settings, Shelf, SolverError, Store
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.runtime.records import Array, RecordMatrix
from apsa_cli.solvers.sales.blocks.chain import PartData
from apsa_cli.solvers.sales.blocks.parameters import BlockParameters, BudgetParameters
from apsa_cli.solvers.sales.blocks.profits import CachedProfit
from apsa_cli.solvers.sales.blocks.search import BlockSearch
from apsa_cli.solvers.sales.bound.dual import DualSolution
from apsa_cli.solvers.sales.problem import Problem
from apsa_cli.solvers.sales.shop import Shop
from benchmarks.shelf_study.fixture import Fixture
from benchmarks.shelf_study.published import Position, saving
from benchmarks.shelf_study.stores import as_store

_SUBGRADIENT_STEPS = 400
# With profits from a table and no bound to compute, four times the usual work takes about ten seconds.
_PARAMETERS = BlockParameters(BudgetParameters(work_for_each_product=4 * BudgetParameters.work_for_each_product))


def search_plan(fixture: Fixture, settings: Settings) -> Plan:
    """Run the search with the published objective's savings in the place of the sales model's profits."""
    store, settings = as_store(fixture), replace(settings, refill_days=None)
    # Any product may gain by more facings, which fill the shelf.
    articles = [replace(article, demand=1.0, unit_profit=1.0) for article in store.articles]
    store = replace(store, shelves=list(_shelves(fixture, store)), articles=articles)
    (part,) = Shop(store, settings).parts()  # Any block may stand in any module, which links them all.
    problem = Problem(store, settings, part)
    savings = _savings(fixture, problem)
    problem.typical_profit = float(savings.max(axis=(1, 2)).mean()) or 1.0
    search = BlockSearch([_TabulatedPart(problem, savings)], Monitor(settings))
    search.find_first_layouts()  # No product is required, so there is one.
    return problem.to_plan(search.anneal().layouts[0])


def _shelves(fixture: Fixture, store: Store) -> Iterator[Shelf]:
    """Yield the shelves without a limit on depth, which the published model lacks.

    The savings are tabulated by kind of shelf. So shelves whose savings differ get different traffic, which sets their
    kinds apart and has no other effect here.
    """
    traffics: dict[tuple[float, float], float] = {}
    for shelf in store.shelves:
        own = fixture.shelves_by_name[shelf.name]
        traffic = traffics.setdefault((own.level, own.total_length), 1 / (len(traffics) + 1))
        yield replace(shelf, depth=None, segments=(Segment(shelf.capacity, traffic),))


def _savings(fixture: Fixture, problem: Problem) -> Array:
    """Return the saving by product, facings and kind of shelf. It is minus infinity where that choice is not open."""
    examples = np.unique(problem.kind_of, return_index=True)[1]
    savings = np.full((len(problem.articles), problem.max_facings.max() + 1, len(examples)), -math.inf)
    savings[:, 0] = 0.0
    for j, kind in np.argwhere(problem.fits):
        product = fixture.products_by_name[problem.articles[j].name]
        shelf = fixture.shelves_by_name[problem.shelves[examples[kind]].name]
        for facings in range(problem.fewest[j, kind], problem.max_facings[j] + 1):
            savings[j, facings, kind] = saving(product, shelf, facings)
    return savings


class _TabulatedPart(PartData):
    """The search finds every profit in its cache, and so computes none."""

    def __init__(self, problem: Problem, savings: Array) -> None:
        nothing = np.zeros(len(problem.articles))
        dual = DualSolution(math.inf, _dual_prices(problem, savings), 0.0, nothing, nothing, nothing + 1, 0.0)
        super().__init__(problem, dual, _PARAMETERS)
        self._by_key = savings.reshape(len(savings), -1)

    def new_profits(self) -> RecordMatrix[CachedProfit]:
        products, keys = self._by_key.shape
        cache = CachedProfit.matrix(products, 2 ** math.ceil(math.log2(keys)))
        cache["key"][:, :keys], cache["profit"][:, :keys] = np.arange(keys), self._by_key
        return cache


def _dual_prices(problem: Problem, savings: Array) -> Array:
    """Return each shelf's price of length without blocks, by the subgradient method. The search is guided by them."""
    products, _, kinds = savings.shape
    lengths = problem.width[:, None, None] * np.arange(savings.shape[1])[:, None]
    rooms = np.bincount(problem.kind_of, problem.room)
    prices, unit = np.zeros(kinds), products * problem.typical_profit / rooms.sum()
    for step in range(_SUBGRADIENT_STEPS):
        facings, kind = np.divmod((savings - lengths * prices).reshape(products, -1).argmax(axis=1), kinds)
        overfill = np.bincount(kind, facings * problem.width, kinds) / rooms - 1
        prices = np.maximum(0.0, prices + 0.1 * unit * 0.98**step * np.minimum(overfill, 1))
    return np.asarray(prices[problem.kind_of])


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
