"""The plot style, and plans as pictures."""
