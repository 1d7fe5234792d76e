"""A generator's fields by dotted key, as a sweep varies them."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, get_origin

from pydantic import BaseModel

from apsa_cli.files.config import models_in
from apsa_cli.generate.stores import AnyConfig

# A field at the top needs it, since `seed` and `rules` are a run's options too. Before any other it may stand.
PREFIX = "generate."


class Key(NamedTuple):
    """One field of a generator's config. `takes_list` says that one value of it is a list, as a range is."""

    path: tuple[str, ...]
    takes_list: bool

    @property
    def name(self) -> str:
        return ".".join(self.path) if len(self.path) > 1 else PREFIX + self.path[0]

    def value_in(self, config: AnyConfig, entry: int) -> object:
        """Return this key's value for the stores of that entry of the config."""
        value: Any = config
        if self.path == ("floor", "aisles"):  # Its default depends on the store.
            return value.floor.aisles_for(value.stores[entry].shelves)
        for part in self.path:
            value = config.stores[entry] if part == "stores" else getattr(value, part)
        return value


def keys_of(config: AnyConfig) -> dict[str, Key]:
    """Return the config's keys, each under every name that it may be given."""
    keys = [key for key in _leaves(type(config), ()) if key.path != ("generator",)]
    return {key.name: key for key in keys} | {PREFIX + ".".join(key.path): key for key in keys}


def with_values(config: AnyConfig, values: Mapping[Key, object]) -> dict[str, Any]:
    """Return the config's content with these values, still to be checked. A key under `stores` sets every entry's."""
    content = config.model_dump(mode="json", exclude_none=True)
    for key, value in values.items():
        holders = [content]
        for part in key.path[:-1]:
            holders = content["stores"] if part == "stores" else [holder.setdefault(part, {}) for holder in holders]
        for holder in holders:
            holder[key.path[-1]] = value
    return content


def _leaves(model: type[BaseModel], path: tuple[str, ...]) -> Iterator[Key]:
    for name, field in model.model_fields.items():
        if inner := next(models_in(field.annotation), None):
            yield from _leaves(inner, (*path, name))
        else:
            yield Key((*path, name), get_origin(field.annotation) is tuple)
