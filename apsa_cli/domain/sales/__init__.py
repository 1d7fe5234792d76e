"""The sales model: what a product earns, and which plans a shop can put on its shelves."""
