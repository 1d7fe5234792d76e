"""The names of the SVG files that a run writes, one for each planogram."""

import re
import unicodedata
from pathlib import Path

from apsa_cli.domain.store import Store

_LONGEST_NAME, _FIRST_BYTES = 40, 400


def drawing_names(store: Store) -> list[str]:
    """Return `planogram.svg`, or for several planograms names such as `planogram-2-hot-drinks.svg`.

    Only the plain letters and digits of a planogram's name go into a file's, and the number keeps those apart.
    """
    if len(store.planograms) == 1:
        return ["planogram.svg"]
    digits, names = len(str(len(store.planograms))), []
    for number, name in enumerate(store.planograms, 1):
        plain = "".join(own for own in unicodedata.normalize("NFKD", name) if not unicodedata.combining(own))
        words = re.findall("[a-z0-9]+", plain.lower()[:_LONGEST_NAME])
        names.append("-".join(["planogram", f"{number:0{digits}}", *words]) + ".svg")
    return names


def earlier_drawings(folder: Path) -> list[str]:
    """Return the drawings of earlier runs. Each states its own name, so a user's file or renamed copy is not listed."""
    return [path.name for path in sorted(folder.glob("planogram*.svg")) if _states_its_name(path)]


def _states_its_name(path: Path) -> bool:
    if not (path.name.isascii() and path.is_file()):
        return False
    try:
        with path.open("rb") as stream:
            return f'data-apsa-file="{path.name}"'.encode() in stream.read(_FIRST_BYTES)
    except OSError:  # It is another user's.
        return False
