"""The files of an import: those that are named, those in a folder, and those that an import.yaml remembers."""

from collections.abc import Sequence
from pathlib import Path

from apsa_cli.domain.errors import InputError, held_warnings, option, warn
from apsa_cli.files.reading.sheets.workbook import WORKBOOK_SUFFIXES
from apsa_cli.importing.export import Export
from apsa_cli.importing.recipe import RECIPE_FILE, Recipe, read_recipe
from apsa_cli.importing.recognising.exports import open_exports, recognise

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)


def whole_recipe(given: Recipe, out: Path | None) -> tuple[Recipe, Path]:
    """With the choices of an import.yaml among the files, and the store's folder."""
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
    return _with_newer_files(recipe, old.files, new_files), out or saved[0].parent


def table_files(names: Sequence[str]) -> list[Path]:
    files: dict[Path, Path] = {}
    for path in map(Path, names):
        found = [path]
        if path.is_dir():
            found = [file for file in sorted(path.iterdir()) if _is_table(file)]
            if not found:
                raise InputError(f"{path}: this folder holds no CSV file and no workbook")
        files |= {file.resolve(): file for file in found}
    if not files:
        raise InputError("no file was given")
    return list(files.values())


def _is_table(file: Path) -> bool:
    """An open workbook has a lock file beside it."""
    return file.is_file() and file.suffix.lower() in _TABLE_SUFFIXES and not file.name.startswith((".", "~$"))


def _with_newer_files(recipe: Recipe, old: Sequence[str], new: Sequence[str]) -> Recipe:
    """A new file takes the place of the old ones that hold the same."""
    if not new:
        return recipe.model_copy(update={"files": tuple(old)})
    kinds = {name: _kinds(name, recipe) for name in (*old, *new) if name in new or Path(name).exists()}
    files: list[str] = []
    for name in old:
        successors = [other for other in new if name in kinds and kinds[name] & kinds[other]]
        if name not in kinds:
            warn(f"{name}: is no longer there, and is left out")
            successors = [other for other in new if not any(kinds[other] & kinds.get(kept, set()) for kept in old)]
        files += successors if successors or name not in kinds else [name]
        recipe = _renamed(recipe, Path(name).name, [Path(other).name for other in successors])
    return recipe.model_copy(update={"files": tuple(dict.fromkeys([*files, *new]))})


def _kinds(name: str, recipe: Recipe) -> set[object]:
    """Two lists of products may well differ in what they give, so those must have the same headers."""
    with held_warnings():
        exports: list[Export] = [export for file in table_files([name]) for export in open_exports(file, recipe)]
        recognise(exports, recipe, [])
    own = (
        export.holds if export.holds != ("products",) else tuple(export.table.headers)
        for export in exports
        if export.holds
    )
    return {tuple(kind for kind in kinds if kind != "products") for kinds in own}


def _renamed(recipe: Recipe, old: str, new: Sequence[str]) -> Recipe:
    """A choice for one file's column goes to the files that take its place."""

    def names(header: str) -> list[str]:
        place, _, rest = header.partition(":")
        return [f"{name}:{rest}" for name in new] if new and rest and place == old else [header]

    mapped = {column: tuple(n for header in headers for n in names(header)) for column, headers in recipe.map.items()}
    where = {name: values for header, values in recipe.where.items() for name in names(header)}
    return recipe.model_copy(update={"map": mapped, "where": where})
