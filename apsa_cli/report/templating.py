"""Fills a template. Every value is escaped, so that users' text stays text."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from apsa_cli.report import wording
from apsa_cli.report.terminal import describe_model
from apsa_cli.version import __version__

# What XML cannot hold, even as a character reference.
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Unicode has a visible sign for each control character, from here on.
_CONTROL_PICTURES = 0x2400


def render(model: str, template: str = "report.html", /, **values: object) -> str:
    text = _environment(model).get_template(template).render(**values)
    return _NOT_IN_XML.sub(_visible, text)


def macro(model: str, template: str, name: str) -> Callable[..., Markup]:
    """Return a template's macro, for a part that is filled once and then used in several places."""
    found: Callable[..., Markup] = getattr(_environment(model).get_template(template).module, name)
    return found


@cache
def _environment(model: str) -> Environment:
    folder = Path(__file__).with_name("templates")
    environment = Environment(
        loader=FileSystemLoader([folder / model, folder]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"wording": wording, "version": __version__}
    environment.filters |= {"amount": wording.amount, "size": wording.length, "gap": wording.percent_gap}
    environment.filters |= {"counted": wording.counted, "money": wording.money, "thousands": "{:,}".format}
    environment.filters |= {"model": describe_model, "px": lambda pixels: Markup(f"{round(pixels, 1):.9g}")}
    return environment


def _visible(found: re.Match[str]) -> str:
    return chr(_CONTROL_PICTURES + ord(found[0])) if found[0] < " " else "\N{REPLACEMENT CHARACTER}"
