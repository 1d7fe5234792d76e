"""Small exports, and what an import makes of them."""

import re
import shlex
import shutil
from pathlib import Path
from textwrap import dedent

import pytest

from apsa_cli import read_store
from tests.support.commands import apsa

SIZES = "--set width=10 --shelves 2x100"


def write(**texts):
    """Each as NAME.csv. Returns the files' names."""
    for name, text in texts.items():
        Path(f"{name}.csv").write_text(dedent(text).lstrip("\n"), encoding="utf-8")
    return [f"{name}.csv" for name in texts]


def run(options=SIZES, status=0, **texts):
    shutil.rmtree("store", ignore_errors=True)
    outcome = apsa("import", *write(**texts), "--out", "store", *shlex.split(options), status=status)
    assert Path("store").exists() == (status == 0)
    return outcome


def refusal(options=SIZES, **texts):
    return run(options, status=2, **texts).stderr


def figures(store="store"):
    """By product, its demand and its unit profit."""
    return {a.name: pytest.approx((a.demand, a.unit_profit), abs=1e-4) for a in read_store(store).articles}


def imported(options=SIZES, **texts):
    run(options, **texts)
    return figures()


def offered(message):
    """The options that a message names, ready to be added."""
    return re.findall(r"""--(?:map|where|set|dates) (?:"[^"]*"|'[^']*'|[^\s,;]+)""", message)


def articles(store="store"):
    return {article.name: article for article in read_store(store).articles}
