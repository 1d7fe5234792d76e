# The runs behind `apsa findings --study routes`.
generate:
  # Fresh stores of the thesis's first size, drawn as in simulated.yaml from another seed.
  seed: 2027
  stores: [{name: fresh, shelves: 30, products: 240, instances: 8}]
  space: {whole_feet: true}
  floor: {aisles: 5, cross_aisles: 2, doors: front_corners}
  baskets: {count: 500, size: 5}
defaults: {method: anneal, rules: none, seed: 1, bound: sorting}
grids:
  # These plans depend on neither the floor nor the list share, so each is solved once and scored in every case.
  - {model: apsa}
  # A higher δ multiplies a quiet shelf's bonus, so it needs a smaller one. The thesis's is 0.1.
  - {model: apsa+, delta: 1, bonus: [0.1, 0.4, 0.8, 1.6, 3.2, 6.4]}
  - {model: apsa+, delta: 2, bonus: [0.01, 0.03, 0.05, 0.1]}
  - {model: apsa+, delta: 3, bonus: [0.001, 0.003, 0.01, 0.1]}
  # Five aisles with a cross aisle after every shelf, and three long aisles without any. The limits run from below
  # APSA's walk to near that of a plan without one.
  - {model: routes, floor.aisles: 5, floor.cross_aisles: 2, list_share: &shares [0.25, 0.5, 0.75], max_walk: [23, 26, 29, 32, null]}
  - {model: routes, floor.aisles: 3, floor.cross_aisles: 0, list_share: *shares, max_walk: [24, 28, 32, 36, null]}
