"""A shelf and its segments. The symbols are those of van Ommen (2021), section 3.1."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from apsa_cli.domain.article import DEFAULT_FIXTURE
from apsa_cli.domain.ranges import range_fault


@dataclass(frozen=True)
class Segment:
    """A stretch of shelf: `capacity` is c and `traffic` f."""

    capacity: float
    traffic: float


@dataclass(frozen=True)
class Shelf:
    """Only the sales model reads the fields after `fixture`.

    `height`, `depth` and `max_weight` limit one pack. The others give the shelf's place in a planogram: level 1 is the
    lowest of a bay, and `elevation` is the height of the board above the floor.
    """

    name: str
    segments: tuple[Segment, ...]
    fixture: str = DEFAULT_FIXTURE
    height: float | None = None
    depth: float | None = None
    max_weight: float | None = None
    _: KW_ONLY
    planogram: str = ""
    bay: str = ""
    level: int | None = None
    elevation: float | None = None

    @cached_property
    def capacity(self) -> float:
        return sum(segment.capacity for segment in self.segments)

    @cached_property
    def attractiveness(self) -> float:
        """λ of Algorithm 1: the traffic, averaged over the shelf's length."""
        return sum(segment.traffic * segment.capacity for segment in self.segments) / self.capacity

    def faults(self) -> Iterator[str]:
        if not self.segments:
            yield f'shelf "{self.name}" has no segments'
        for column in ("height", "depth", "max_weight", "level", "elevation"):
            if (figure := getattr(self, column)) is not None and (fault := range_fault(column, figure)):
                yield f'shelf "{self.name}": {column} {fault}'
        for number, segment in enumerate(self.segments, 1):
            for column in ("capacity", "traffic"):
                if fault := range_fault(column, getattr(segment, column)):
                    yield f'shelf "{self.name}", segment {number}: {column} {fault}'
