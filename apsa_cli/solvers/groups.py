"""Connected components."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def connected_groups(nodes: Iterable[Node], links: Iterable[tuple[Node, Node]]) -> list[list[Node]]:
    """The groups that hold any of `nodes`, in the order of their first one."""
    neighbours: dict[Node, list[Node]] = defaultdict(list)
    for one, other in links:
        neighbours[one].append(other)
        neighbours[other].append(one)
    seen: set[Node] = set()
    groups = []
    for node in nodes:
        if node not in seen:
            seen.add(node)
            group = [node]
            for member in group:
                fresh = [other for other in dict.fromkeys(neighbours.get(member, ())) if other not in seen]
                seen.update(fresh)
                group += fresh
            groups.append(group)
    return groups
