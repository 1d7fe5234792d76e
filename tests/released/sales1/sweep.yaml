stores: shop
defaults: {model: sales, effort: 0.1}
grids:
  - {elasticity: 0.3, min_days: 0.1, groups: free}
  - {max_changes: 2}
