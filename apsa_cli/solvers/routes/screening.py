"""Estimates what a move's new routes would add, so that a hopeless move need not be walked.

The estimate is linear: a product adds its stop's effect for each shopper who lists it. The effects are learnt from the
moves that are walked, by the normalised least-mean-squares rule. A wrong estimate can only lose a move: a move is
accepted by its walked value alone.
"""

import math

from apsa_cli.solvers.routes.state import Shoppers, WalkParameters
from apsa_cli.solvers.runtime.compiling import inlined


@inlined
def added_penalty(shoppers: Shoppers, walk: WalkParameters, added_steps: float) -> float:
    """Return how the cost of the walk changes if all shoppers together take so many more steps."""
    excess = shoppers.traffic.totals.steps - walk.free_steps
    before, after = max(0.0, excess), max(0.0, excess + added_steps)
    return walk.penalty / 2 * (after - before) * (after + before)


@inlined
def hopeful_estimate(shoppers: Shoppers, walk: WalkParameters) -> float:
    """Return the estimate for the move's changes of stops, with the penalty on the walk and a margin for error."""
    traffic, screen, estimate = shoppers.traffic, shoppers.screen, shoppers.screen.estimate
    profit = steps = squares = 0.0
    for change in traffic.changes[: traffic.totals.changed_count]:
        old, new = screen.effects[change.origin + 1], screen.effects[traffic.stop_of[change.product] + 1]
        count = screen.shoppers[change.product]
        profit += count * (new.profit - old.profit)
        steps += count * (new.steps - old.steps)
        squares += count * count
    estimate.profit, estimate.steps, estimate.shoppers = profit, steps, math.sqrt(squares)
    margin = screen.parameters.errors_allowed * estimate.mean_error * estimate.shoppers
    return profit - added_penalty(shoppers, walk, steps) + margin


@inlined
def learn(shoppers: Shoppers, walk: WalkParameters, profit: float) -> None:
    """Correct the effects by the move that was just walked, whose new traffic adds this profit."""
    traffic, screen, estimate = shoppers.traffic, shoppers.screen, shoppers.screen.estimate
    steps = float(traffic.totals.added_steps)
    profit_error, steps_error = profit - estimate.profit, steps - estimate.steps
    error = profit_error - added_penalty(shoppers, walk, steps) + added_penalty(shoppers, walk, estimate.steps)
    estimate.mean_error += screen.parameters.error_smoothing * (abs(error) / estimate.shoppers - estimate.mean_error)
    for change in traffic.changes[: traffic.totals.changed_count]:
        old, new = screen.effects[change.origin + 1], screen.effects[traffic.stop_of[change.product] + 1]
        rate = screen.parameters.learning_rate * screen.shoppers[change.product] / estimate.shoppers**2
        new.profit += rate * profit_error
        old.profit -= rate * profit_error
        new.steps += rate * steps_error
        old.steps -= rate * steps_error
