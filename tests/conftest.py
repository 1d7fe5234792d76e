import pytest

from tests.support.folders import write_store
from tests.support.stores import tiny_store


def pytest_addoption(parser):
    parser.addoption("--stores", type=int, default=24, help="how many random stores test_proofs.py draws")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    """Default output paths are relative, and must never land in the checkout."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def tiny(tmp_path):
    return write_store(tmp_path / "tiny", tiny_store())
