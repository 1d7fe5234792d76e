"""What a store knows of each product's rate of sale, and the regressions that combine it."""

from collections.abc import Hashable, Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from apsa_cli.domain.article import Article
from apsa_cli.domain.ranges import LARGEST_VALUE
from apsa_cli.domain.sales.estimation.rates import Array
from apsa_cli.domain.sales.estimation.regression import Observations, Regression
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.store import Store

# A larger count says no more, and would cost precision.
_LARGEST_COUNT = 1e6
_LEAST_DEMAND = 1e-12
# A covariate is a logarithm, and is cut off this far from its median, so that one odd cell cannot set a slope.
_FARTHEST = 2.5


class Posterior:
    """The posterior of the weekly demand of `articles`, which are all that have `weeks`.

    The other branches' sales are fitted first, and give the offsets. A product's facings and traffic say something
    about its sales only if it is on the shelves today, so the others are estimated without those covariates.
    """

    def __init__(self, store: Store, articles: Sequence[Article]) -> None:
        self.articles, today = articles, Today(store)
        traits = _centred_logs([(article.width, article.unit_profit) for article in articles])
        observed = _observations(articles, [(own.demand, own.weeks) for own in articles], traits)
        elsewhere = _observations(articles, [(own.chain_demand, own.chain_weeks) for own in articles], traits)
        if elsewhere.counts.any():
            chain = Regression(elsewhere)
            covariates = np.column_stack([traits, _centred_logs(np.exp(chain.log_means)[:, None])])
            observed = observed._replace(
                offsets=chain.log_means, offset_variances=chain.log_variances, covariates=covariates
            )

        is_shelved = np.array([article.name in today.places for article in articles]) & (observed.weeks > 0)
        # Each regression, with the products that it is used for and their rows in it.
        self._parts: list[tuple[Regression, NDArray[np.bool_], NDArray[np.bool_] | slice]] = []
        if not is_shelved.all():
            self._parts.append((Regression(observed), ~is_shelved, ~is_shelved))
        if is_shelved.any():
            places = [today.places[article.name] for article in compress(articles, is_shelved)]
            layout = [
                (today.facings(*own), sum(p.exposure for p in own) / sum(p.length for p in own)) for own in places
            ]
            self._parts.append(
                (Regression(_of_rows(observed, is_shelved, _centred_logs(layout))), is_shelved, slice(None))
            )
        self.means = self._joined([fit.mean_rates for fit, _, _ in self._parts]).clip(_LEAST_DEMAND, LARGEST_VALUE)

    def draw(self, count: int, generator: np.random.Generator) -> Array:
        """Return this many joint draws of the demands, one in each row."""
        return self._joined([fit.draw_rates(count, generator) for fit, _, _ in self._parts])

    def _joined(self, figures: Sequence[Array]) -> Array:
        joined = np.empty((*figures[0].shape[:-1], len(self.articles)))
        for own, (_, products, rows) in zip(figures, self._parts, strict=True):
            joined[..., products] = own[..., rows]
        return joined


def _observations(
    articles: Sequence[Article], sales: Sequence[tuple[float | None, float | None]], covariates: Array
) -> Observations:
    """Return these weekly sales as counts. Dividing the weeks by the dispersion gives the quasi-Poisson likelihood."""
    rates, weeks = np.array([(0, 0) if None in own else own for own in sales], float).T
    weeks = weeks / np.array([article.dispersion or 1 for article in articles])
    weeks = weeks / np.maximum(1, rates * weeks / _LARGEST_COUNT)
    counts = rates * weeks
    typical = np.median(np.log(rates[counts > 0])) if counts.any() else 0.0
    groups = _numbers([article.group for article in articles])
    brands = _numbers([article.brand and (article.group, article.brand) for article in articles])
    return Observations(
        counts, weeks, np.full(len(counts), typical), np.zeros(len(counts)), covariates, [groups, brands]
    )


def _of_rows(observed: Observations, rows: NDArray[np.bool_], more_covariates: Array) -> Observations:
    counts, weeks, offsets, variances, covariates = (own[rows] for own in observed[:-1])
    classes = [numbers[rows] for numbers in observed.classes]
    return Observations(counts, weeks, offsets, variances, np.column_stack([covariates, more_covariates]), classes)


def _numbers(labels: Sequence[Hashable]) -> NDArray[np.int64]:
    """Number the distinct labels. An empty one gets -1."""
    numbers = {label: number for number, label in enumerate(dict.fromkeys(filter(None, labels)))}
    return np.array([numbers.get(label, -1) for label in labels])


def _centred_logs(rows: Sequence[Sequence[float]] | Array) -> Array:
    """Return the logarithms less their column's median. A figure that is not positive counts as the median."""
    figures = np.array(rows, float)
    logs = np.zeros_like(figures)
    for column, is_known in enumerate(figures.T > 0):
        known = np.log(figures[is_known, column])
        logs[is_known, column] = known - np.median(known) if len(known) else 0
    return logs.clip(-_FARTHEST, _FARTHEST)
