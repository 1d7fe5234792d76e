"""The traffic that is assumed for planograms whose files give none: highest at eye level, and lowest at the floor."""

import numpy as np

from apsa_cli.domain.errors import option, warn
from apsa_cli.domain.planogram import Planogram, planograms_of
from apsa_cli.domain.shelf import Segment, Shelf
from apsa_cli.files.reading.units import convert
from apsa_cli.files.sales.shelves import ADDRESS
from apsa_cli.importing.shelves import Shelving

# The traffic of a board at these elevations in cm. It is linear in between, and constant beyond.
_ELEVATIONS, _TRAFFIC = (0, 120, 150, 200), (0.5, 1.0, 1.0, 0.7)
# Where only levels are known, boards are taken to be this far apart, or closer so that none is higher than this.
_USUAL_SPACING, _HIGHEST_BOARD = 40, 180


def assume_traffic(shelving: Shelving, unit: str | None) -> None:
    """Give every shelf a traffic by its elevation or its level, so that the best shelf has 1."""
    if not shelving.planograms or any("traffic" in row for rows in shelving.shelves.values() for row in rows):
        return
    shelves = [
        Shelf(name, (Segment(1, 1),), height=row.get("shelf_height"), elevation=row.get("elevation"), **address)
        for name, (row, *_) in shelving.shelves.items()
        for address in [{column: row[column] for column in ADDRESS}]
    ]
    traffic = {
        name: float(np.interp(elevation, _ELEVATIONS, _TRAFFIC))
        for planogram in planograms_of(shelves).values()
        for name, elevation in _elevations_in_cm(planogram, unit).items()
    }
    least, most = min(traffic.values()), max(traffic.values())
    if least < most:
        for name, rows in shelving.shelves.items():
            for row in rows:
                row["traffic"] = round(traffic[name] / most, 2)
        warn(
            f"no file gives the shelves' traffic, so shelves.csv has a profile that favours eye level, from "
            f"{least / most:.2f} to 1. That is an assumption: edit it, or add {option('set', 'traffic=1')} for even "
            "traffic"
        )


def _elevations_in_cm(planogram: Planogram, unit: str | None) -> dict[str, float]:
    if planogram.is_to_scale and unit:
        return {name: convert(elevation, unit, "cm") for name, elevation in planogram.elevations.items()}
    below = {shelf.name: (shelf.level or 1) - 1 for shelf in planogram.shelves}
    spacing = min(_USUAL_SPACING, _HIGHEST_BOARD / max(1, *below.values()))
    return {name: count * spacing for name, count in below.items()}
