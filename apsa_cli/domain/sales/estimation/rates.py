"""The posterior of each product's log rate of sale, given its count and its prior, by adaptive quadrature.

The count is Poisson, with the mean weeks × rate. The log rate has a contaminated normal prior (Tukey, 1960): a small
share of the products comes from a wider distribution, so that a real outlier is not pulled back to the others.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import wrightomega

Array = NDArray[np.float64]

_OUTLIER_SHARE, _OUTLIER_VARIANCE = 0.02, 1.0
_SHARES = np.array([1 - _OUTLIER_SHARE, _OUTLIER_SHARE])
_EXTRA_VARIANCES = np.array([0.0, _OUTLIER_VARIANCE])
# The nodes of the trapezoidal rule, in standard deviations from the mode.
_STEP = 0.5
_NODES = np.arange(-5, 5 + _STEP, _STEP)


class RatePosteriors:
    """The arrays have a row for each product. `log_likelihood` leaves out a term that depends on the counts alone.

    `score` and `information` are its first derivative and negated second derivative by each prior mean.
    """

    def __init__(self, counts: Array, weeks: Array, prior_means: Array, prior_variances: Array) -> None:
        # The axes are product, component of the prior, and node. Both components have the same mean rate.
        count, exposure = counts[:, None, None], weeks[:, None, None]
        mean = (prior_means[:, None] - _EXTRA_VARIANCES / 2)[:, :, None]
        variance = (prior_variances[:, None] + _EXTRA_VARIANCES)[:, :, None]
        with np.errstate(divide="ignore"):
            log_exposure = np.log(exposure)
        curvature = wrightomega(np.log(variance) + log_exposure + mean + count * variance)
        deviation = np.sqrt(variance / (1 + curvature))
        log_rates = mean + count * variance - curvature + deviation * _NODES
        log_expected, pull = log_rates + log_exposure, (log_rates - mean) / variance
        poisson = count * np.where(count > 0, log_expected - np.log(count + (count == 0)), 0) + count
        log_weights = poisson - np.exp(log_expected) - pull**2 * variance / 2
        log_weights += np.log(_SHARES[:, None] * deviation / np.sqrt(variance))

        highest = log_weights.max(axis=(1, 2), keepdims=True)
        weights = np.exp(log_weights - highest)
        totals = weights.sum(axis=(1, 2), keepdims=True)
        self._weights, self._log_rates, self._steps = weights / totals, log_rates, _STEP * deviation[:, :, 0]
        self.log_likelihood = float((np.log(totals) + highest).sum())
        self.score = self._mean_of(pull)
        self.information = self._mean_of(1 / variance - pull**2) + self.score**2
        self._pull = pull

    def _mean_of(self, values: Array) -> Array:
        return np.asarray(np.einsum("ijk,ijk->i", self._weights, values))

    @property
    def mean_rates(self) -> Array:
        return self._mean_of(np.exp(self._log_rates))

    @property
    def log_moments(self) -> Array:
        """The mean of the log rate and the mean of its square, as two rows."""
        return np.array([self._mean_of(self._log_rates), self._mean_of(self._log_rates**2)])

    @property
    def shrinkage(self) -> Array:
        """How far the mean of the log rate follows the prior mean: 1 without sales, and 0 with very many."""
        return np.clip(self._mean_of(self._log_rates * self._pull) - self._mean_of(self._log_rates) * self.score, 0, 1)

    def draw_log_rates(self, count: int, generator: np.random.Generator) -> Array:
        """Return this many rows of independent draws. Each falls anywhere in the interval around its node."""
        products = np.arange(len(self._weights))
        # The weights of each product add up to 1, so one search through their running sum serves all.
        ends, size = np.cumsum(self._weights), self._weights[0].size
        nodes = np.searchsorted(ends, products + generator.random((count, len(products))))
        nodes = np.clip(nodes, products * size, (products + 1) * size - 1)
        steps = self._steps.ravel()[nodes // len(_NODES)]
        return np.asarray(self._log_rates.ravel()[nodes] + steps * (generator.random(nodes.shape) - 0.5))
