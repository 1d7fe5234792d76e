# The runs behind `apsa findings`. First: apsa generate configs/findings_stores.yaml --out instances/fresh
stores: [../instances/fresh/fresh*]
defaults: {method: anneal, model: apsa+, delta: 1, rules: none, seed: 1}
grids:
  # Claims about the model: near-optimal plans on every store. The finer δ grid needs no tight bound.
  - {model: apsa}
  - {delta: [1, 2, 3]}
  - {rules: [L, H1, H2, H3, all]}
  - {delta: [0.5, 1.5, 2.5, 3.5], bound: sorting}
  # Claims about the heuristic, which is slow: four stores of each size.
  - {stores: &some "../instances/fresh/fresh?_[1-4]", method: heuristic, model: [apsa+, apsa]}
  - {stores: *some, method: heuristic, tau: [2, 4]}
  - {stores: *some, method: heuristic, epsilon: [2, 10]}
  - {stores: *some, method: heuristic, rules: [L, H1, H2, H3, all]}
  - {stores: *some, method: heuristic, delta: [2, 3]}
  # The two settings at which it stalls, with another draw.
  - {stores: *some, method: heuristic, draw: uniform, epsilon: 2}
  - {stores: *some, method: heuristic, draw: uniform, delta: 3}
  # Both forms of the subproblem. The printed one needs small stores, and takes CBC far longer than HiGHS.
  - stores: ../instances/fresh/small*
    method: heuristic
    subproblem: [quick, printed]
    tau: [2, 3, 4]
    solver: highs
    time_limit: 600
