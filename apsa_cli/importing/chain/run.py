"""An import with `--each` from end to end. Each table is read and summed once, and then divided among the branches."""

from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from apsa_cli.domain.errors import InputError, did_you_mean, option, some_names, warn
from apsa_cli.files.reading.sheets.sheet import Progress
from apsa_cli.importing.chain.borrowing import Branch, borrow_sales, share_products
from apsa_cli.importing.chain.file_names import warn_of_unread_folders
from apsa_cli.importing.chain.folders import ChainFolder
from apsa_cli.importing.chain.messages import Messages
from apsa_cli.importing.chain.roster import roster_of
from apsa_cli.importing.chain.splitting import ChainTables
from apsa_cli.importing.demand import check_overlaps, counted_weeks
from apsa_cli.importing.describing import described_inputs, described_sales
from apsa_cli.importing.folder import StoreFolder
from apsa_cli.importing.imported import Imported, ImportedBranch
from apsa_cli.importing.planograms.arranging import arrange
from apsa_cli.importing.planograms.product_columns import drop_unused_fields
from apsa_cli.importing.products import joined_products, rename_products, widths_of
from apsa_cli.importing.reading import Reading, with_date_order
from apsa_cli.importing.recipe import Recipe, flag
from apsa_cli.importing.shelves import shelving_of
from apsa_cli.importing.store import store_of
from apsa_cli.importing.store_rows import check_as_a_store, names_in
from apsa_cli.importing.summing.branch_lines import BranchLines
from apsa_cli.importing.summing.figures import Figures

# Reading a store back takes far longer than writing it, so a large chain's later ones are left to `apsa plan`.
_MOST_ROWS_CHECKED = 3_000


def import_chain(reading: Reading, out: Path, force: bool, on_progress: Progress) -> Imported:
    recipe, folder = reading.recipe, ChainFolder(out, reading.files, force)
    reading.read(folder.earlier_stores, on_progress)
    roster = roster_of(reading.tables, reading.useful, recipe)
    warn_of_unread_folders(recipe.files, reading.files, roster.names, out)
    stores = folder.stores(roster.names)
    tables = [
        BranchLines(own, roster.places).of_listed_branches() if own.export.branch else own for own in reading.tables
    ]
    figures = reading.summed([lines for lines in tables if len(lines)])
    renamed = rename_products(figures)
    check_overlaps(figures, recipe)
    messages = Messages({name: store.path for name, store in stores.items()})
    chain = ChainTables(tables, figures, len(stores), recipe)
    branches = _branches(reading, chain, renamed, stores, messages)
    shelved = [own for own in branches if own.shelving.shelves or stores[own.name].has_own_shelves]
    _check_sales_and_shelves(branches, shelved, figures, recipe)
    if not any(own.shelving.planograms or stores[own.name].has_own_planograms for own in branches):
        drop_unused_fields(reading.useful, has_planograms=False)

    contents, described, size = {}, {}, 0
    for branch in shelved:
        with messages.of(branch.name):
            store = stores[branch.name]
            rows = store_of(reading, branch.products, branch.shelving, branch.weeks, store)
            size += sum(map(len, rows.values()))
            is_checked = size <= _MOST_ROWS_CHECKED or branch is shelved[0]
            if is_checked and (branch.shelving.planograms or not store.has_own_planograms):
                check_as_a_store(rows)
            contents[branch.name], described[branch.name] = store.changes(rows), names_in(rows)
    messages.check()
    written = {}
    for name, changes in contents.items():
        with messages.of(name):
            written[name] = tuple(stores[name].write(changes))
    messages.tell()
    own_files = folder.write({name: stores[name].path.name for name in written}, with_date_order(recipe, figures))

    imported = tuple(
        ImportedBranch(
            own.name,
            stores[own.name].path if own.name in written else None,
            *described.get(own.name, ((), ())),
            shelves=tuple(own.shelving.shelves),
            written=written.get(own.name, ()),
            sales=own.sales,
        )
        for own in branches
    )
    totals = pd.concat([own.products[["units", "revenue", "profit"]] for own in branches])
    return Imported(
        out,
        described_inputs(reading, tables, figures),
        products=tuple(dict.fromkeys(name for own in imported for name in own.products)),
        incomplete=tuple(dict.fromkeys(name for own in imported for name in own.incomplete)),
        shelves=(),
        length_unit=reading.sizes.unit,
        written=(*own_files, *(f"{stores[name].path.name}/{file}" for name, own in written.items() for file in own)),
        sales=described_sales(figures, totals.groupby(level=0, sort=False).sum(min_count=1)),
        branches=imported,
    )


def _branches(
    reading: Reading,
    chain: ChainTables,
    renamed: Mapping[str, Mapping[str, str]],
    stores: Mapping[str, StoreFolder],
    messages: Messages,
) -> list[Branch]:
    """Return the branches with their shelves, their own figures and those that they borrow."""
    defaults, sizes, events = reading.defaults, reading.sizes, chain.launches_and_stops(renamed)
    codes = pd.Index(list(dict.fromkeys(code for own in renamed.values() for code in own.values())), dtype=object)
    branches, is_listed = [], np.zeros(len(codes), bool)
    for at, name in enumerate(stores):
        with messages.of(name):
            figures = chain.figures_of(at)
            products = joined_products(figures, reading.unwanted, reading.recipe, defaults, events)
            is_listed |= codes.isin(products.index)
            weeks, sales = counted_weeks(figures, codes, events), described_sales(figures, products)
            branches.append(Branch(name, products, sales, weeks, _priced(figures)))
    messages.check()
    codes = codes[is_listed]
    money = share_products(branches, codes)
    for at, branch in enumerate(branches):
        with messages.of(branch.name):
            branch.weeks = branch.weeks[is_listed]
            widths = widths_of(branch.products, defaults, sizes)
            branch.shelving = shelving_of(chain.shelves_of(at), renamed, widths, defaults, sizes)
            store = stores[branch.name]
            arrange(branch.shelving, reading.wants_planograms, reading.unwanted, store, defaults, sizes.unit)
    messages.check()
    borrow_sales(branches, money, codes.isin(events.days["stopped"].dropna().index))
    return branches


def _priced(figures: Sequence[Figures]) -> set[str]:
    lists = (own for own in figures if own.export.branch and own.origins and not own.period)
    return {name for own in lists for name in own.table.index}


def _check_sales_and_shelves(
    branches: Sequence[Branch], shelved: Sequence[Branch], figures: Sequence[Figures], recipe: Recipe
) -> None:
    """Report the branches that have only sales or only shelves, and sales that cannot be lent."""
    sales = [own for own in figures if own.period]
    new = [own.name for own in shelved if sales and not own.sales]
    bare = [own.name for own in branches if own not in shelved]
    for name, other in product(new, bare):
        if did_you_mean(name, [other]):
            raise InputError(
                f'the branch "{name}" has shelves but no sales, and "{other}" has sales but no shelves; spell them '
                f"alike if they are one, or else add {flag('where', f'{recipe.each}!={other}')}"
            )
    if len(new) == len(shelved):
        raise InputError(
            f"no branch has both sales and shelves: the sales are for {some_names(bare)}"
            + f", and the shelves for {some_names(new)}; name the branches alike in all files" * bool(new)
        )
    if bare:
        warn(
            f"the branch {some_names(bare, len(bare))} has sales but no shelves, so it gets no store; list its "
            f"shelves, or keep its sales out of the chain's with {flag('where', f'{recipe.each}!={bare[0]}')}"
        )
    if new:
        warn(f"the branch {some_names(new)} has shelves but no sales, so its store rests on the other branches' sales")
    if len(branches) > 1 and (uncounted := [own.export.source for own in sales if not own.observed]):
        warn(
            f"{uncounted[0]}: its sales are no count over a known time, so the branches cannot borrow them from each "
            f"other; if you know that time, add {option('period', 'DAYS')}"
        )
