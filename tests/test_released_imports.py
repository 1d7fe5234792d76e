"""A store as a release imported it, with the files that it came from. They are never edited or made again."""

import shutil

import pytest

from apsa_cli import read_store
from tests.support.commands import apsa
from tests.support.folders import ROOT


@pytest.mark.parametrize("released", sorted((ROOT / "tests/released").glob("import*")), ids=lambda path: path.name)
def test_its_recipe_gives_the_same_store_and_no_file_counts_as_edited(released, tmp_path):
    shutil.copytree(released, tmp_path, dirs_exist_ok=True)
    before = read_store("store")
    assert "edit" not in apsa("import", "store/import.yaml").stderr
    assert read_store("store") == before
    assert [(a.name, a.demand, a.unit_profit, a.width) for a in before.articles] == [("0041", 4, 1, 60)]
    assert (before.length_unit, [shelf.capacity for shelf in before.shelves]) == ("mm", [500, 500])
