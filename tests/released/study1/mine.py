from apsa_cli import Placement, Plan


def best_alone(store, settings):
    best = max(store.products, key=lambda product: product.potential)
    return Plan([Placement(store.shelves[0].name, 1, best.name, best.max_space)])
