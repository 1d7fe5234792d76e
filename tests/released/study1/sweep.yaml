generate:
  seed: 5
  stores: [{name: small, shelves: 2, products: 14, instances: 2}]
defaults: {rules: none, draw: uniform}
grids:
  - {method: [best_alone, heuristic], fast_movers.chance: [0.2, 0.5]}
