"""Keeps a damaged numba cache from being loaded. numba checks nothing: bad bytes end in an error or a crash."""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock

_PYTHON = f"py{sys.version_info.major}{sys.version_info.minor}"


def awaits_caching(kernel: Any) -> bool:
    return not kernel.signatures and kernel.stats.cache_path is not None and not _seal(kernel).exists()


def _seal(kernel: Any) -> Path:
    return Path(kernel.stats.cache_path, f"{kernel.py_func.__qualname__}.{_PYTHON}.seal")


@contextmanager
def sealed_cache(kernel: Any) -> Iterator[None]:
    """Drop the kernel's cached files unless they are as the last load left them, and seal them after this one."""
    if kernel.stats.cache_path is None:
        yield
        return
    seal = _seal(kernel)

    def files() -> list[Path]:
        return sorted(seal.parent.glob(f"*.{kernel.py_func.__qualname__}-*.{_PYTHON}*.nb[ic]"))

    def digest() -> bytes:
        return hashlib.sha256(b"".join(path.name.encode() + path.read_bytes() for path in files())).digest()

    # Without the lock, one worker of a sweep would take what another is just writing for damage.
    with FileLock(seal.with_suffix(".lock")):
        is_whole = False
        with suppress(OSError):
            is_whole = seal.read_bytes() == digest()
        if not is_whole:
            for path in files():
                path.unlink()
        yield
        if not (is_whole and kernel.stats.cache_hits):
            seal.write_bytes(digest())
