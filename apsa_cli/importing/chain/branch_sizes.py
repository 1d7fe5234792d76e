"""Fits the two-way Poisson model units ~ weeks × product's rate × branch's size.

All matrices have a row for each branch and a column for each product. Weeks of 0 mean that it was not on sale there.
"""

import numpy as np

from apsa_cli.files.reading.columns import Array

_MOST_STEPS, _TOLERANCE = 200, 1e-9
_EM_STEPS = 15
# The likelihood has no maximum if some branches sell none of what links them to the others.
_MOST_CORRECTION = 100


def branch_sizes(units: Array, weeks: Array) -> Array:
    """Return each branch's size, by iterative proportional fitting. Only their ratios have a meaning.

    A branch that shares no sold product with another goes by its units a week, and one without sales has the median.
    """
    totals = (units / np.where(weeks > 0, weeks, np.inf)).sum(axis=1)
    if not totals.any():
        return np.ones(len(totals))
    sizes, is_linked = totals.copy(), (units[:, (units > 0).sum(axis=0) > 1] > 0).any(axis=1)
    if is_linked.any():
        is_shared = (weeks[is_linked] > 0).sum(axis=0) > 1
        cells = np.ix_(is_linked, is_shared)
        sizes[is_linked] = _fitted(units[cells], weeks[cells], totals[is_linked])
    sizes[totals == 0] = np.median(sizes[totals > 0])
    return np.asarray(sizes)


def _fitted(units: Array, weeks: Array, start: Array) -> Array:
    by_product, by_branch, sizes = units.sum(axis=0), units.sum(axis=1), start
    for _ in range(_MOST_STEPS):
        earlier, sizes = sizes, by_branch / (weeks @ (by_product / (sizes @ weeks)))
        sizes = np.clip(sizes * start.sum() / sizes.sum(), start / _MOST_CORRECTION, start * _MOST_CORRECTION)
        if np.abs(sizes / earlier - 1).max() < _TOLERANCE:
            break
    return sizes


def weeks_on_sale(units: Array, weeks: Array, possible: Array, dispersion: Array) -> Array:
    """Return the weeks, with the expected ones for the products that may have been on sale for `possible` weeks.

    Those sold nothing, in a branch without a layout. This is the EM algorithm for zero-inflated Poisson counts: if the
    branch stocks a share π of the range, and would have had μ buyers for the product, the chance that it stocked it is
    π e^−μ / (π e^−μ + 1 − π). That is rounded to tenths.
    """
    branch, product = np.nonzero(possible)
    if not len(branch):
        return weeks
    known, sold, chance = (weeks > 0).sum(axis=1), units.sum(axis=0), np.full(len(branch), 0.5)
    in_range, most, weeks = known + (possible > 0).sum(axis=1), possible[branch, product], weeks.copy()
    for _ in range(_EM_STEPS):
        weeks[branch, product] = most * chance
        sizes = branch_sizes(units, weeks)
        buyers = most * sizes[branch] * (sold / dispersion)[product] / (sizes @ weeks)[product]
        share = ((known + np.bincount(branch, chance, len(known)) + 1) / (in_range + 2))[branch]
        chance = 1 - (1 - share) / (share * np.exp(-buyers) + 1 - share)
    weeks[branch, product] = most * chance.round(1)
    return weeks


def sales_elsewhere(units: Array, weeks: Array) -> tuple[Array, Array]:
    """Return the other branches' units a week and their weeks, both at each branch's own size, or NaN for none."""
    sizes = branch_sizes(units, weeks)[:, np.newaxis]
    exposure, is_on_sale = weeks * sizes, weeks > 0
    other_weeks = np.where(is_on_sale.sum(axis=0) > is_on_sale, (exposure.sum(axis=0) - exposure) / sizes, np.nan)
    return np.maximum(units.sum(axis=0) - units, 0) / other_weeks, other_weeks
