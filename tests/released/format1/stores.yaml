seed: 5
stores:
  - {name: small, shelves: 2, products: 14}
rule_chances: {L: 0.3, H1: 0.3, H2: 0.3, H3: 0.3}
