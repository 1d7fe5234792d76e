"""The last steps from a shop's joined products and its shelves to the tables of its store."""

import pandas as pd

from apsa_cli.files.store_tables import Rows
from apsa_cli.importing.folder import StoreFolder
from apsa_cli.importing.planograms.product_cells import with_planning_cells
from apsa_cli.importing.planograms.product_columns import without_unused_columns
from apsa_cli.importing.products import NEEDED, with_defaults
from apsa_cli.importing.reading import Reading
from apsa_cli.importing.shelves import Shelving
from apsa_cli.importing.store_rows import store_tables
from apsa_cli.importing.unsold import with_unsold


def store_of(
    reading: Reading, products: pd.DataFrame, shelving: Shelving, weeks: pd.Series, folder: StoreFolder
) -> dict[str, Rows]:
    """Return the store's tables. `weeks` says how long each product could have been on sale."""
    products = with_defaults(products, reading.defaults, reading.sizes)
    products = with_unsold(products, {place.product for place in shelving.today}, weeks)
    if "is_listed" in products:  # Another branch's product is only of use with all its figures.
        products = products[products["is_listed"] | products[list(NEEDED)].notna().all(axis=1)]
    if not (shelving.planograms or folder.has_own_planograms):
        products = without_unused_columns(products, reading.useful, reading.defaults)
    products = with_planning_cells(products, shelving, reading.useful, folder.path)
    return store_tables(products, shelving, reading.sizes.unit)
