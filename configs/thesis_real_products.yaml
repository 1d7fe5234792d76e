# Section 5.1 of van Ommen (2021): both models on the real-product store, by its heuristic and near-optimally.
# `apsa tables RESULTS` looks for this sweep in RESULTS/real_products.
stores: [../instances/real_products]
defaults: {delta: 1, tau: 3, rules: none, seed: 1}
grids:
  - {method: [heuristic, anneal], model: [apsa, apsa+]}
