"""Finds the planograms that are versions of each other, and gives the others distinct names."""

from collections.abc import Iterable, Sequence
from itertools import chain, count

from apsa_cli.domain.errors import warn
from apsa_cli.importing.codes import code_key
from apsa_cli.importing.psa.records import Planogram, Product, Project
from apsa_cli.importing.shelves import name_key

# Two planograms are versions of each other if they share more than this part of their products.
_SHARE_UNDER_ONE_NAME, _SHARE_IF_RENAMED = 0.25, 0.5


def replaces(new: Project, old: Project, saved: Iterable[Project]) -> bool:
    """Return whether the new file has a version of each of the old one's planograms, or of its list of products.

    A planogram that continues a `saved` one of its name is not also the renamed version of another.
    """
    if not old.planograms:
        return _shared(new.products, old.products) > _SHARE_IF_RENAMED
    known = [planogram for project in saved for planogram in project.planograms]

    def succeeds(later: Planogram, earlier: Planogram) -> bool:
        if _is_version(later, earlier):
            return True
        is_like = _shared(_placed(later), _placed(earlier)) > _SHARE_IF_RENAMED
        return is_like and not any(_is_version(later, other) for other in known)

    return all(any(succeeds(later, earlier) for later in new.planograms) for earlier in old.planograms)


def named_planograms(projects: Sequence[Project]) -> dict[str, tuple[Project, Planogram]]:
    """Return the planograms by their names in the store. Of two files' versions under one name, the first counts."""
    named: dict[str, tuple[Project, Planogram]] = {}
    namesakes: dict[tuple[str, ...], list[tuple[Project, Planogram]]] = {}
    taken = set()
    for project in projects:
        for planogram in project.planograms:
            name = planogram.name
            others = namesakes.setdefault(name_key([name]), [])
            if first := next(
                (own for own, other in others if own is not project and _is_version(other, planogram)), None
            ):
                warn(
                    f'{project.path}, row {planogram.row}: the planogram "{name}" is left out, '
                    f"since {first.path} has it too"
                )
                continue
            in_file = [f"{name} ({project.path.stem.strip()})"] * any(own is not project for own, _ in others)
            choices = chain([name], in_file, (f"{name} ({number})" for number in count(2)))
            name = next(choice for choice in choices if name_key([choice]) not in taken)
            taken.add(name_key([name]))
            others.append((project, planogram))
            named[name] = project, planogram
    return named


def _is_version(one: Planogram, other: Planogram) -> bool:
    """Return whether the two have one name, and enough products in common for that to be no coincidence."""
    is_namesake = name_key([one.name]) == name_key([other.name])
    return is_namesake and _shared(_placed(one), _placed(other)) > _SHARE_UNDER_ONE_NAME


def _placed(planogram: Planogram) -> list[Product]:
    return [position.product for position in planogram.positions]


def _shared(one: Iterable[Product], other: Iterable[Product]) -> float:
    """Return the share of the longer list that the other has too, by UPC or else by ID. Two empty lists share all."""
    first, second = ({code_key(product.codes[0] or product.codes[1]) for product in own} for own in (one, other))
    return len(first & second) / max(len(first), len(second)) if first or second else 1
