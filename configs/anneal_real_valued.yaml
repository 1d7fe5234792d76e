# anneal.yaml on the same stores, with lengths that are not rounded to whole feet.
generate: simulated.yaml
defaults: {method: anneal, model: apsa+, delta: 1, rules: none, seed: 1, space.whole_feet: false}
grids:
  - {model: [apsa+, apsa]}           # Table 1
  - {rules: [L, H1, H2, H3, all]}    # Tables 4 and 5
  - {delta: [1, 2, 3]}               # Table 6
