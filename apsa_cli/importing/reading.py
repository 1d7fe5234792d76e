"""Reads an import's files: recognises their columns, chooses the rows that count, and sums those by product."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from apsa_cli.domain.errors import InputError, held_warnings, warn
from apsa_cli.files.reading.columns import Frame
from apsa_cli.files.reading.headers import warn_of_instructions
from apsa_cli.files.reading.sheets.sheet import Progress
from apsa_cli.importing import needs
from apsa_cli.importing.chain.membership import grouped_by_branch, rows_with_branches, take_branch_columns
from apsa_cli.importing.defaults import Defaults, read_defaults
from apsa_cli.importing.export import Export
from apsa_cli.importing.folder import StoreFolder
from apsa_cli.importing.inputs import table_files
from apsa_cli.importing.planograms.arranging import wants_planograms
from apsa_cli.importing.planograms.product_columns import drop_unused_fields
from apsa_cli.importing.psa.exports import recognised_psa
from apsa_cli.importing.recipe import Recipe
from apsa_cli.importing.recognising.explicit import unknown_headers
from apsa_cli.importing.recognising.exports import open_exports, recognised
from apsa_cli.importing.sizes import Sizes
from apsa_cli.importing.summing import branches, filters
from apsa_cli.importing.summing.figures import Figures, figures_of
from apsa_cli.importing.summing.kinds import sales_and_returns
from apsa_cli.importing.summing.lines import Lines
from apsa_cli.importing.summing.repeats import without_repeats
from apsa_cli.importing.summing.rows import data_rows


class Reading:
    """The files of one import. They are opened at once, and `read` gives the other attributes."""

    def __init__(self, recipe: Recipe, on_progress: Progress) -> None:
        self.recipe, self.defaults, self.files = recipe, read_defaults(recipe), table_files(recipe.files)
        self.opened = [export for file in self.files for export in open_exports(file, recipe, on_progress)]

    def read(self, folders: Sequence[StoreFolder], on_progress: Progress) -> None:
        """Read the tables, for stores in these folders, which may have the user's own shelves."""
        recipe, defaults = self.recipe, self.defaults
        questions = list(unknown_headers(self.opened, recipe))
        self.exports = recognised([own for own in self.opened if not (own.is_psa and recipe.each)], recipe, questions)
        if recipe.each:
            questions += take_branch_columns(self.exports, recipe.each)
            # Two branches' planograms of one name are not versions of each other.
            groups = grouped_by_branch([own for own in self.opened if own.is_psa], self.exports)
            self.exports += [own for group in groups for own in recognised_psa(group, self.exports, recipe)]
        self.wants_planograms = wants_planograms(self.exports, defaults)
        drop_unused_fields(self.exports, self.wants_planograms or any(own.has_own_planograms for own in folders))
        self.useful = _useful(self.exports, questions, recipe, defaults, any(own.has_own_shelves for own in folders))
        self.tables, self.unwanted = _read(self.useful, recipe, on_progress)
        self.sizes = Sizes(self.tables, defaults.units)

    def summed(self, tables: Sequence[Lines]) -> list[Figures]:
        figures: list[Figures] = []
        problems: list[str] = []
        for lines in (lines for lines in tables if lines.export.one("product")):
            try:
                figures.append(figures_of(lines, self.recipe, self.sizes, self.defaults))
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)
        return figures


def with_date_order(recipe: Recipe, figures: Sequence[Figures]) -> Recipe:
    """Return the recipe with the order that the dates show, since next month's may not show it."""
    orders = {table.period.order for table in figures if table.period} - {None}
    return recipe.model_copy(update={"dates": orders.pop()}) if len(orders) == 1 and not recipe.dates else recipe


def _useful(
    exports: Sequence[Export], questions: list[str], recipe: Recipe, defaults: Defaults, has_own_shelves: bool
) -> list[Export]:
    """Return the tables that hold something.

    All that their first rows leave open is asked at once, before the long read.
    """
    useful = [export for export in exports if export.holds and len(export.table.head)]
    named, has_unrecognised = set(map(Path, recipe.files)), False
    for export in exports:
        if export not in useful and not (export.one("ignore") and useful):
            is_alone = not any(other.path == export.path for other in useful)
            is_needed = is_alone and (export.path in named or not useful)
            if is_needed:
                has_unrecognised = True
                questions.append(needs.unrecognised(export))
            elif is_alone or len(export.table.header) > 1:  # A sheet of notes is no news.
                warn(needs.unrecognised(export))
    if useful and not has_unrecognised:  # A file that is not understood may hold what seems to be missing.
        questions += needs.missing(useful, defaults, has_own_shelves)
    if questions:
        with held_warnings(), suppress(InputError):  # The first rows may leave open what the others settle.
            rows = {export: data_rows(export, export.table.head, keep_overlap=True).named for export in useful}
            heads = [filters.filtered(export, head, recipe.dates).wanted for export, head in rows.items()]
            questions += branches.mixed_branches(useful, heads, recipe)
        raise InputError(*questions)
    for export in useful:
        warn_of_instructions(
            export.source, [export.table.headers[at] for at in export.unasked if export.table.head.columns[at].distinct]
        )
    return useful


def _read(exports: Sequence[Export], recipe: Recipe, on_progress: Progress) -> tuple[list[Lines], filters.Unwanted]:
    def load(export: Export) -> Frame:
        return export.load(partial(on_progress, export.source))

    if recipe.each:
        rows = rows_with_branches(exports, load)
    else:
        rows = [data_rows(export, load(export), recipe.add_up) for export in exports]
    wholes = [own.named for own in rows]
    selections = [filters.filtered(export, whole, recipe.dates) for export, whole in zip(exports, wholes, strict=True)]
    frames = [selection.wanted for selection in selections]
    for problems in (
        filters.unmatched_values(exports, wholes, recipe),
        branches.mixed_branches(exports, frames, recipe),
        branches.other_branches(exports, frames, recipe),
    ):
        if found := list(problems):
            raise InputError(*found)
    tables = []
    for export, selection, own in zip(exports, selections, rows, strict=True):
        branches.warn_of_unknown_branches(export)
        if len(frame := sales_and_returns(export, selection.wanted)):
            tables.append(Lines(export, frame if recipe.add_up else without_repeats(export, frame), selection, own))
        else:
            warn(f"{export.source}: none of its rows counts")
    if not any(lines.export.one("product") for lines in tables):
        raise InputError("no row with a product is left")
    return tables, filters.unwanted_products(exports, wholes, recipe)
