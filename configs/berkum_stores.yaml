# The 72 stores of S. van Berkum (2021, github.com/stefanvanberkum/HAPSA), redrawn from that work's seeds.
# Each size, seed and choice of rules gives one store, named as 30x240_0 or 30x240_0_H1.
generator: berkum
stores:
  - {shelves: 30, products: 240}
  - {shelves: 40, products: 320}
  - {shelves: 50, products: 400}
  - {shelves: 100, products: 800}
seeds: [0, 1, 2]
rules: [none, L, H1, H2, H3, all]
