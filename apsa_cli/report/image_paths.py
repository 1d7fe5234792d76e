"""Keeps the pictures that a store names within its folder.

A report embeds them and is passed on, so a store from someone else must not be able to name one's private files.
"""

import os
from dataclasses import replace
from pathlib import Path

from apsa_cli.domain.errors import some_names, warn
from apsa_cli.domain.store import Store


def without_outside_images(store: Store, store_path: Path) -> Store:
    """Return the store less each image outside its folder, which for a workbook is the one that holds it."""
    folder = store_path if store_path.is_dir() else store_path.parent
    paths = {article.image for article in store.articles if article.image and "://" not in article.image}
    if not (outside := {path for path in paths if not _is_within(path, folder)}):
        return store
    warn(
        f"the image of {some_names([article.name for article in store.articles if article.image in outside])} lies "
        "outside the store's folder, and is not read; copy the pictures into that folder, and give their paths from it"
    )
    return replace(store, articles=tuple(replace(a, image="") if a.image in outside else a for a in store.articles))


def _is_within(path: str, folder: Path) -> bool:
    """Check the spelling before following any link, since even looking at another machine's path contacts it."""
    try:
        return all(Path(form(path)).is_relative_to(form(folder)) for form in (os.path.abspath, os.path.realpath))
    except (OSError, ValueError):
        return False
