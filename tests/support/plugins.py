"""Plugins for the tiny store."""

from pathlib import Path

MILK = "return Plan([Placement('front', 1, 'milk', 4)])"


def write_plugin(*body, name="mine", top="", path="mine.py"):
    """The body starts at line 4, if `top` is one line."""
    lines = [
        "from apsa_cli import *",
        top,
        f"def {name}(store, settings):",
        *(f"    {line}" for line in body or [MILK]),
    ]
    Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path
