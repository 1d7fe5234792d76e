# The runs behind `apsa findings`.
generate: findings_stores.yaml
defaults: {method: anneal, model: apsa+, delta: 1, rules: none, seed: 1}
grids:
  # Claims about the model: near-optimal plans on every store. The finer δ grid needs no tight bound.
  - {stores: &all "fresh*", model: apsa}
  - {stores: *all, delta: [1, 2, 3]}
  - {stores: *all, rules: [L, H1, H2, H3, all]}
  - {stores: *all, delta: [0.5, 1.5, 2.5, 3.5], bound: sorting}
  # Claims about the heuristic, which is slow: four stores of each size.
  - {stores: &some "fresh?_[1-4]", method: heuristic, model: [apsa+, apsa]}
  - {stores: *some, method: heuristic, tau: [2, 4]}
  - {stores: *some, method: heuristic, epsilon: [2, 10]}
  - {stores: *some, method: heuristic, rules: [L, H1, H2, H3, all]}
  - {stores: *some, method: heuristic, delta: [2, 3]}
  # The two settings at which it can stall, under other readings of the thesis and with a uniform draw.
  - {stores: *some, method: heuristic, epsilon: 2, space.whole_feet: [true, false], patience_unit: [subproblems, passes]}
  - {stores: *some, method: heuristic, delta: 3, space.whole_feet: false}
  - {stores: *some, method: heuristic, delta: 3, patience_unit: passes}
  - {stores: *some, method: heuristic, epsilon: 2, draw: [printed, unboosted, uniform]}
  - {stores: *some, method: heuristic, delta: 3, draw: [printed, unboosted, uniform]}
  # Both forms of the subproblem. The printed one needs small stores, and takes CBC far longer than HiGHS.
  - stores: "small*"
    method: heuristic
    subproblem: [quick, printed]
    tau: [2, 3, 4]
    solver: highs
    time_limit: 600
