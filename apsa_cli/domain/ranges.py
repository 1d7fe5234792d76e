"""The values that each number in a store or a plan may take."""

import math

# Far above any real length, demand or price, and low enough that sums of products of them stay finite.
LARGEST_VALUE = 1e15
# Ten times the tolerance of evaluate(), so that a length can be told from none.
SHORTEST_LENGTH = 1e-5

RATES = {"traffic", "impulse_rate", "transfer"}
_LENGTHS = {"capacity", "min_facing", "width"}
_POSITIVE = _LENGTHS | {"stock_per_facing", "case_size", "refill_days", "dispersion"}
_FROM_ONE = {"level", "min_level", "max_level", "max_stack"}
_WHOLE = {"min_facings", "max_facings"}
_NOT_NEGATIVE = _WHOLE | {"demand", "min_space", "max_space", "space", "facings", "price", "cost"}
_NOT_NEGATIVE |= {"height", "depth", "weight", "max_weight", "elevation", "weeks", "chain_demand", "chain_weeks"}


def range_fault(field: str, value: float) -> str | None:
    """Return what is wrong with `value` in the column `field`, or None."""
    if not math.isfinite(value):
        return "must be a finite number"
    if abs(value) > LARGEST_VALUE:
        return f"must be at most {LARGEST_VALUE:g} in size"
    if field == "transfer" and not 0 <= value < 1:
        return "must be at least 0 and below 1 (or a percentage with its % sign)"
    if field in RATES and not 0 <= value <= 1:
        return "must be between 0 and 1 (or a percentage with its % sign)"
    if field == "elasticity" and not 0 <= value <= 1:
        return "must be between 0 and 1"
    if field in _POSITIVE and value <= 0:
        return "must be above 0"
    if field in _LENGTHS and value < SHORTEST_LENGTH:
        return f"must be at least {SHORTEST_LENGTH:g}; use a smaller length unit"
    if field in _NOT_NEGATIVE and value < 0:
        return "must not be negative"
    if field in _FROM_ONE and (value < 1 or value != int(value)):
        return "must be a whole number, 1 or more"
    if field in _WHOLE and value != int(value):
        return "must be a whole number"
    return None
