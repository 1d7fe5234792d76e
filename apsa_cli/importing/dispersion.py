"""The variance-to-mean ratio of each product's unit sales, which is 1 for Poisson sales.

It is Pearson's statistic Σ (x − e)² / e over the T days or weeks from a product's first sale to its last, divided by
T − 1. The expected sales e follow the whole shop's, so that weekdays and trends cancel. Days without a sale say little
of a slow seller, so its degrees of freedom are its days with a sale, less one.
"""

import numpy as np
import pandas as pd

from apsa_cli.files.reading.columns import Array

# A product's ratio times its degrees of freedom, and those. Both add up over several rows of one product.
PEARSON_SUMS = ["pearson", "degrees"]
_PRIOR_DEGREES = 20
LEAST_RATIO, _STANDARD_ERRORS = 1.1, 4
# Goods that are sold by the gram have ratios in the hundreds, which say nothing of the other products.
_TIMES_THE_MEDIAN = 5


def pearson_sums(product: Array, span: Array, units: Array, shop_units: Array) -> pd.DataFrame:
    """Return the PEARSON_SUMS of the products that have these sales, which are sorted by product and span.

    `shop_units` has all products' units in each span. Each branch of a chain has spans of its own.
    """
    names, starts, counts = np.unique(product, return_index=True, return_counts=True)
    first, last = span[starts], span[starts + counts - 1]
    shop_before, open_before = (np.append(0, np.cumsum(own)) for own in (shop_units, shop_units > 0))
    shop, spans = (before[last + 1] - before[first] for before in (shop_before, open_before))
    sold, squares = (np.add.reduceat(own, starts) for own in (units, units**2 / shop_units[span]))
    # A product's own sales are part of the shop's, which brings them nearer to what is expected.
    others = 1 - sold / shop
    degrees = (counts - 1) * (others > 1e-6)
    ratios = (squares * shop / sold - sold) / np.where(degrees > 0, (spans - 1) * others, np.inf)
    return pd.DataFrame({"pearson": ratios * degrees, "degrees": degrees}, names)


def dispersions(sums: pd.DataFrame) -> pd.Series:
    """Return each product's ratio, shrunk toward the pooled one. All are NaN unless that is clearly above 1."""
    pearson, degrees = (sums[column].fillna(0) for column in PEARSON_SUMS)
    weights, ratios = degrees[degrees > 0].to_numpy(), (pearson / degrees)[degrees > 0].to_numpy()
    if len(ratios):
        ratios = np.minimum(ratios, _TIMES_THE_MEDIAN * max(np.median(ratios), 1))
        pooled = np.average(ratios, weights=weights)
        variance = max(((weights * (ratios - pooled)) ** 2).sum() / weights.sum() ** 2, 2 / weights.sum())
        if pooled >= max(LEAST_RATIO, 1 + _STANDARD_ERRORS * np.sqrt(variance)):
            shrunk = ((pearson + _PRIOR_DEGREES * pooled) / (degrees + _PRIOR_DEGREES)).clip(lower=1)
            return shrunk.round(1).where(shrunk < 100, shrunk.round())
    return pd.Series(np.nan, sums.index)
