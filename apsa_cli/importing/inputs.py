"""The files of an import: those that are named, those in a folder, and those that an import.yaml remembers."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from apsa_cli.domain.errors import InputError, held_warnings, option, warn
from apsa_cli.files.branches import listed_branches
from apsa_cli.files.reading.long.opening import TABLE_SUFFIXES
from apsa_cli.importing.chain.file_names import are_for_the_same_branches
from apsa_cli.importing.export import Export
from apsa_cli.importing.psa import versions
from apsa_cli.importing.psa.exports import project_of
from apsa_cli.importing.psa.records import Project
from apsa_cli.importing.psa.rows import PSA_SUFFIX
from apsa_cli.importing.recipe import RECIPE_FILE, Recipe, read_recipe
from apsa_cli.importing.recognising.exports import open_exports, recognised


def whole_recipe(given: Recipe, out: Path | None) -> tuple[Recipe, Path]:
    """Return the recipe with the choices of any import.yaml among its files, and the store's folder."""
    saved = [Path(file) for file in given.files if Path(file).suffix.lower() in (".yaml", ".yml")]
    if len(saved) > 1:
        raise InputError(f"{saved[1]}: give only one {RECIPE_FILE}")
    if not saved:
        if out is None:
            raise InputError(f"{option('out')} is missing; name the folder for the store")
        return given, out
    old, new_files = read_recipe(saved[0]), [file for file in given.files if Path(file) != saved[0]]
    recipe = old.updated(given)
    recipe.check_columns()
    branches = listed_branches(saved[0].parent) if recipe.each else {}
    return _with_newer_files(recipe, old.files, new_files, branches), out or saved[0].parent


def table_files(names: Sequence[str]) -> list[Path]:
    files: dict[Path, Path] = {}
    for path in map(Path, names):
        found = [path]
        if path.is_dir():
            found = [file for file in sorted(path.iterdir()) if _is_table(file)]
            if not found:
                raise InputError(f"{path}: this folder holds no CSV file, workbook, Parquet file or .psa file")
        files |= {file.resolve(): file for file in found}
    if not files:
        raise InputError("no file was given")
    return list(files.values())


def _is_table(file: Path) -> bool:
    """Return whether the file is a table, and not a hidden file or the lock file of an open workbook."""
    has_suffix = file.suffix.lower() in (*TABLE_SUFFIXES, PSA_SUFFIX)
    return file.is_file() and has_suffix and not file.name.startswith((".", "~$"))


def _with_newer_files(recipe: Recipe, old: Sequence[str], new: Sequence[str], branches: Collection[str]) -> Recipe:
    """Return the recipe with the new files.

    A new file takes the place of the old ones that hold the same. Any other comes first, and so prevails.
    """
    if not new:
        return recipe.model_copy(update={"files": tuple(old)})
    fresh = {str(file): _contents(file, recipe) for file in table_files(new)}
    there = [name for name in old if Path(name).exists()]
    saved = {str(file): _contents(file, recipe) for file in (table_files(there) if there else ())}

    def replaces(later: Sequence[Export], earlier: Sequence[Export]) -> bool:
        return are_for_the_same_branches(later, earlier, branches) and _replaces(later, earlier, saved.values())

    successors = {name: [n for n in fresh if replaces(fresh[n], saved[name])] for name in saved}
    added = [name for name in fresh if not any(name in later for later in successors.values())]
    for name in (name for name in old if name not in there):
        warn(f"{name}: is no longer there, and is left out")
        recipe = _renamed(recipe, Path(name).name, [Path(other).name for other in added])
    for name, later in successors.items():
        if later and not any(Path(name).samefile(other) for other in later):
            warn(f"{name}: is left out, since {' and '.join(later)} takes its place")
            recipe = _renamed(recipe, Path(name).name, [Path(other).name for other in later])
    files = [*added, *(file for name, later in successors.items() for file in later or [name])]
    return recipe.model_copy(update={"files": tuple(dict.fromkeys(files))})


def _contents(file: Path, recipe: Recipe) -> list[Export]:
    with held_warnings():
        exports = recognised(open_exports(file, recipe), recipe, [])
    return [export for export in exports if export.is_psa or (export.holds and not export.only_fills)]


def _replaces(new: Sequence[Export], old: Sequence[Export], saved: Iterable[Sequence[Export]]) -> bool:
    """Return whether the new file has a table like each of the old file's.

    A short list of corrections replaces no whole list. A .psa file replaces only earlier versions of its planograms.
    """
    if any(export.is_psa for export in (*new, *old)):
        both = _projects([new, old])
        return len(both) == 2 and versions.replaces(both[0], both[1], _projects(saved))

    def is_alike(later: Export, earlier: Export) -> bool:
        if earlier.holds == ("products",):
            return later.table.headers == earlier.table.headers and 2 * len(later.table.head) > len(earlier.table.head)
        return set(later.holds) | {"products"} == set(earlier.holds) | {"products"}

    return bool(old) and all(any(is_alike(later, earlier) for later in new) for earlier in old)


def _projects(files: Iterable[Sequence[Export]]) -> list[Project]:
    return [project_of(exports[0]) for exports in files if exports and exports[0].is_psa]


def _renamed(recipe: Recipe, old: str, new: Sequence[str]) -> Recipe:
    """Return the recipe with the choices for an old file's columns moved to the files that take its place."""

    def names(header: str) -> list[str]:
        place, _, rest = header.partition(":")
        return [f"{name}:{rest}" for name in new] if new and rest and place == old else [header]

    mapped = {column: tuple(n for header in headers for n in names(header)) for column, headers in recipe.map.items()}
    where = tuple(condition._replace(header=name) for condition in recipe.where for name in names(condition.header))
    return recipe.model_copy(update={"map": mapped, "where": where})
