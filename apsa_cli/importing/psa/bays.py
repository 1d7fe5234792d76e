"""Finds a planogram's bays, and measures every x from its left end, since files differ in where x starts."""

from bisect import bisect
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import inf

from apsa_cli.importing.psa.records import Fixture, Planogram, Segment

# The share of a shelf's width by which it may reach past an upright, or over its neighbour.
OVERHANG = 0.05


def bays_and_fixtures(planogram: Planogram) -> tuple[list[float], list[Fixture]]:
    """Return the x of each upright between two bays, and the fixtures with their positions."""
    segments = [segment for segment in planogram.segments if segment.width]
    starts = _starts(segments)
    fixtures = _from_left_end(planogram.fixtures, starts, max((segment.width for segment in segments), default=0))
    end = max((start + segment.width for start, segment in zip(starts, segments, strict=True)), default=-inf)
    uprights = sorted({*starts, *_further_starts([own for own in fixtures if own.kind == "shelf"], end)})[1:]
    return uprights, [_over_its_bays(fixture, uprights) for fixture in _with_absolute_positions(fixtures)]


def crosses(fixture: Fixture, x: float) -> bool:
    return OVERHANG < (x - fixture.x) / fixture.width < 1 - OVERHANG if fixture.width else False


def _starts(segments: Sequence[Segment]) -> list[float]:
    """Return where each bay starts. If the stated starts would make bays overlap, they stand side by side."""
    widths = [segment.width for segment in segments]
    for starts in [segment.offset for segment in segments], [segment.x for segment in segments]:
        spans = pairwise(sorted(zip(starts, widths, strict=True)))
        if all(left + (1 - OVERHANG) * width <= right for (left, width), (right, _) in spans):
            return starts
    return [0, *accumulate(widths[:-1])]


def _further_starts(shelves: Sequence[Fixture], end: float) -> set[float]:
    """Return where the bays start beyond the end of the file's own: at the left edges that no shelf crosses."""
    beyond = [shelf for shelf in shelves if shelf.x + OVERHANG * shelf.width >= end]
    edges = sorted(x for x in {shelf.x for shelf in beyond} if not any(crosses(shelf, x) for shelf in shelves))
    # Of several edges that nearly line up, the last will do.
    return {edges[at - 1] for shelf in beyond if (at := bisect(edges, shelf.x + shelf.width / 2))}


def _from_left_end(fixtures: list[Fixture], starts: Sequence[float], widest: float) -> list[Fixture]:
    """Move each fixture to its bay if x restarts in every bay, which shows in that none reaches beyond one bay."""
    if len(starts) < 2 or any(fixture.x + (1 - OVERHANG) * fixture.width > widest for fixture in fixtures):
        return fixtures
    seen: Counter[tuple[float, float]] = Counter()
    repeats = []
    for fixture in fixtures:
        repeats.append(seen[fixture.x, fixture.y])
        seen[fixture.x, fixture.y] += 1
    # Fixtures may follow their Segment rows, or be listed bay by bay, up or down, or else level by level.
    for bays in (
        [fixture.segments_before - 1 for fixture in fixtures],
        _runs([(fixture.y, fixture.x) for fixture in fixtures]),
        _runs([(-fixture.y, fixture.x) for fixture in fixtures]),
        repeats,
    ):
        if set(bays) == set(range(len(starts))):
            return [fixture._replace(x=fixture.x + starts[bay]) for fixture, bay in zip(fixtures, bays, strict=True)]
    return fixtures


def _runs(keys: Sequence[tuple[float, ...]]) -> list[int]:
    """Number the rising runs from 0, and return the number of each key's run."""
    return list(accumulate((later <= earlier for earlier, later in pairwise(keys)), initial=0))[: len(keys)]


def _with_absolute_positions(fixtures: list[Fixture]) -> list[Fixture]:
    """Add each fixture's x to its positions', if more of them then stand on their fixture."""
    places = [(position.x, fixture) for fixture in fixtures for position in fixture.positions]
    absolute = sum(0 <= x - fixture.x < fixture.width for x, fixture in places)
    if absolute >= sum(0 <= x < fixture.width for x, fixture in places):
        return fixtures
    return [_moved(fixture, [fixture.x] * len(fixture.positions))._replace(can_combine=False) for fixture in fixtures]


def _over_its_bays(fixture: Fixture, uprights: Sequence[float]) -> Fixture:
    """Spread the positions of a shelf that spans several bays, if their x restarts in each of these."""
    offsets = [0, *(x - fixture.x for x in uprights if crosses(fixture, x))]
    positions = fixture.positions
    runs = _runs([(position.x,) for position in positions])
    if len(offsets) < 2 or not positions or runs[-1] >= len(offsets):
        return fixture
    length = sum(position.wide * position.pack.size.width for position in positions)
    is_crowded = max(position.x for position in positions) - fixture.x < offsets[1] < length
    return _moved(fixture, [offsets[run] for run in runs]) if is_crowded else fixture


def _moved(fixture: Fixture, distances: Sequence[float]) -> Fixture:
    pairs = zip(fixture.positions, distances, strict=True)
    return fixture._replace(positions=[position._replace(x=position.x + distance) for position, distance in pairs])
