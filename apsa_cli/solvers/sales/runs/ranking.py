"""The order of a fixture's groups in a first layout, where some of them have a rank by `block_order`."""

from collections.abc import Mapping
from statistics import mean

import numpy as np

from apsa_cli.solvers.runtime.records import Array
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.runs.anchors import TiedGroups


def in_rank_order(components: list[TiedGroups], ranks: Array, anchors: Mapping[int, int], shelves: range) -> TiedGroups:
    """Return the groups, sorted by about where they should stand. `ranks` is by product.

    A group with anchors belongs at their shelves. The ranked groups are spread between those of them that have anchors,
    and the others over the whole fixture.
    """
    groups = [group for tied in components for group in tied]
    held = ([anchors[j] for j in group if anchors.get(j, NONE) in shelves] for group in groups)
    anchored = {at: (mean(own) - shelves.start + 0.5) / len(shelves) for at, own in enumerate(held) if own}
    shares = np.array([anchored.get(at, (at + 0.5) / len(groups)) for at in range(len(groups))])
    group_ranks = ranks[[group[0] for group in groups]]
    ranked = [at for at in np.lexsort((shares, group_ranks)).tolist() if group_ranks[at] != NONE]
    known = [(-0.5, 0.0), *((k, anchored[at]) for k, at in enumerate(ranked) if at in anchored), (len(ranked) - 0.5, 1)]
    shares[ranked] = np.maximum.accumulate(np.interp(np.arange(len(ranked)), *np.array(known).T))
    return [groups[at] for at in np.lexsort((group_ranks, shares))]
