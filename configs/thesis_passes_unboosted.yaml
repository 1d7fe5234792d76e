# thesis.yaml under two other readings of Algorithm 2: patience counts passes, and shelves are ranked without the bonus.
stores: [../instances/set*]
defaults:
  {method: heuristic, solver: cbc, model: apsa+, delta: 1, tau: 3, epsilon: 5, rules: none, seed: 1,
   patience_unit: passes, draw: unboosted}
grids:
  - {model: [apsa+, apsa]}           # Table 1
  - {tau: [2, 3, 4]}                 # Table 2
  - {epsilon: [2, 5, 10]}            # Table 3
  - {rules: [L, H1, H2, H3, all]}    # Tables 4 and 5
  - {delta: [1, 2, 3]}               # Table 6
