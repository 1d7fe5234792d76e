"""A Poisson-lognormal mixed model of the products' rates of sale.

    count ~ Poisson(weeks × rate),    log rate = offset + covariates · slopes + random effects + residual

Inference follows INLA (Rue, Martino and Chopin, 2009), except that each residual is integrated out by quadrature. The
slopes and effects have a Laplace approximation. The standard deviations of the residual and of each kind of effect are
integrated over a few points around their posterior mode. No result depends on a random draw, except `draw_rates`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from apsa_cli.domain.sales.estimation.rates import Array, RatePosteriors

# Weak priors, which matter only in a store of a few products: normal for the intercept and the slopes, and lognormal
# for the standard deviations.
_INTERCEPT_DEVIATION, _SLOPE_DEVIATION = 1.0, 0.7
_MEDIAN_OF_RESIDUALS, _MEDIAN_OF_EFFECTS, _LOG_DEVIATION = 0.5, 0.3, 0.8
_LOG_BOUNDS = np.log(0.02), np.log(3.0)
_NEWTON_STEPS, _HALVINGS, _TOLERANCE = 50, 20, 1e-6
_ROUNDS, _DIFFERENCE, _LONGEST_STEP, _CLOSE_ENOUGH = 12, 0.1, 0.7, 0.5
# The three-point Gauss-Hermite rule has its outer nodes this many standard deviations from the mode.
_REACH = np.sqrt(3)


class Observations(NamedTuple):
    """The data of a regression, with a row for each product in every array.

    The offsets are themselves uncertain, by `offset_variances`. `classes` has, for each kind of random effect, the
    number of each product's class, or -1 for none.
    """

    counts: Array
    weeks: Array
    offsets: Array
    offset_variances: Array
    covariates: Array
    classes: Sequence[NDArray[np.int64]]


class _Mode(NamedTuple):
    """The posterior mode of the coefficients for given standard deviations, with those deviations' log posterior."""

    log_deviations: Array
    coefficients: Array
    log_posterior: float


class Regression:
    """The fitted model, with each product's posterior mean rate, and the mean and variance of its log rate."""

    def __init__(self, observed: Observations) -> None:
        self._observed = observed
        classes = [numbers for numbers in observed.classes if numbers.max() >= 0]
        fixed = np.column_stack([np.ones(len(observed.counts)), observed.covariates])
        self._design = sparse.hstack([sparse.csr_array(fixed), *map(_indicators, classes)], format="csr")
        self._fixed_deviations = np.array([_INTERCEPT_DEVIATION, *[_SLOPE_DEVIATION] * observed.covariates.shape[1]])
        self._class_counts = [int(numbers.max()) + 1 for numbers in classes]
        self._prior_modes = np.log([_MEDIAN_OF_RESIDUALS, *[_MEDIAN_OF_EFFECTS] * len(classes)])
        self._latest = np.zeros(self._design.shape[1])
        self._modes, self._weights = self._integration_points()

        moments = sum(
            weight * np.array([rates.mean_rates, *rates.log_moments])
            for weight, rates in zip(self._weights, map(self._rates_at, self._modes), strict=True)
        )
        self.mean_rates, self.log_means, squares = np.asarray(moments)
        self.log_variances = np.maximum(squares - self.log_means**2, 0)

    def draw_rates(self, count: int, generator: np.random.Generator) -> Array:
        """Return this many joint draws from the posterior, one in each row."""
        counts = zip(self._modes, generator.multinomial(count, self._weights), strict=True)
        return generator.permutation(np.concatenate([self._draw_at(*own, generator) for own in counts if own[1]]))

    def _draw_at(self, mode: _Mode, count: int, generator: np.random.Generator) -> Array:
        """Draw the coefficients by perturbation (Papandreou and Yuille, 2010), and move each rate along with them."""
        rates, precisions = self._rates_at(mode), self._precisions(mode.log_deviations)
        information = np.maximum(rates.information, 0)

        def noise(variances: Array) -> Array:
            return np.sqrt(variances)[:, None] * generator.standard_normal((len(variances), count))

        errors = self._factorised(rates, precisions).solve(self._design.T @ noise(information) + noise(precisions))
        return np.asarray(np.exp(rates.draw_log_rates(count, generator) + rates.shrinkage * (self._design @ errors).T))

    def _integration_points(self) -> tuple[list[_Mode], Array]:
        """Return the mode of the standard deviations and two points along each axis, with importance weights.

        The mode is found by coordinate-wise Newton steps, with finite differences.
        """
        centre, axes = self._mode_at(self._prior_modes), np.eye(len(self._prior_modes))
        spreads, steps = np.zeros(len(axes)), np.zeros(len(axes))
        for _ in range(_ROUNDS):
            for at, axis in enumerate(axes):
                low, high = (own.log_posterior for own in self._either_side(centre, _DIFFERENCE * axis))
                precision = max((2 * centre.log_posterior - low - high) / _DIFFERENCE**2, _LOG_DEVIATION**-2)
                steps[at] = np.clip((high - low) / (2 * _DIFFERENCE * precision), -_LONGEST_STEP, _LONGEST_STEP)
                spreads[at] = precision**-0.5
                centre = self._mode_at(np.clip(centre.log_deviations + steps[at] * axis, *_LOG_BOUNDS))
            if (np.abs(steps) < _CLOSE_ENOUGH * spreads).all():
                break
        outer = [mode for axis in axes * spreads for mode in self._either_side(centre, _REACH * axis)]
        excess = np.array([mode.log_posterior - centre.log_posterior + _REACH**2 / 2 for mode in outer])
        weights = np.array([max(0, 6 - len(outer)), *np.exp(excess - max(0, excess.max() - _REACH**2))])
        return [centre, *outer], weights / weights.sum()

    def _either_side(self, centre: _Mode, shift: Array) -> list[_Mode]:
        return [self._mode_at(centre.log_deviations + sign * shift) for sign in (-1, 1)]

    def _mode_at(self, log_deviations: Array) -> _Mode:
        """Find the coefficients by Newton's method with step halving, from the last ones found."""
        precisions = self._precisions(log_deviations)

        def tried(coefficients: Array) -> tuple[float, Array, RatePosteriors]:
            rates = self._rates_at(_Mode(log_deviations, coefficients, 0.0))
            return rates.log_likelihood - float(precisions @ coefficients**2) / 2, coefficients, rates

        value, coefficients, rates = tried(self._latest)
        for _ in range(_NEWTON_STEPS):
            hessian, gradient = (
                self._factorised(rates, precisions),
                self._design.T @ rates.score - precisions * coefficients,
            )
            step = hessian.solve(gradient)
            steps = (tried(coefficients + step / 2**halvings) for halvings in range(_HALVINGS))
            better = next((own for own in steps if own[0] > value), None) if gradient @ step > _TOLERANCE else None
            if better is None:
                break
            value, coefficients, rates = better
        self._latest = coefficients
        value += (np.log(precisions).sum() - np.log(np.abs(hessian.U.diagonal())).sum()) / 2
        value -= (((log_deviations - self._prior_modes) / _LOG_DEVIATION) ** 2).sum() / 2
        return _Mode(log_deviations, coefficients, float(value))

    def _rates_at(self, mode: _Mode) -> RatePosteriors:
        observed, variance = self._observed, np.exp(2 * mode.log_deviations[0])
        # The residual leaves the mean rate as it is, so that a product without any sales is expected at its offset.
        means = observed.offsets + self._design @ mode.coefficients - variance / 2
        return RatePosteriors(observed.counts, observed.weeks, means, observed.offset_variances + variance)

    def _precisions(self, log_deviations: Array) -> Array:
        of_effects = np.repeat(np.exp(log_deviations[1:]), self._class_counts)
        return np.asarray(np.concatenate([self._fixed_deviations, of_effects]) ** -2)

    def _factorised(self, rates: RatePosteriors, precisions: Array) -> SuperLU:
        """Return the negated Hessian's factors. An outlier's negative information counts as none."""
        weighted = self._design.multiply(np.maximum(rates.information, 0)[:, None])
        return splu((self._design.T @ weighted + sparse.diags_array(precisions)).tocsc())


def _indicators(numbers: NDArray[np.int64]) -> sparse.csr_array:
    rows = np.flatnonzero(numbers >= 0)
    return sparse.csr_array((np.ones(len(rows)), (rows, numbers[rows])), shape=(len(numbers), numbers.max() + 1))
