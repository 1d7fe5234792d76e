# The runs behind `apsa findings`. First: apsa generate configs/findings_stores.yaml --out instances/fresh
stores: [../instances/fresh/*]
defaults: {method: anneal, model: apsa+, delta: 1, rules: none, seed: 1}
grids:
  # Claims about the model: near-optimal plans on every store. The finer δ grid needs no tight bound.
  - {model: apsa}
  - {delta: [1, 2, 3]}
  - {rules: [L, H1, H2, H3, all]}
  - {delta: [0.5, 1.5, 2.5, 3.5], bound: sorting}
  # Claims about the heuristic: four stores of each size, which is what fits in 45 minutes on two cores.
  - {stores: &some "../instances/fresh/fresh?_[1-4]", method: heuristic, model: [apsa+, apsa]}
  - {stores: *some, method: heuristic, tau: [2, 4]}
  - {stores: *some, method: heuristic, epsilon: [2, 10]}
  - {stores: *some, method: heuristic, rules: [L, H1, H2, H3, all]}
  - {stores: *some, method: heuristic, delta: [2, 3]}
