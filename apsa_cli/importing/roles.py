"""What a column can be taken for: the COLUMN of `--map` and `--set`."""

from apsa_cli.domain.article import PLANNING_FIGURES

FLAGS = ("required", "locked")
PLANNING_TEXTS = ("brand", "planogram", "on_shelf", "substitutes", "image")
TEXTS = ("description", "group", "fixture", *FLAGS, *PLANNING_TEXTS)
PACK_LENGTHS = ("width", "height", "depth")
PACK_FIGURES = (
    *(*PACK_LENGTHS, "weight", "min_facings", "max_facings", "facings", "stock_per_facing", "elasticity"),
    *PLANNING_FIGURES,
)
SHELF_PARTS = ("aisle", "bay", "shelf", "level")
SHELF_LENGTHS = ("capacity", "shelf_height", "shelf_depth", "elevation")
SHELF_FIGURES = (*SHELF_LENGTHS, "max_weight", "traffic")
TIMES = ("date", "end_date", "day", "week", "month", "year")

# The first of each may be for the unit or for the line, which the values settle.
PRICES = ("price", "revenue")
COSTS = ("cost", "unit_cost", "line_cost")
PROFITS = ("profit", "unit_profit", "line_profit", "margin_pct", "markup_pct")
DISCOUNTS = ("discount", "discount_pct", "order_discount")
TAXES = ("tax", "tax_rate")
PERCENTAGES = ("margin_pct", "markup_pct", "discount_pct", "tax_rate", "traffic", "transfer")
MONEY = (*PRICES, *COSTS, *PROFITS, *DISCOUNTS, *TAXES, "order_total")

NUMBERS = (
    "demand",
    "returns",
    "price_units",
    *MONEY,
    *PACK_FIGURES,
    *SHELF_FIGURES,
    "position",
    "segment",
)
# A table may have several columns in one of these roles.
REPEATABLE = ("other_code", "branch", "kind", "void", "variant", *DISCOUNTS, "ignore")
ROLES = (
    *("product", "other_code", *TEXTS, "parent", "variant", "variant_of"),
    *("demand", "returns", "kind", "void", *TIMES, "branch", *MONEY, "price_units"),
    *(*PACK_FIGURES, "measured_in", *SHELF_PARTS, "notch", "segment", "position", *SHELF_FIGURES, "ignore"),
)
OTHER_NAMES = {
    "quantity": "demand",
    "barcode": "other_code",
    "total": "revenue",
    "line_total": "revenue",
    "unit_price": "price",
    "margin": "profit",
    "margin_percent": "margin_pct",
}
# The column of incomplete.csv by which it is known when it comes back filled in.
MISSING_COLUMN = "still_missing"
PRODUCT_MONEY = ("price", "cost", "unit_profit", "margin_pct", "markup_pct", "tax_rate")
# `quantity` is the units on a line, for tills that write a line for each unit.
SETTABLE = tuple(
    role
    for role in ("demand", "quantity", *PRODUCT_MONEY, *PACK_FIGURES, *TEXTS, *SHELF_FIGURES)
    if role not in ("description", "on_shelf", "block_order", "image", "elevation")
)


def family_of(role: str) -> tuple[str, ...]:
    """Return the roles, this one included, of which a table needs only one."""
    return next((family for family in (COSTS, PROFITS, ("discount", "discount_pct")) if role in family), (role,))
