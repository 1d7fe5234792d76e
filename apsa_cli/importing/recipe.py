"""The choices of an import, as options give them and as import.yaml keeps them."""

import json
import os
import re
import shlex
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from apsa_cli.domain.errors import InputError, did_you_mean, option
from apsa_cli.files.config import ConfigModel, read_yaml, validate
from apsa_cli.files.reading.headers import unbracketed
from apsa_cli.importing.conditions import Condition, conditions_of, from_saved_form, parse_condition, saved_form
from apsa_cli.importing.roles import OTHER_NAMES, ROLES, SETTABLE

RECIPE_FILE = "import.yaml"
_INTRODUCTION = """\
# The choices of `apsa import`. Give it this file to import again, followed by any newer files.
# Paths start from this folder.
"""


def _as_text(value: Any) -> Any:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else value


def _as_list(value: Any) -> Any:
    return list(map(_as_text, value if isinstance(value, list | tuple) else [value]))


def _as_conditions(value: Any) -> Any:
    """Return the conditions for texts such as `Branch=A`, or for the values of each header."""

    def texts(values: Any) -> list[str]:
        return [str(text).strip() for text in _as_list(values)]

    if isinstance(value, Mapping):
        return conditions_of({str(header): texts(values) for header, values in value.items()})
    return list(map(parse_condition, texts(value)))


_Texts = Annotated[tuple[str, ...], BeforeValidator(_as_list)]


class Recipe(ConfigModel):
    format_version: Literal[1] = 1
    files: _Texts = ()
    map: dict[str, _Texts] = Field(default_factory=dict)
    where: Annotated[tuple[Condition, ...], BeforeValidator(_as_conditions)] = ()
    set: dict[str, Annotated[str, BeforeValidator(_as_text)]] = Field(default_factory=dict)
    shelves: _Texts = ()
    period: Annotated[float, Field(gt=0, le=100_000)] | None = None
    dates: Literal["dmy", "mdy", "ymd"] | None = None
    add_up: bool = False
    each: Annotated[str, BeforeValidator(_as_text), Field(min_length=1)] | None = None
    whole_period: bool = False
    encoding: str | None = None

    @property
    def headers(self) -> list[str]:
        """The headers that `--where`, `--map` and `--each` name."""
        mapped = (name for own in self.map.values() for name in own)
        return [*(condition.header for condition in self.where), *mapped, *filter(None, [self.each])]

    def updated(self, newer: "Recipe") -> "Recipe":
        """Return the recipe with newer choices, each of which replaces the older one for the same header or column."""
        remapped = {header for headers in newer.map.values() for header in headers}
        mapped = {column: tuple(h for h in headers if h not in remapped) for column, headers in self.map.items()}
        for column, headers in newer.map.items():
            mapped[column] = mapped.pop(column, ()) + headers
        merged = {"map": {column: headers for column, headers in mapped.items() if headers}}
        kept = [older for older in self.where if not any(condition.replaces(older) for condition in newer.where)]
        return self.model_copy(
            update=newer.model_dump(exclude_defaults=True)
            | merged
            | {"where": (*kept, *newer.where), "set": self.set | newer.set}
        )

    def check_columns(self) -> None:
        problems = []
        for name, columns, known in (("map", self.map, (*ROLES, *OTHER_NAMES)), ("set", self.set, SETTABLE)):
            for column in columns:
                if column_name(column) not in known:
                    advice = did_you_mean(column_name(column), known) or f"; use one of {', '.join(known)}"
                    order = "; it goes before the = sign, and your own header after it" * (name == "map")
                    problems.append(f'{option(name)}: "{column}" is no column of apsa\'s{order}{advice}')
        if problems:
            raise InputError(*problems)


def column_name(column: str) -> str:
    """Return the role that an option names: `Min facings` gives `min_facings`, and `width (mm)` gives `width`."""
    return re.sub(r"[\s-]+", "_", unbracketed(column).strip().lower())


def flag(name: str, value: str) -> str:
    """Return an option that can be pasted into a shell."""
    if not re.fullmatch(r"[\w.=:+/,@-]+", value):
        value = shlex.quote(value) if re.search(r'["$`!\\]', value) else f'"{value}"'
    return option(name, value)


def recipe_of(choices: Mapping[str, Any]) -> Recipe:
    where = tuple(_as_conditions(choices.get("where") or ()))  # Their own errors are clearer than pydantic's.
    try:
        given = {name: choice for name, choice in choices.items() if choice is not None and name != "where"}
        return validate(given, Recipe, Path()).model_copy(update={"where": where})
    except InputError as error:
        faults = (problem.removeprefix(".: ").partition(":") for problem in error.problems)
        raise InputError(*(option(name) + colon + fault for name, colon, fault in faults)) from None


def read_recipe(path: Path) -> Recipe:
    """Read an import.yaml, with its paths made relative to the working folder."""
    content = read_yaml(path)
    if isinstance(content, dict) and "where" in content:
        content["where"] = from_saved_form(content["where"])
    recipe = validate(content, Recipe, path)
    files = tuple(path_from(Path(), path.parent.resolve() / file) for file in recipe.files)
    return recipe.model_copy(update={"files": files})


def recipe_text(recipe: Recipe, folder: Path) -> str:
    content = {"format_version": 1} | recipe.model_dump(exclude_defaults=True)
    content["files"] = [path_from(folder, Path(file)) for file in recipe.files]
    content |= {"where": saved_form(recipe.where)} if recipe.where else {}
    return _INTRODUCTION + "".join(_lines(content, ""))


def path_from(folder: Path, file: Path) -> str:
    """Return the file's path as seen from the folder.

    Links to folders are followed, since `..` is. A file keeps its own name.
    """
    whole = file.parent.resolve() / file.name if file.name not in ("", "..") else file.resolve()
    try:
        return Path(os.path.relpath(whole, folder.resolve())).as_posix()
    except ValueError:  # Another drive.
        return str(whole)


def _lines(content: Mapping[str, Any], indent: str) -> Iterable[str]:
    """Yield the lines of YAML. Values are written as JSON, so that a header such as 007 or 1e3 stays text."""
    for key, value in content.items():
        name = key if re.fullmatch(r"(?!(?i:true|false|null)$)[A-Za-z_]+", key) else json.dumps(key, ensure_ascii=False)
        if isinstance(value, dict):
            yield f"{indent}{name}:\n"
            yield from _lines(value, indent + "  ")
        else:
            yield f"{indent}{name}: {json.dumps(value, ensure_ascii=False)}\n"
