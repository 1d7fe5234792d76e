# Branch and price beside the whole MIP on both solvers, with a minute each, on stores that nothing was tuned on.
generate:
  seed: 6160
  stores:
    - {name: proof2, shelves: 2, products: 16, instances: 3}
    - {name: proof3, shelves: 3, products: 24, instances: 3}
    - {name: proof4, shelves: 4, products: 32, instances: 3}
    - {name: proof6, shelves: 6, products: 48, instances: 3}
    - {name: proof8, shelves: 8, products: 64, instances: 3}
    - {name: proof10, shelves: 10, products: 80, instances: 3}
    - {name: proof12, shelves: 12, products: 96, instances: 3}
    - {name: proof15, shelves: 15, products: 120, instances: 3}
defaults: {model: apsa+, delta: 1, rules: none, time_limit: 60}
grids:
  - {method: exact}
  - {method: whole-mip, solver: [highs, cbc]}
