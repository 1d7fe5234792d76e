"""Which τ shelves Algorithm 2 solves together."""

import random
from collections.abc import Callable, Iterator, Sequence


def draw_neighbourhoods(
    contributions: Sequence[float], tau: int, stream: random.Random, draw: str = "strata"
) -> Iterator[list[int]]:
    """Lines 7–13, pass after pass. `contributions` is read afresh for each draw, as the incumbent changes it."""
    tau = min(tau, len(contributions))
    while True:
        remaining = list(range(len(contributions)))
        while len(remaining) >= tau:
            remaining.sort(key=lambda shelf: (-contributions[shelf], shelf))
            drawn = [remaining[rank] for rank in _DRAWS[draw](len(remaining), tau, stream)]
            remaining = [shelf for shelf in remaining if shelf not in drawn]
            yield drawn


def _one_from_each_stratum(count: int, tau: int, stream: random.Random) -> list[int]:
    """Lines 8–11."""
    cuts = [stratum * count // tau for stratum in range(tau + 1)]
    return [cuts[k] + int(stream.random() * (cuts[k + 1] - cuts[k])) for k in range(tau)]


def _any(count: int, tau: int, stream: random.Random) -> list[int]:
    """Not in the thesis. Shelves of like worth can meet here, which strata all but rule out."""
    # Of Python's draws only random() is promised to be the same in every version.
    return sorted(sorted(range(count), key=lambda _: stream.random())[:tau])


# Each gives τ ranks among `count` shelves, which are sorted by what they earn.
_DRAWS: dict[str, Callable[[int, int, random.Random], list[int]]] = {
    "strata": _one_from_each_stratum,
    "uniform": _any,
}
