"""The sales model's stores and layouts, in and out."""
