"""The columns of one table whose names are known, to be taken or passed over one role at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from apsa_cli.files.reading.columns import Array, Column
from apsa_cli.importing.export import Export, Pick
from apsa_cli.importing.recognising.headings import heading_of, hints_in, marks_in
from apsa_cli.importing.recognising.values import holds_numbers, is_unique, rough_numbers
from apsa_cli.importing.roles import family_of


class Guesses:
    """Values are those of the table's first rows. What they leave in doubt is added to `questions`."""

    def __init__(self, export: Export, questions: list[str]) -> None:
        self.export, self.questions = export, questions
        head = export.table.head
        self.head = head.keep(is_data) if (is_data := head.filled_cells > 1).any() else head
        headings = list(map(heading_of, export.table.headers))
        # W is a width beside H and D, or with a unit.
        has_letters = sum(heading.is_letter for heading in headings if heading) > 1
        self._known = [
            Pick(
                at,
                export.table.headers[at],
                "",
                heading.marks,
                heading.meaning,
                heading.rank,
                is_plain=heading.is_plain,
            )
            for at, heading in enumerate(headings)
            if heading and (not heading.is_letter or has_letters or heading.marks)
        ]

    def column(self, pick: Pick) -> Column:
        return pick.column_in(self.head)

    def numbers(self, pick: Pick) -> Array:
        return rough_numbers(self.column(pick))

    def named(self, *meanings: str) -> list[Pick]:
        """The free columns of these meanings, in their order and then by name. Blank ones come last."""
        taken = {pick.index for pick in self.export.picks}
        free = [pick for pick in self._known if pick.meaning in meanings and pick.index not in taken]
        return sorted(free, key=lambda p: (not self.column(p).distinct, meanings.index(p.meaning), p.rank))

    def unknown(self, *hints: str) -> list[Pick]:
        """The filled columns that have no role and no known name; with `hints`, those that may have such a meaning."""
        known = {pick.index for pick in (*self._known, *self.export.picks)}
        return [
            Pick(at, header, "", marks_in(header))
            for at, header in enumerate(self.export.table.headers)
            if at not in known and self.head.columns[at].distinct and (not hints or hints_in(header) & set(hints))
        ]

    def filled(self, *meanings: str) -> list[Pick]:
        return self.checked(self.named(*meanings), lambda column: bool(column.distinct), "empty")

    def possible(self, *meanings: str) -> list[Pick]:
        """A column that is blank at the top of a long table may be filled further down."""
        return self.named(*meanings) if self.export.table.is_long else self.filled(*meanings)

    def numeric(self, *meanings: str) -> list[Pick]:
        found = self.possible(*meanings)
        if self.lacks("case_size") and not self.filled("case_size"):
            self.export.passed_over |= {
                pick.index: "for a case of unknown size" for pick in found if "case" in pick.marks
            }
            found = [pick for pick in found if "case" not in pick.marks]
        return self.checked(found, holds_numbers, "no numbers")

    def checked(self, picks: list[Pick], holds: Callable[[Column], bool], otherwise: str) -> list[Pick]:
        passed = [pick for pick in picks if holds(self.column(pick))]
        self.export.passed_over |= {pick.index: otherwise for pick in picks if pick not in passed}
        return passed

    @property
    def has_recurring_products(self) -> bool:
        return not all(is_unique(self.column(pick)) for pick in self.export.all("product"))

    def lacks(self, role: str) -> bool:
        return not self.export.one(*family_of(role))

    def add(self, role: str, pick: Pick) -> None:
        pick.role = role
        self.export.picks.append(pick)

    def take_first(self, role: str, picks: list[Pick]) -> None:
        if picks and self.lacks(role):
            self.add(role, picks[0])

    def take_best(self, role: str, picks: list[Pick], merit: Callable[[Pick], Any] = lambda _: 0) -> None:
        """For a figure. The lowest `merit` wins, and a tie between different values is the user's to settle."""
        if not picks or not self.lacks(role):
            return

        def standing(pick: Pick) -> tuple[Any, ...]:
            return (not self.column(pick).distinct, "case" in pick.marks, merit(pick), not pick.is_plain)

        first = min(picks, key=standing)
        tied = [pick for pick in picks if standing(pick) == standing(first)]
        rivals = [p for p in tied if not np.array_equal(self.numbers(p), self.numbers(first), equal_nan=True)]
        if any(pick.header == first.header for pick in rivals):
            self.questions.append(f'{self.export.source}: the column "{first.header}" appears twice; rename one')
        elif rivals:
            choices = " or ".join(self.export.mapping(role, pick.header) for pick in [first, *rivals])
            self.questions.append(f"{self.export.source}: several columns may hold the {role}; add {choices}")
        self.add(role, first)
