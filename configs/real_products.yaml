# The real-product store of van Ommen (2021), section 4.1: 100 categories in 31 groups, 20 of them fast-movers.
# The thesis prints neither their demands nor the shelf count, so demands are drawn and there are 15 shelves.
# Every key of simulated.yaml works here too, and but for whole_feet has the same value by default.
seed: 2021
stores:
  - name: real_products
    shelves: 15
    # demand_file: demands.csv   # true demands, with the columns product and demand; relative to this file

space: {whole_feet: true}
rule_chances: {L: 0, H1: 0, H2: 0, H3: 0}
