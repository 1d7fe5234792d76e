# The four methods at equal CPU time. Only the time limit stops them: there is no target gap, the heuristic never
# loses patience, and the annealer's budget is out of reach. The stores have real-valued lengths.
generate: simulated.yaml
defaults: {model: apsa+, delta: 1, rules: none, epsilon: 0, seed: 1, stores.instances: 1, space.whole_feet: false}
grids:
  - {method: anneal, effort: 1000, time_limit: [2, 10, 60]}
  - {method: heuristic, solver: cbc, patience: 1000000, time_limit: [2, 10, 60]}
  - {method: exact, time_limit: [2, 10, 60]}
  - {method: whole-mip, solver: highs, time_limit: [2, 10, 60]}
