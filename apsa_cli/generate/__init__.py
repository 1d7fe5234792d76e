"""The stores of van Ommen (2021), section 4, and the public ones of van Berkum (2021)."""
