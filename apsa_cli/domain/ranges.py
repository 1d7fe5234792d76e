"""The values that each number in a store or a plan may take."""

import math

# Far above any real length, demand or price, and low enough that sums of products of them stay finite.
LARGEST_VALUE = 1e15
# Ten times the tolerance of evaluate(), so that a length can be told from none.
SHORTEST_LENGTH = 1e-5

RATES = {"traffic", "impulse_rate"}
_POSITIVE = {"capacity", "min_facing"}
_NOT_NEGATIVE = {"demand", "min_space", "max_space", "space"}


def range_fault(field: str, value: float) -> str | None:
    """What is wrong with `value` in the column `field`, or None."""
    if not math.isfinite(value):
        return "must be a finite number"
    if abs(value) > LARGEST_VALUE:
        return f"must be at most {LARGEST_VALUE:g} in size"
    if field in RATES and not 0 <= value <= 1:
        return "must be between 0 and 1 (or a percentage with its % sign)"
    if field in _POSITIVE and value <= 0:
        return "must be above 0"
    if field in _POSITIVE and value < SHORTEST_LENGTH:
        return f"must be at least {SHORTEST_LENGTH:g}; use a smaller length unit"
    if field in _NOT_NEGATIVE and value < 0:
        return "must not be negative"
    return None
