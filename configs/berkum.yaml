# The annealer on the public stores. `apsa tables RESULTS --published berkum` sets it beside the published results.
generate: berkum_stores.yaml
defaults: {method: anneal, model: apsa, rules: all, seed: 1}
