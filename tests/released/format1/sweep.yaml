stores: [instances/small]
defaults: {rules: none}
grids:
  - {model: [apsa, apsa+]}
  - {method: anneal, rules: all, delta: 2, effort: 0.1}
