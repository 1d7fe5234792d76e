# The stores of findings.yaml.
# Ten fresh stores of each of the thesis's sizes, drawn as in simulated.yaml from another seed.
seed: 2026
stores:
  - {name: fresh1, shelves: 30, products: 240, instances: 10}
  - {name: fresh2, shelves: 40, products: 320, instances: 10}
  - {name: fresh3, shelves: 50, products: 400, instances: 10}
  - {name: fresh4, shelves: 60, products: 480, instances: 10}
  # Small enough for the printed subproblem.
  - {name: small, shelves: 10, products: 80, instances: 16}
space: {whole_feet: true}
