"""The dual function and its gradient, with each maximum smoothed by log-sum-exp at the shelf's temperature."""

import math
from typing import Any, NamedTuple

import numpy as np

from apsa_cli.solvers.apsa.bounds.priced.market import Market
from apsa_cli.solvers.compiled import Array, inlined, kernel

# A term this many temperatures below the largest is left out of a smoothed maximum.
_NEGLIGIBLE = 12.0


class Shortlist(NamedTuple):
    """The clusters worth a look on each copy of each shelf: clusters[starts[2·shelf + copy] : starts[… + 1]]."""

    starts: Array
    clusters: Array


class Scratch(NamedTuple):
    earnings: Array  # By product: what it earns on the copy at hand, less the price of its space.
    usage: Array  # [product, segment]: the lengths behind that, weighted as in the smoothed maximum.
    margins: Array  # By segment.
    profits: Array  # By bundle.
    slopes: Array  # [copy, price]: the gradient of each copy's value.


def new_scratch(market: Market) -> Scratch:
    products, longest = len(market.products), int((market.shelves["end"] - market.shelves["first"]).max())
    slopes = np.zeros((2, market.nu_at + len(market.shelves) + 1))
    return Scratch(
        np.zeros(products), np.zeros((products, longest)), np.zeros(longest), np.zeros(len(market.bundles)), slopes
    )


@kernel
def exact_dual(market: Market, prices: Array, reach: Array, shortlist: Shortlist, scratch: Scratch) -> float:
    """The bound at these prices, over every cluster. Lists those whose loss on a copy is within the shelf's `reach`."""
    total, listed = _constant_part(market, prices), 0
    for index in range(len(market.shelves)):
        shelf, best_copy = market.shelves[index], -np.inf
        for copy in range(2):
            if copy < shelf.copies:
                value = _rent(market, prices, index, copy)
                for number in range(len(market.clusters)):
                    best = _best_bundle(market, prices, index, copy, market.clusters[number], 0.0, scratch)
                    value += max(best, 0.0)
                    if best > -reach[index]:
                        shortlist.clusters[listed] = number
                        listed += 1
                best_copy = max(best_copy, value)
            shortlist.starts[2 * index + copy + 1] = listed
        total += best_copy
    return total


@kernel
def smooth_dual(
    market: Market, prices: Array, temperatures: Array, shortlist: Shortlist, scratch: Scratch, gradient: Array
) -> float:
    """The smoothed dual over the shortlist alone. It guides the prices, and is no bound itself."""
    for price in range(len(prices)):
        gradient[price] = price < market.mu_at
    gradient[len(prices) - 1] = market.spare_moves
    total = _constant_part(market, prices)
    for index in range(len(market.shelves)):
        heat, plain, boosted = temperatures[index], 0.0, -np.inf
        for copy in range(market.shelves[index].copies):
            value = _smooth_copy(market, prices, index, copy, heat, shortlist, scratch)
            plain, boosted = (plain, value) if copy else (value, boosted)
        larger = max(plain, boosted)
        odds_plain, odds_boosted = math.exp((plain - larger) / heat), math.exp((boosted - larger) / heat)
        total += larger + heat * math.log(odds_plain + odds_boosted)
        for copy in range(market.shelves[index].copies):
            share = (odds_boosted if copy else odds_plain) / (odds_plain + odds_boosted)
            _collect(market, index, copy, share, shortlist, scratch.slopes[copy], gradient)
    return total


@inlined
def _constant_part(market: Market, prices: Array) -> float:
    total = market.spare_moves * prices[len(prices) - 1]
    for price in range(market.mu_at):
        total += prices[price]
    return float(total)


@inlined
def _mu_index(market: Market, shelf: Any, copy: int) -> int:
    return int(market.mu_at + copy * len(market.capacities) + shelf.first)


@inlined
def _rent(market: Market, prices: Array, index: int, copy: int) -> float:
    shelf = market.shelves[index]
    rent = -copy * prices[market.nu_at + index]
    for segment in range(shelf.end - shelf.first):
        rent += prices[_mu_index(market, shelf, copy) + segment] * market.capacities[shelf.first + segment]
    return float(rent)


@inlined
def _move_cost(product: Any, index: int) -> float:
    """A product of today's layout counts as moved unless it stays. Any other counts once it enters."""
    return -1.0 if product.home == index else 1.0 if product.home < 0 else 0.0


@inlined
def _best_bundle(
    market: Market, prices: Array, index: int, copy: int, cluster: Any, heat: float, scratch: Scratch
) -> float:
    for number in range(cluster.first_product, cluster.end_product):
        product, earning = market.products[number], -np.inf
        if market.fits[market.shelves[index].kind, number] and (copy or not product.draws):
            earning = _earning(market, prices, market.shelves[index], copy, number, heat, scratch)
        scratch.earnings[number] = earning - prices[len(prices) - 1] * _move_cost(product, index)
    best = -np.inf
    for number in range(cluster.first_bundle, cluster.end_bundle):
        bundle = market.bundles[number]
        profit = prices[market.nu_at + index] if bundle.draws else 0.0
        for at in range(bundle.first_charge, bundle.end_charge):
            charge = market.charges[at]
            profit += (scratch.earnings[charge] if at < bundle.first_pair else 0.0) - prices[charge]
        scratch.profits[number] = profit
        best = max(best, profit)
    return best


@inlined
def _earning(market: Market, prices: Array, shelf: Any, copy: int, number: int, heat: float, scratch: Scratch) -> float:
    """The most that the product can earn on the copy.

    It fills one segment first, and what does not fit there earns the best margin of the others. That is linear in its
    length between l, the segment's capacity and u, so one of those three is best.
    """
    product, margins, usage = market.products[number], scratch.margins, scratch.usage[number]
    segments, most = shelf.end - shelf.first, min(product.most, shelf.capacity)
    top, runner_up = 0, 0
    for at in range(segments):
        margins[at] = (
            product.potential * market.weights[copy, shelf.first + at] - prices[_mu_index(market, shelf, copy) + at]
        )
        usage[at] = 0.0
        if margins[at] > margins[top]:
            top, runner_up = at, top
        elif at == 1 or margins[at] > margins[runner_up]:
            runner_up = at
    best, odds = -np.inf, 0.0
    for is_weighing in (False, True):
        for at in range(segments):
            capacity, spill_to = market.capacities[shelf.first + at], runner_up if at == top else top
            for choice in range(3 if product.least < capacity < most else 2):
                length = most if choice == 0 else product.least if choice == 1 else capacity
                inside = min(length, capacity)
                earning = inside * margins[at] + (length - inside) * margins[spill_to]
                if not is_weighing:
                    best = max(best, earning)
                elif earning > best - _NEGLIGIBLE * heat:
                    weight = math.exp((earning - best) / heat)
                    odds += weight
                    usage[at] += weight * inside
                    usage[spill_to] += weight * (length - inside)
        if heat == 0:
            return best
    for at in range(segments):
        usage[at] /= odds
    return best + heat * math.log(odds)


@inlined
def _smooth_copy(
    market: Market, prices: Array, index: int, copy: int, heat: float, shortlist: Shortlist, scratch: Scratch
) -> float:
    shelf, slopes = market.shelves[index], scratch.slopes[copy]
    value, mu = _rent(market, prices, index, copy), _mu_index(market, shelf, copy)
    for at in range(shelf.end - shelf.first):
        slopes[mu + at] = market.capacities[shelf.first + at]
    slopes[market.nu_at + index], slopes[len(slopes) - 1] = -copy, 0.0
    for number in shortlist.clusters[shortlist.starts[2 * index + copy] : shortlist.starts[2 * index + copy + 1]]:
        cluster = market.clusters[number]
        if _is_hopeless(market, prices, index, copy, cluster, heat):
            continue
        best = _best_bundle(market, prices, index, copy, cluster, heat, scratch)
        if best < -_NEGLIGIBLE * heat:
            continue
        best = max(best, 0.0)
        odds = math.exp(-best / heat)
        for bundle in range(cluster.first_bundle, cluster.end_bundle):
            scratch.profits[bundle] = math.exp((scratch.profits[bundle] - best) / heat)
            odds += scratch.profits[bundle]
        value += best + heat * math.log(odds)
        for bundle in range(cluster.first_bundle, cluster.end_bundle):
            if scratch.profits[bundle] > 0:
                _add_bundle(market, index, mu, market.bundles[bundle], scratch.profits[bundle] / odds, scratch, slopes)
    return value


@inlined
def _is_hopeless(market: Market, prices: Array, index: int, copy: int, cluster: Any, heat: float) -> bool:
    """A quick test for a lone product, which spares most of the shortlist its exponentials."""
    if cluster.end_product - cluster.first_product > 1:
        return False
    product, shelf, margin = market.products[cluster.first_product], market.shelves[index], -np.inf
    for at in range(shelf.end - shelf.first):
        rent = prices[_mu_index(market, shelf, copy) + at]
        margin = max(margin, product.potential * market.weights[copy, shelf.first + at] - rent)
    profit = margin * (product.most if margin > 0 else product.least) + product.draws * prices[market.nu_at + index]
    price = prices[cluster.first_product] + prices[len(prices) - 1] * _move_cost(product, index)
    return bool(profit - price < -_NEGLIGIBLE * heat)


@inlined
def _add_bundle(
    market: Market, index: int, mu: int, bundle: Any, share: float, scratch: Scratch, slopes: Array
) -> None:
    slopes[market.nu_at + index] += share * bundle.draws
    for at in range(bundle.first_charge, bundle.end_charge):
        charge = market.charges[at]
        slopes[charge] -= share
        if at < bundle.first_pair:
            slopes[len(slopes) - 1] -= share * _move_cost(market.products[charge], index)
            for segment in range(market.shelves[index].end - market.shelves[index].first):
                slopes[mu + segment] -= share * scratch.usage[charge, segment]


@inlined
def _collect(
    market: Market, index: int, copy: int, share: float, shortlist: Shortlist, slopes: Array, gradient: Array
) -> None:
    """Add the copy's share of its gradient to the whole, and clear it for the next shelf."""
    shelf = market.shelves[index]
    for price in range(_mu_index(market, shelf, copy), _mu_index(market, shelf, copy) + shelf.end - shelf.first):
        gradient[price] += share * slopes[price]
    for price in (market.nu_at + index, len(slopes) - 1):
        gradient[price] += share * slopes[price]
    for number in shortlist.clusters[shortlist.starts[2 * index + copy] : shortlist.starts[2 * index + copy + 1]]:
        cluster = market.clusters[number]
        first, last = market.bundles[cluster.first_bundle], market.bundles[cluster.end_bundle - 1]
        for charge in market.charges[first.first_charge : last.end_charge]:
            gradient[charge] += share * slopes[charge]
            slopes[charge] = 0.0
