"""The posterior interval of a plan's gain, from the gain under each of many draws of the demands.

A plan favours the products that sold well by luck. That does not bias a posterior interval, which is conditional on
the very sales that the plan was made from.
"""

from dataclasses import replace

import numpy as np

from apsa_cli.domain.ranges import LARGEST_VALUE
from apsa_cli.domain.sales.demand import Demand, set_profit
from apsa_cli.domain.sales.estimation.evidence import Posterior
from apsa_cli.domain.sales.estimation.rates import Array
from apsa_cli.domain.sales.places import Rows
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store

_QUANTILES = (0.05, 0.95)
_DRAWS, _SEED = 2_000, 1
_BATCH_CELLS = 2_000_000
# Where shelves run empty, the profit on a unit of demand is interpolated between these multiples of the estimate.
_LOG_MULTIPLES = np.array([-1.5, -0.6, -0.2, 0, 0.2, 0.6, 1.5])


def gain_interval(
    posterior: Posterior, store: Store, today: Today, rows: Rows, settings: Settings
) -> tuple[float, float]:
    """Return the 90% interval of the gain from these rows, where `store` has the estimated demands."""
    demand, numbers = Demand(store, today, settings), {own.name: at for at, own in enumerate(store.articles)}
    multiples = _LOG_MULTIPLES if demand.refills else np.zeros(1)
    before, after = np.stack([_profits(store, today, rows, settings, own) for own in np.exp(multiples)], axis=1)
    sets = [([numbers[name] for name in own.products], own.transfer) for own in demand.sets]
    uncertain = [numbers[article.name] for article in posterior.articles]

    generator, gains = np.random.default_rng(_SEED), []
    batches = 1 + _DRAWS * len(numbers) // _BATCH_CELLS
    for _ in range(batches):
        factors = np.ones((_DRAWS // batches, len(numbers)))
        factors[:, uncertain] = posterior.draw(len(factors), generator) / posterior.means
        old, new = (factors * _interpolated(own, multiples, np.log(factors)) for own in (before, after))
        gain = (new - old).sum(axis=1)
        for products, transfer in sets:
            profit_today, profit = (own[:, products].clip(0).sum(axis=1) for own in (old, new))
            gain += set_profit(profit_today, profit, transfer) - profit
        gains.append(gain)
    low, high = np.quantile(np.concatenate(gains), _QUANTILES)
    rounding = 1e-9 * np.abs(before).sum()
    return float(low * (abs(low) > rounding)) + 0.0, float(high * (abs(high) > rounding)) + 0.0


def _profits(store: Store, today: Today, rows: Rows, settings: Settings, multiple: float) -> Array:
    """Return each product's own profit today and in the plan at this multiple of all demands, divided by it."""
    articles = (replace(own, demand=min(own.demand * multiple, LARGEST_VALUE)) for own in store.articles)
    scaled = replace(store, articles=tuple(articles))
    profits = map(Demand(scaled, today, settings).own_profits, (today.rows, rows))
    return np.array([[own.get(name, 0.0) / multiple for name in store.listed] for own in profits])


def _interpolated(table: Array, knots: Array, points: Array) -> Array:
    """Return each column of the table, which has a row for each knot, at that column's points."""
    places, columns = np.interp(points, knots, np.arange(len(knots))), np.arange(table.shape[1])
    below, above = table[np.floor(places).astype(int), columns], table[np.ceil(places).astype(int), columns]
    return np.asarray(below + (above - below) * (places % 1))
