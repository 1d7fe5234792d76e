"""The largest floors and baskets that the routes model takes. docs/reference/formats.md lists them."""

# Rows, and also columns, of the drawing.
MAX_FLOOR_SIDE = 200
# Cells that a shopper can walk on.
MAX_OPEN_CELLS = 10_000
# The search keeps a chance for each pair of stops and each front cell, which is 0.5 GB at these two limits.
MAX_STOP_CELLS = 500
MAX_FRONT_CELLS = 1_000
# Entrances, and also checkouts.
MAX_DOORS = 20
MAX_BASKETS = 50_000
# Of all baskets together.
MAX_ITEMS = 190_000
MAX_FAST_MOVERS_IN_A_BASKET = 100
