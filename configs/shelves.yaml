# What `--bound shelves` proves at the thesis's sizes, on stores that nothing was tuned on.
generate:
  seed: 5150
  stores:
    - {name: whole30, shelves: 30, products: 240, instances: 2}
    - {name: whole40, shelves: 40, products: 320, instances: 2}
    - {name: whole50, shelves: 50, products: 400, instances: 2}
    - {name: whole60, shelves: 60, products: 480, instances: 2}
defaults: {method: anneal, bound: shelves, model: apsa+, rules: none}
grids:
  - {model: apsa}
  - {delta: [1, 2, 3]}
  - {rules: all}
