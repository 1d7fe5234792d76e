"""Finds the branch that a sheet, a file or a folder is named after, and reports the names that nearly match."""

import difflib
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from apsa_cli.domain.errors import some_names, warn
from apsa_cli.files.branches import plain_folder_name
from apsa_cli.importing.codes import code_key
from apsa_cli.importing.export import Export
from apsa_cli.importing.planograms.addresses import names_a_bay
from apsa_cli.importing.shelves import name_key

_LEAST_LIKENESS = 0.8


def named_after(path: Path, sheet: str, branches: Collection[str], common_folders: Collection[Path] = ()) -> str | None:
    """Return the branch that the sheet, the file or its folder is named after."""
    folder = path.parent.resolve()
    names = (sheet, path.stem, folder.name * (folder not in common_folders))
    return next(filter(None, (_branch_called(name, branches) for name in names if name)), None)


def _branch_called(name: str, branches: Collection[str]) -> str | None:
    """Return the one branch of this name. Accents and signs may differ, since a file's name cannot have all of them."""
    alike = [own for own in branches if code_key(own) == code_key(name)]
    alike = alike or [own for own in branches if name_key([own]) == name_key([name])]
    return alike[0] if len(alike) == 1 else None


def are_for_the_same_branches(new: Sequence[Export], old: Sequence[Export], branches: Collection[str]) -> bool:
    """Return whether a new file may replace an old one, as far as either is named after some of these branches."""
    later, earlier = ({named_after(*place, branches) for own in file for place in own.places} for file in (new, old))
    has_all_sales = later == {None} and any(export.has_sales and not export.is_psa for export in new)
    return earlier <= later or has_all_sales


def near_misses(exports: Sequence[Export], branches: Collection[str]) -> Iterator[str]:
    """Yield a fault for each table of shelves that would serve all branches, but seems to be meant for one.

    A lone such name may be a coincidence, unless other tables are named after their branches.
    """
    with_shelves = [export for export in exports if export.is_shelves or export.has_layout]
    resembling = {
        (path, sheet): branch
        for export in with_shelves
        for place, (path, sheet) in enumerate(export.places)
        if not (export.branch and export.branch.header) and place not in export.named_branches
        if (branch := _resembled(sheet, branches) or _resembled(path.stem, branches))
    }
    if len(set(resembling.values())) > 1 or any(export.named_branches for export in with_shelves):
        for (path, sheet), branch in resembling.items():
            yield (
                f'{path}{f", sheet {sheet}" * bool(sheet)}: its name is like that of the branch "{branch}", but not '
                f'the same; name it or its folder "{plain_folder_name(branch)}" if it is for that branch, or give it '
                "an unlike name if it serves all"
            )


def _resembled(name: str, branches: Iterable[str]) -> str | None:
    """Return the branch whose name is part of this one, or is spelt nearly like it."""
    if not name or names_a_bay(name):
        return None
    words, by_words = " ".join(name_key([name])), {" ".join(name_key([own])): own for own in branches}
    found = sorted((own for own in by_words if f" {own} " in f" {words} "), key=len, reverse=True)
    found += difflib.get_close_matches(words, by_words, n=1, cutoff=_LEAST_LIKENESS)
    return by_words[found[0]] if found else None


def warn_of_unnamed_tables(exports: Sequence[Export]) -> None:
    """Warn of a table that is like those of single branches, since its name may be wrong."""
    named = {tuple(export.table.headers): export for export in exports if export.named_branches and not export.is_psa}
    for export in exports:
        if not export.branch and (other := named.get(tuple(export.table.headers))):
            warn(f"{export.source}: is not named like a branch, as {other.source} is, and so serves all branches")


def warn_of_unread_folders(given: Iterable[str], files: Iterable[Path], branches: Collection[str], out: Path) -> None:
    """Warn of a branch's folder within a given one, since only the given folder's own files are read."""
    read = {file.parent.resolve() for file in files}
    for parent in (path for path in map(Path, given) if path.is_dir() and path.resolve() != out.resolve()):
        inner = (own for own in sorted(parent.iterdir()) if own.is_dir() and own.resolve() not in read)
        if unread := [str(own) for own in inner if _branch_called(own.name, branches)]:
            warn(f"the folder {some_names(unread)} is named after a branch, but is not read; give it as a FILE too")
