"""A sweep's runs, and what each is known by."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from pathlib import Path

from apsa_cli.domain.errors import held_warnings
from apsa_cli.domain.models import MODELS, Model
from apsa_cli.domain.settings import PARAMETER_PREFIX, Settings
from apsa_cli.domain.store import Store
from apsa_cli.files.interface import files_of_model
from apsa_cli.files.output import csv_text
from apsa_cli.files.plugins import Plugins
from apsa_cli.files.store_tables import Rows

SETTING_NAMES = [field.name for field in fields(Settings) if field.name not in ("max_moves", "plugin_parameters")]
ID_LENGTH = 16


@dataclass(frozen=True, eq=False)
class SweepStore:
    """A store as one model reads it.

    A generated one has a cell in `columns` for each field that any grid varies. `varied` has those of them that are
    not as in the generator's config, so that a further grid changes no earlier run's id.
    `read_whole` reads the store with the tables of other models too.
    """

    name: str
    store: Store
    columns: Mapping[str, str] = field(default_factory=dict)
    varied: Mapping[str, str] = field(default_factory=dict)
    model: Model = MODELS[Settings.model]  # Any of those that read it alike.
    read_whole: Callable[[], Store] | None = None

    @cached_property
    def for_measures(self) -> Store:
        """The store with its floor and baskets, if it has any, so that a measure can let shoppers walk any plan."""
        if self.read_whole is None or self.store.floor or self.store.articles:
            return self.store
        with held_warnings():  # The first reading has given them.
            return self.read_whole()

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the store's content, which does not depend on how its files were saved."""
        return digest("".join(map(csv_text, self.tables().values())))

    def tables(self) -> dict[str, Rows]:
        return files_of_model(self.model).tables_of(self.store)

    def __str__(self) -> str:
        return " ".join([self.name, *(f"{key}={value}" for key, value in self.columns.items())])


@dataclass(frozen=True)
class Run:
    source: SweepStore
    settings: Settings

    @cached_property
    def id(self) -> str:
        # Defaults are left out, so that an option added in a later release keeps the ids of earlier runs.
        chosen = {
            name: value for name in SETTING_NAMES if (value := getattr(self.settings, name)) != getattr(Settings, name)
        }
        chosen |= {PARAMETER_PREFIX + name: text for name, text in self.settings.plugin_parameters}
        chosen |= self.source.varied
        return digest(json.dumps([self.source.name, self.source.fingerprint, chosen], sort_keys=True))

    def __str__(self) -> str:
        usual = Settings(method=self.settings.method, plugin_hash=self.settings.plugin_hash)
        plain = asdict(usual.essential()) | {"method": None}
        chosen = (
            f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}"
            for name, value in self.settings.as_record().items()
            if name not in plain or value != plain[name]
        )
        return " ".join([str(self.source), *chosen])


@dataclass(frozen=True)
class Sweep:
    stores: list[SweepStore]
    runs: list[Run]
    inputs: list[Path]
    plugins: Plugins = field(default_factory=Plugins)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:ID_LENGTH]
