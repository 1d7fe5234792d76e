"""The sales model's search and bound."""
