"""Keeps numba's cache from stopping a run. Left to numba, bad bytes or a full disk end in an error or a crash."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock

_PYTHON = f"py{sys.version_info.major}{sys.version_info.minor}"
# Longer than any kernel takes to compile. A process that holds the lock for longer has been suspended.
_LOCK_SECONDS = 120


def awaits_caching(kernel: Any) -> bool:
    return not kernel.signatures and kernel.stats.cache_path is not None and not _seal(kernel).exists()


def _seal(kernel: Any) -> Path:
    return Path(kernel.stats.cache_path, f"{kernel.py_func.__qualname__}.{_PYTHON}.seal")


def load_or_compile(kernel: Any, compile_it: Callable[[], None]) -> None:
    """Use the kernel's cached files only if they are as the last run left them. What cannot be cached is not."""
    if kernel.stats.cache_path is None:
        return compile_it()
    seal = _seal(kernel)

    def files() -> list[Path]:
        return sorted(seal.parent.glob(f"*.{kernel.py_func.__qualname__}-*.{_PYTHON}*.nb[ic]"))

    def digest() -> bytes:
        return hashlib.sha256(b"".join(path.name.encode() + path.read_bytes() for path in files())).digest()

    def is_sealed() -> bool:
        with suppress(OSError):
            return seal.read_bytes() == digest()
        return False

    with ExitStack() as held:
        try:
            # Without the lock, one worker of a sweep would take what another is just writing for damage.
            held.enter_context(FileLock(seal.with_suffix(".lock"), timeout=_LOCK_SECONDS))
            was_sealed = is_sealed()
            for path in () if was_sealed else files():
                path.unlink()
            may_write = True
        except (OSError, NotImplementedError):  # Another user's files, or a drive that cannot lock.
            may_write, was_sealed = False, is_sealed()
            if not was_sealed:
                kernel._cache.disable()
        try:
            compile_it()
            if may_write and not (was_sealed and kernel.stats.cache_hits):
                seal.write_bytes(digest())
        except OSError:
            if not kernel.signatures:  # Otherwise only saving it has failed.
                raise
    return None
