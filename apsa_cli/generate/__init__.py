"""The simulated stores and the real-product store of van Ommen (2021), section 4."""
