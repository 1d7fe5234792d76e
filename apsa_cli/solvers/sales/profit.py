"""What a product earns. No other module of the solver computes a profit.

A product's exposure E is its length times the mean traffic along it. With the space elasticity β it earns

    profit(E) = scale · E^β,    where scale = demand · unit profit / E₀^β

and E₀ is the exposure at which it sells its demand. This is the usual power law of space elasticity (Corstjens and
Doyle, 1981). The rest of the solver relies only on its shape: it is concave and rising if the scale is above 0,
convex and falling if that is below 0, and flat if β is 0.

A product that can run out earns that times its fill rate, E[min(N, stock)] / μ. N is its Poisson demand between two
refills, whose mean μ grows with E^β too. Its scale is then what it would earn if it never ran out.

A set of substitutes earns P₀^t · P^(1 − t), where P is the sum of its products' positive profits.

`evaluate()` has formulas of its own, and checks these.
"""

import math

import numpy as np

from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.runtime.records import Array, Record, Records

# Stands in for the logarithm of 0, so that multiplying it by 0 does not give NaN.
_LOG_OF_ZERO = -700.0
# e to this power is longer than any shelf.
_LARGEST_LOG = 100.0
# A Poisson variable lies within this many standard deviations, and this many units, of its mean but for 1e-14.
_DEVIATIONS, _UNITS = 8, 16
# Above this mean the normal approximation gives the fill rate to 1e-6.
_LARGEST_POISSON_MEAN = 1e5


class ProfitCurve(Record):
    """One product's profit as a function of its exposure."""

    scale: float
    elasticity: float
    log_slope: float  # ln(scale · β), which is the logarithm of the derivative at an exposure of 1.
    refill_demand: float  # μ at an exposure of 1, or 0 if the product never runs out.


class Substitutes(Record):
    """A set of substitutes."""

    transfer: float
    profit_today: float


def profit_curves(
    known_profits: Array, known_exposures: Array, elasticities: Array, refill_demands: Array | float = 0.0
) -> Records[ProfitCurve]:
    """Return the curve through each product's known profit and demand, at the exposure where it has those."""
    curves, powers = ProfitCurve.array(len(known_profits)), known_exposures**elasticities
    curves["scale"], curves["elasticity"] = known_profits / powers, elasticities
    curves["log_slope"], curves["refill_demand"] = safe_log(curves["scale"] * elasticities), refill_demands / powers
    return curves


def curve_of_part(curve: ProfitCurve, share: float) -> ProfitCurve:
    """Return the curve of one of a product's places, which has this share of the product's exposure today.

    The place has the same share of today's profit, and gains or loses alone. For a share of 1 that is exact. It runs
    out when the product does, so the curve goes with the stock of all the places.
    """
    factor = share ** (1 - curve.elasticity) * (share > 0)
    return ProfitCurve.new(
        scale=factor * curve.scale,
        elasticity=curve.elasticity,
        log_slope=safe_log(factor * curve.scale * curve.elasticity),
        refill_demand=curve.refill_demand / share**curve.elasticity if share else 0.0,
    )


def flat_curves(amounts: Array) -> Records[ProfitCurve]:
    """Return curves that earn these amounts at any exposure."""
    curves = ProfitCurve.array(len(amounts))
    curves["scale"], curves["log_slope"] = amounts, -math.inf
    return curves


def profits(curves: Records[ProfitCurve], exposures: Array | float, stocks: Array | float = math.inf) -> Array:
    """Return each product's profit. This is `profit_with_stock` for Python, which cannot call a kernel's functions."""
    powers = exposures ** curves["elasticity"]
    return np.asarray(curves["scale"] * powers * _fill_rates(curves["refill_demand"] * powers, stocks)[0])


def power_laws_above(
    curves: Records[ProfitCurve], stocks: Array, usual_exposures: Array, least_exposures: Array
) -> Records[ProfitCurve]:
    """Return curves without a limit of stock that nowhere lie below these, from the least exposure on.

    The logarithm of the sales is concave in that of the exposure, so a profit lies below its tangent in those
    coordinates, which is a power law. That touches it at the usual exposure. A loss is held at its least.
    """
    above, limited = curves.copy(), np.flatnonzero((curves["refill_demand"] > 0) & np.isfinite(stocks))
    own, is_loss = curves[limited], curves["scale"][limited] < 0
    exposures = np.where(is_loss, least_exposures[limited], np.maximum(usual_exposures[limited], 1e-100))
    rates, marginal_rates = _fill_rates(own["refill_demand"] * exposures ** own["elasticity"], stocks[limited])
    elasticities = np.where(is_loss, 0.0, own["elasticity"] * marginal_rates / rates)
    above[limited] = profit_curves(profits(own, exposures, stocks[limited]), exposures, elasticities)
    above["refill_demand"] = 0.0
    return above


def _fill_rates(means: Array, stocks: Array | float) -> tuple[Array, Array]:
    """Return the share of the demand that each stock meets, and the same for a little more demand."""
    means, stocks = np.broadcast_arrays(means, stocks)
    rates, marginal_rates = np.ones(means.shape), np.ones(means.shape)
    if (can_run_out := (means > 0) & np.isfinite(stocks)).any():
        from scipy.special import gammainc, gammaincc

        mean, stock = means[can_run_out], stocks[can_run_out]
        whole = np.floor(stock)
        below, above = gammaincc(whole, mean), gammainc(whole + 1, mean)  # P(N < whole) and P(N > whole)
        rates[can_run_out] = below + stock / mean * above
        marginal_rates[can_run_out] = below + (stock - whole) * (gammaincc(whole + 1, mean) - below)
    return rates, marginal_rates


def tangents_of_sets(sets: Records[Substitutes], ratios: Array) -> tuple[Array, Array]:
    """Return the slope and the intercept of each set's tangent, where its profit P is this ratio of today's.

    What a set earns is concave in P, so it never lies above a tangent.
    """
    transfers = sets["transfer"]
    return (1 - transfers) * ratios**-transfers, transfers * sets["profit_today"] * ratios ** (1 - transfers)


def safe_log(values: Array | float) -> Array:
    return np.asarray(np.log(np.maximum(values, math.exp(_LOG_OF_ZERO))))


@inlined
def set_profit(substitutes: Substitutes, own_profits: float) -> float:
    """Return what a set of substitutes earns, where its products' own positive profits have this sum."""
    ratio = own_profits / substitutes.profit_today
    # The curve is so steep at 0 that the rounding left in a running sum would earn real money.
    return substitutes.profit_today * math.exp((1 - substitutes.transfer) * math.log(ratio)) if ratio > 1e-9 else 0.0


@inlined
def set_slope(substitutes: Substitutes, own_profits: float, earned: float) -> float:
    """Return the derivative of `set_profit`. At 0, where that is infinite, return the one at today's profit."""
    return (1 - substitutes.transfer) * (earned / own_profits if earned else 1.0)


@inlined
def set_loss(substitutes: Substitutes, own_profits: float, slope: float, own_profit: float) -> float:
    """Return about what a set loses without one product. It is exact for a small part of the set, and for all of it."""
    share = own_profit / own_profits if own_profit < own_profits else 1.0
    return slope * own_profit / (1 - substitutes.transfer * share * (1 + share) / 2)


@inlined
def profit_with_stock(curve: ProfitCurve, exposure: float, stock: float) -> float:
    unlimited = profit(curve, exposure)
    if curve.refill_demand == 0 or unlimited == 0:
        return unlimited
    return unlimited * _fill_rate(curve.refill_demand * unlimited / curve.scale, stock)


@outlined
def _fill_rate(mean: float, stock: float) -> float:
    """Return E[min(N, stock)] / mean, by summing the Poisson tail that lies beyond the stock as seen from the mean."""
    deviation, distance = math.sqrt(mean), abs(stock - mean)
    if distance > _DEVIATIONS * deviation + _UNITS:
        return min(1.0, stock / mean)
    if mean > _LARGEST_POISSON_MEAN:
        z = distance / deviation
        tail = deviation * math.exp(-z * z / 2) / math.sqrt(2 * math.pi) - distance * math.erfc(z / math.sqrt(2)) / 2
        return (min(mean, stock) - tail) / mean
    is_upper_tail = stock > mean
    count = math.floor(stock) + int(is_upper_tail)
    probability, tail = math.exp(count * math.log(mean) - mean - math.lgamma(count + 1)), 0.0
    while probability > 1e-13 * min(1.0, mean):
        tail += probability * abs(count - stock)
        probability *= mean / (count + 1) if is_upper_tail else count / mean
        count += 1 if is_upper_tail else -1
    return (min(mean, stock) - tail) / mean


@inlined
def profit(curve: ProfitCurve, exposure: float) -> float:
    """Return the profit of a product that does not run out."""
    if exposure > 0:
        return curve.scale * math.exp(curve.elasticity * math.log(exposure))
    return curve.scale if curve.elasticity == 0 else 0.0


@inlined
def profit_change(curve: ProfitCurve, present_profit: float, facings: int, more_facings: int) -> float:
    """Return about what more facings, or fewer, add to the profit in the same traffic.

    The fraction is the Padé approximant of (1 + more_facings / facings)^β − 1, which saves computing a power.
    """
    return present_profit * curve.elasticity * more_facings / (facings + 0.5 * more_facings * (1 - curve.elasticity))


@inlined
def marginal_profit(curve: ProfitCurve, present_profit: float, length: float) -> float:
    """Return the derivative of the profit with respect to the product's length."""
    return present_profit * curve.elasticity / length


@inlined
def best_length(curve: ProfitCurve, log_traffic: float, log_price: float) -> float:
    """Return the length that maximises profit − price · length in this traffic, for a product that earns money."""
    log_length = (curve.log_slope + curve.elasticity * log_traffic - log_price) / max(1 - curve.elasticity, 1e-9)
    return math.exp(min(log_length, _LARGEST_LOG))


@inlined
def log_slope_at(curve: ProfitCurve, log_length: float, log_traffic: float) -> float:
    """Return the logarithm of the profit's derivative with respect to the exposure, at this length and traffic."""
    return curve.log_slope - (1 - curve.elasticity) * log_length - (1 - curve.elasticity) * log_traffic


@inlined
def traffic_at_slope(curve: ProfitCurve, log_length: float, log_slope: float) -> float:
    """Return the traffic at which `log_slope_at` has this value. The elasticity must be below 1."""
    return math.exp((curve.log_slope - (1 - curve.elasticity) * log_length - log_slope) / (1 - curve.elasticity))
