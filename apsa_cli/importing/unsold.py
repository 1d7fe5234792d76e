"""The demand of the products that have no sale."""

from collections.abc import Collection

import pandas as pd

from apsa_cli.domain.errors import option, some_names, warn
from apsa_cli.importing.products import NEEDED


def with_unsold(products: pd.DataFrame, standing: Collection[str], weeks: pd.Series) -> pd.DataFrame:
    """Give a demand of 0 to the products that the till has no row for. A blank cell stays unknown.

    One that is `standing` in today's layout was on sale for these `weeks`, and sold none.
    """
    unsold = products["demand"].isna() & products["has_no_row"]
    is_counted = (unsold | products["sold_none"]) & products.index.isin(standing)
    products = products.assign(demand=products["demand"].mask(unsold, 0.0))
    products["weeks"] = products["weeks"].mask(is_counted, weeks)
    if products["dispersion"].notna().any():
        is_unmeasured = is_counted & products["dispersion"].isna()
        products["dispersion"] = products["dispersion"].mask(is_unmeasured, products["dispersion"].median())
    unsold &= products[list(NEEDED)].notna().all(axis=1)
    if names := list(products.index[unsold & (products["weeks"] > 0) & is_counted]):
        warn(f"no sales were found for {some_names(names)}, though it is on the shelves; a plan expects few of it")
    if names := list(products.index[unsold & products["weeks"].isna()]):
        warn(
            f"no sales were found for {some_names(names)}, so a plan leaves that out; "
            f"to expect some sales a week of such products, add {option('set', 'demand=1')}"
        )
    return products
