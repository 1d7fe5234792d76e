"""Numbers distinct values, so that each is kept and read only once."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Numbering:
    """Numbers distinct values from 0, in the order in which they first appear."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = defaultdict(count().__next__)

    def __len__(self) -> int:
        return len(self._numbers)

    def numbers_of(self, values: Iterable[Hashable]) -> NDArray[np.int32]:
        return np.fromiter(map(self._numbers.__getitem__, values), np.int32)

    @property
    def values(self) -> list[Any]:
        return list(self._numbers)
