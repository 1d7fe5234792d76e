"""A shelf's work list as a bay's page shows it. Steps that are done in one go share a line, and keep their numbers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from apsa_cli.report.sales.pictures import Pictures
from apsa_cli.report.sales.work import PUT_ON, TAKE_OFF, Step

Numbered = tuple[int, Step]
# Fewer products than this come off a shelf one by one, each with where it goes.
_MANY = 3


class Task(NamedTuple):
    first: int
    last: int
    action: str
    name: str
    detail: str

    @property
    def numbers(self) -> str:
        return f"{self.first}" + f"–{self.last}" * (self.last > self.first)

    def __str__(self) -> str:
        return f"{self.numbers}. {self.action} {self.name}: {self.detail}"


def tasks_of(steps: Sequence[Numbered], pictures: Pictures, fetched: int) -> list[Task]:
    """Return the tasks of a shelf, from which `fetched` products have gone in the turns of earlier shelves."""
    places = Counter(stand.place.product for stand in pictures.today.stands)

    def is_plain_removal(numbered: Numbered) -> bool:
        step = numbered[1]
        return step.action == TAKE_OFF and step.shelf == step.page and places[step.products[0]] == 1

    tasks: list[Task] = []
    for is_removal, run in groupby(steps, is_plain_removal):
        own = list(run)
        if not is_removal or len(own) < _MANY:
            tasks += _with_fetching(own)
        elif len(own) + fetched == len(pictures.today.stands):
            tasks.append(Task(own[0][0], own[-1][0], TAKE_OFF, f"all {len(own)} products", "the shelf is then empty"))
        else:
            names = "; ".join(step.name for _, step in own)
            tasks.append(Task(own[0][0], own[-1][0], TAKE_OFF, f"{len(own)} products", names))
    return tasks


def _with_fetching(steps: list[Numbered]) -> Iterator[Task]:
    """Yield a task for each step, but one for fetching a product from its only other place and putting it on."""
    for _, run in groupby(steps, lambda numbered: numbered[1].products):
        own = list(run)
        (first, step), (last, then) = own[0], own[-1]
        if len(own) == 2 and step.shelf != step.page and then.action == PUT_ON:
            yield Task(first, last, "Fetch", then.name, then.detail)
        else:
            yield from (Task(number, number, one.action, one.name, one.detail) for number, one in own)
