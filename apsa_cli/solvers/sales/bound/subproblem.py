"""The Lagrangian subproblem: each product's best choice at given dual prices.

A product may mix a zone's bands of traffic. The cheapest mix with a given mean traffic lies on the lower convex
envelope of the points (traffic, price), so for a given length the choice is that of one number, the mean traffic.
"""

import math

from apsa_cli.solvers.runtime.compiling import by_address, inlined, kernel, outlined
from apsa_cli.solvers.sales.bound.data import Band, Product, SubproblemData, Vertex, Zone, ZoneOption
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.profit import ProfitCurve, log_slope_at, profit, traffic_at_slope

# The search for facings stops this far from the peak. There it takes the reduced profit without the limit on traffic,
# which bounds that of all counts further out.
_FARTHEST_FROM_PEAK = 16


@kernel
def solve_subproblem(arrays: SubproblemData, change_price: float) -> tuple[float, float]:
    """Return the sum of the products' reduced profits, and the changes that they choose.

    It reads each band's `price` and each product's `weight`. It sets each band's `used`, and each product's answer.
    """
    data = by_address(arrays)
    for zone in data.zones:
        _find_envelope(data, zone)
    total = total_changes = 0.0
    for product in data.products:
        changes = product.changes_if_left_out
        best = (-math.inf if product.is_required else 0.0) - change_price * changes
        chosen, facings, traffic = NONE, 0, 0.0
        for at in range(product.first_option, product.end_option):
            reduced_profit, its_facings, its_traffic = _best_facings(data, product, data.options[at])
            reduced_profit -= change_price * product.changes_if_placed
            if reduced_profit > best:
                best, changes = reduced_profit, product.changes_if_placed
                chosen, facings, traffic = at, its_facings, its_traffic
        if_kept, product.profit = _keep_places(data, product, False), 0.0
        if product.end_place > product.first_place and if_kept >= best:
            best, changes, chosen = if_kept, 0, NONE
            _keep_places(data, product, True)
        elif chosen != NONE:
            option = data.options[chosen]
            chosen, product.profit = option.zone, profit(option.curve, facings * product.width * traffic)
            _use_length(data, data.zones[chosen], facings * product.width, traffic)
        product.reduced_profit, product.chosen_zone = best, chosen
        total += best
        total_changes += changes
    return total, total_changes


@outlined
def _find_envelope(data: SubproblemData, zone: Zone) -> None:
    """Find the lower convex envelope of the zone's prices by a monotone chain, and set the used lengths to 0."""
    envelope, first, end = data.envelope, zone.first_band, zone.first_band
    for at in range(first, zone.end_band):
        band = data.bands[at]
        band.used = 0.0
        while end - first > 1 and _slope(envelope[end - 2], envelope[end - 1]) >= _slope(envelope[end - 1], band):
            end -= 1
        vertex = envelope[end]
        vertex.traffic, vertex.log_traffic, vertex.price = band.traffic, band.log_traffic, band.price
        vertex.band = at
        end += 1
    zone.end_vertex = end
    for at in range(first, end - 1):
        slope = _slope(envelope[at], envelope[at + 1])
        envelope[at].log_slope = math.log(slope) if slope > 0 else -math.inf


@inlined
def _slope(left: Vertex, right: Vertex | Band) -> float:
    return (right.price - left.price) / (right.traffic - left.traffic)


@inlined
def _best_facings(data: SubproblemData, product: Product, option: ZoneOption) -> tuple[float, int, float]:
    """Return the product's best reduced profit in a zone, with the facings and the mean traffic that give it.

    A long product cannot stand in the busiest stretch alone. Without that limit the reduced profit is concave in the
    facings, so the counts around its peak are tried for as long as they could still win.
    """
    zone = data.zones[option.zone]
    if option.is_fixed:
        band = data.bands[zone.first_band]
        reduced_profit = product.weight * option.curve.scale - option.facings * product.width * band.price
        return reduced_profit, option.facings, band.traffic
    _climb_to_peak(data, zone, product, option)
    best, best_facings, best_traffic = -math.inf, option.facings, 0.0
    for direction in (1, -1):
        for distance in range(0 if direction == 1 else 1, _FARTHEST_FROM_PEAK + 1):
            facings = option.facings + direction * distance
            if not option.min_facings <= facings <= option.max_facings:
                break
            length = facings * product.width
            reduced_profit, traffic = _best_traffic(data, zone, product, option.curve, length, 0.0, math.inf)
            if reduced_profit <= best:
                break
            highest = _highest_traffic(data, option.zone, length)
            is_limited = traffic > highest and distance < _FARTHEST_FROM_PEAK
            if is_limited:
                reduced_profit, traffic = _best_traffic(data, zone, product, option.curve, length, 0.0, highest)
            if reduced_profit > best:
                best, best_facings, best_traffic = reduced_profit, facings, traffic
            if not is_limited:
                break
    return best, best_facings, best_traffic


@inlined
def _climb_to_peak(data: SubproblemData, zone: Zone, product: Product, option: ZoneOption) -> None:
    """Move the option's facings to the count that beats both its neighbours, with steps that double or halve."""
    best, step = _best_traffic(data, zone, product, option.curve, option.facings * product.width, 0.0, math.inf)[0], 1
    while step:
        facings = option.facings
        for other in (facings + step, facings - step):
            if option.facings == facings and option.min_facings <= other <= option.max_facings:
                reduced_profit = _best_traffic(data, zone, product, option.curve, other * product.width, 0.0, math.inf)[
                    0
                ]
                if reduced_profit > best:
                    best, option.facings = reduced_profit, other
        step = step // 2 if option.facings == facings else 2 * step


@inlined
def _highest_traffic(data: SubproblemData, zone_index: int, length: float) -> float:
    """Bound a stretch's mean traffic: the best for a shorter, tabulated length, and the rest at the highest band."""
    zone = data.zones[zone_index]
    steps = min(int(length / zone.length_step), data.highest_exposures.shape[1] - 1)
    rest = max(0.0, length - steps * zone.length_step)
    return float((data.highest_exposures[zone_index, steps] + rest * data.bands[zone.end_band - 1].traffic) / length)


@inlined
def _keep_places(data: SubproblemData, product: Product, is_chosen: bool) -> float:
    """Return the product's reduced profit if it stays as today. If that `is_chosen`, its length counts as used."""
    total = 0.0
    for at in range(product.first_place, product.end_place):
        place = data.places[at]
        zone = data.zones[place.zone]
        reduced_profit, traffic = _best_traffic(
            data, zone, product, place.curve, place.length, place.lowest_traffic, place.highest_traffic
        )
        total += reduced_profit
        if is_chosen:
            _use_length(data, zone, place.length, traffic)
            product.profit += profit(place.curve, place.length * traffic)
    return total


@outlined
def _best_traffic(
    data: SubproblemData, zone: Zone, product: Product, curve: ProfitCurve, length: float, low: float, high: float
) -> tuple[float, float]:
    """Return the best reduced profit of this length, and the mean traffic from `low` to `high` that gives it."""
    envelope, first, last = data.envelope, zone.first_band, zone.end_vertex - 1
    low = min(max(low, envelope[first].traffic), envelope[last].traffic)
    high = max(low, min(high, envelope[last].traffic))
    if curve.scale <= 0:  # A loss is convex, so it is least at a vertex or at an end of the range.
        best, chosen = -math.inf, low
        for at in range(first, last + 1):
            traffic = min(max(envelope[at].traffic, low), high)
            reduced_profit = _reduced_profit(data, zone, product, curve, length, traffic)
            if reduced_profit > best:
                best, chosen = reduced_profit, traffic
        return best, chosen
    # More traffic pays for as long as the profit rises more steeply than the envelope does.
    log_length, at = math.log(length), first
    while at < last:
        if log_slope_at(curve, log_length, envelope[at + 1].log_traffic) < envelope[at].log_slope - product.log_weight:
            break
        at += 1
    vertex = envelope[at]
    traffic, log_slope = vertex.traffic, vertex.log_slope - product.log_weight
    if at < last and log_slope_at(curve, log_length, vertex.log_traffic) > log_slope and curve.elasticity > 0:
        traffic = min(traffic_at_slope(curve, log_length, log_slope), envelope[at + 1].traffic)
    traffic = min(max(traffic, low), high)
    return _reduced_profit(data, zone, product, curve, length, traffic), traffic


@inlined
def _cheapest_mix(data: SubproblemData, zone: Zone, traffic: float) -> tuple[int, int, float]:
    """Return the indices of the two vertices around a mean traffic, and the second one's share of the length."""
    envelope, at, last = data.envelope, zone.first_band, zone.end_vertex - 1
    while at < last and envelope[at + 1].traffic <= traffic:
        at += 1
    if at == last:
        return at, at, 0.0
    left, right = envelope[at], envelope[at + 1]
    return at, at + 1, (traffic - left.traffic) / (right.traffic - left.traffic)


@inlined
def _reduced_profit(
    data: SubproblemData, zone: Zone, product: Product, curve: ProfitCurve, length: float, traffic: float
) -> float:
    left, right, share = _cheapest_mix(data, zone, traffic)
    price = (1 - share) * data.envelope[left].price + share * data.envelope[right].price
    return product.weight * profit(curve, length * traffic) - length * price


@outlined
def _use_length(data: SubproblemData, zone: Zone, length: float, traffic: float) -> None:
    left, right, share = _cheapest_mix(data, zone, traffic)
    data.bands[data.envelope[left].band].used += (1 - share) * length
    data.bands[data.envelope[right].band].used += share * length
