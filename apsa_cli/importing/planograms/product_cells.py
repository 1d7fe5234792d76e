"""The products' cells that refer to something else: a planogram, a shelf or a picture."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from pathlib import Path

import pandas as pd

from apsa_cli.domain.article import DEFAULT_FIXTURE
from apsa_cli.domain.errors import InputError, some_names, warn
from apsa_cli.files.reading.names import folded
from apsa_cli.importing.export import Export
from apsa_cli.importing.planograms.addresses import UNNAMED
from apsa_cli.importing.planograms.ordinals import ordinal_of
from apsa_cli.importing.recipe import path_from
from apsa_cli.importing.shelves import Shelving


def with_planning_cells(
    products: pd.DataFrame, shelving: Shelving, exports: Sequence[Export], folder: Path
) -> pd.DataFrame:
    """Return the products with the store's own names for shelves and planograms, and with paths from its folder."""
    images = products["image"].map(lambda path: path if "://" in path else path_from(folder, Path(path)), "ignore")
    products = products.assign(image=images)
    if shelving.shelves:  # Otherwise the store has the user's own, and the cells stay as they are.
        products["on_shelf"] = _own_shelves(products["on_shelf"], shelving, exports)
    if not shelving.planograms:
        return products
    if products[["min_level", "max_level"]].notna().any(axis=None) and _are_renumbered(shelving):
        warn("min_level and max_level count from 1 at the floor, as shelves.csv does, and not as the files' levels do")
    return products.assign(planogram=_planogram_cells(products, shelving))


def _are_renumbered(shelving: Shelving) -> bool:
    cells = ((shelving.labels[name].cells, rows[0]["level"]) for name, rows in shelving.shelves.items())
    return any(ordinal_of(own.get("level", own.get("shelf", ""))).number != level for own, level in cells)


def _own_shelves(cells: pd.Series, shelving: Shelving, exports: Sequence[Export]) -> pd.Series:
    names = {text: text if text in shelving.shelves else shelving.match([text]) for text in cells.dropna()}
    if unknown := [text for text, name in names.items() if name not in shelving.shelves]:
        export, field = next((export, field) for export in exports for field in export.all("on_shelf"))
        raise InputError(
            f"{export.source}, column {field.header}: {some_names(unknown, 3)} is not one of the shelves "
            f"({some_names(list(shelving.shelves), 3)}); name them alike, "
            f"or add {export.mapping('ignore', field.header)}"
        )
    return cells.map(names)


def _planogram_cells(products: pd.DataFrame, shelving: Shelving) -> pd.Series:
    """Return the one planogram that each product's group has by the files' own cells, or else by today's layout.

    A product without a group goes with its brand, or else by itself. A group may have a planogram for each fixture.
    """
    blocks: dict[str, tuple[str, str]] = {
        name: next(pair for pair in (("group", group), ("brand", brand), ("product", name)) if pd.notna(pair[1]))
        for name, group, brand in products[["group", "brand"]].itertuples(name=None)
    }
    of_shelf, fixtures = {}, defaultdict(set)
    for name, (row, *_) in shelving.shelves.items():
        of_shelf[name] = row["planogram"]
        fixtures[row["planogram"]].add(folded(row.get("fixture", DEFAULT_FIXTURE)))

    def by_block(pairs: Iterable[tuple[Hashable, str]]) -> dict[tuple[tuple[str, str], str], set[str]]:
        """Return the planograms of these products, by block and fixture."""
        found = defaultdict(set)
        for name, planogram in pairs:
            for fixture in fixtures[planogram] if name in blocks else ():
                found[blocks[str(name)], fixture].add(planogram)
        return found

    fixed = [(name, of_shelf[shelf]) for name, shelf in products["on_shelf"].dropna().items()]
    standing = by_block((place.product, of_shelf[place.shelf]) for place in shelving.today)
    chosen = standing | by_block([*_stated(products["planogram"], shelving), *fixed])
    if split := {name: None for ((kind, name), _), own in chosen.items() if len(own) > 1 and kind != "product"}:
        warn(f"the files put {some_names(list(split))} in several planograms, so a plan chooses one for each of these")

    def cell(name: str, kinds: object) -> str | None:
        allowed = map(folded, kinds.split("|") if isinstance(kinds, str) else [DEFAULT_FIXTURE])
        own = {planogram for fixture in allowed for planogram in chosen.get((blocks[name], fixture), ())}
        # The user may well rename a planogram that has no name in the files.
        return own.pop() if len(own) == 1 and fixtures.keys() != {UNNAMED} else None

    return pd.Series([cell(str(name), kinds) for name, kinds in products["fixture"].items()], products.index, object)


def _stated(cells: pd.Series, shelving: Shelving) -> list[tuple[str, str]]:
    """Return each product that names one of the store's planograms, with that planogram."""
    known = {folded(name): name for name in shelving.planograms}
    texts = {str(name): text for name, text in cells.dropna().items()}
    if unknown := list(dict.fromkeys(text for text in texts.values() if folded(text) not in known)):
        warn(
            f"products name the planogram {some_names(unknown, 3)}, but the shelves have only "
            f"{some_names(list(known.values()), 3)}; those cells are ignored"
        )
    return [(name, known[folded(text)]) for name, text in texts.items() if folded(text) in known]
