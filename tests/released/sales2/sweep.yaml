stores: shop
defaults: {model: sales, effort: 0.1}
grids:
  - {groups: vertical, block_tolerance: 0, min_cases: 0.5}
  - {max_changes: 2}
