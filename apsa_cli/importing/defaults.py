"""What `--set` and `--shelves` give for what the files lack."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from apsa_cli.domain.errors import InputError
from apsa_cli.domain.ranges import range_fault
from apsa_cli.files.limits import MAX_ROWS
from apsa_cli.files.reading.cells import cell_number, cell_readings, cell_unit
from apsa_cli.files.reading.headers import bracketed
from apsa_cli.files.reading.numbers import number_fault
from apsa_cli.files.reading.units import MILLIMETRES, PERCENT, unit_in
from apsa_cli.importing.recipe import Recipe, column_name, flag
from apsa_cli.importing.recognising.values import is_flag
from apsa_cli.importing.roles import FLAGS, PACK_LENGTHS, PERCENTAGES, SHELF_LENGTHS, TEXTS

_SHELVES = re.compile(r"\s*([0-9]{1,9})\s*[x×*]\s*(.+)", re.IGNORECASE)


class Amount(NamedTuple):
    value: Any
    unit: str | None = None


@dataclass(frozen=True)
class Defaults:
    values: dict[str, Amount]
    capacities: list[Amount]  # Of each shelf.

    @property
    def units(self) -> list[str]:
        return [amount.unit for amount in (*self.values.values(), *self.capacities) if amount.unit]


def read_defaults(recipe: Recipe) -> Defaults:
    values, capacities = {}, []
    for column, text in recipe.set.items():
        name, said = column_name(column), flag("set", f"{column}={text}")
        if name in FLAGS and not is_flag(text):
            raise InputError(f"{said}: write yes or no")
        values[name] = (
            Amount(text) if name in TEXTS else _amount(name, f"{text} {unit_in(bracketed(column)) or ''}", said)
        )
    for text in recipe.shelves:
        found, said = _SHELVES.fullmatch(text), flag("shelves", text)
        if not found or not 0 < int(found[1]) <= MAX_ROWS:
            raise InputError(f"{said}: give how many shelves there are and how long each is, as 4x300 or 4x1.25m")
        capacities += [_amount("capacity", found[2], said)] * int(found[1])
    return Defaults(values, capacities)


def _amount(name: str, text: str, said: str) -> Amount:
    text = text.strip()
    number, unit = cell_number(text, (), delimiter=","), cell_unit(text)  # 1.200 has a decimal point, as in CSV.
    if number is None:
        raise InputError(f'{said}: "{text}" {number_fault(cell_readings(text))}')
    if name in PERCENTAGES and unit is None and abs(number) > 1:
        number /= 100
    allowed = MILLIMETRES if name in (*PACK_LENGTHS, *SHELF_LENGTHS) else [PERCENT] * (name in PERCENTAGES)
    if unit and unit not in allowed:
        raise InputError(f"{said}: give a {'length' if allowed is MILLIMETRES else 'plain number'}")
    field = {"quantity": "stock_per_facing", "tax_rate": "traffic"}.get(name, name.removeprefix("shelf_"))
    if fault := range_fault(field, number) or ("must be at most 100%" if name == "margin_pct" and number > 1 else None):
        raise InputError(f"{said}: {fault}")
    return Amount(number, unit if unit in MILLIMETRES else None)
