"""Replaces a set of files that belong together, so that a folder never holds some old ones beside some new ones."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from apsa_cli.files.output import atomic_path, remove_partial_files


def replace_files(folder: Path, contents: Mapping[str, bytes], outdated: Callable[[Path], Iterable[str]]) -> None:
    """Write these files, and remove those of an earlier run, which `outdated` lists.

    All are written under other names first, so a full disk leaves the old ones whole. The old ones are then removed
    before any new one appears, except the first, which is replaced in one step. A run that is killed in between leaves
    some files of one run, and always that first one.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with _one_writer(folder):
        remove_partial_files(folder)
        with ExitStack() as renames:  # They happen in reverse order, and only if the block ends without an error.
            for name, content in reversed(list(contents.items())):
                with renames.enter_context(atomic_path(folder / name)).open("wb") as stream:
                    stream.write(content)
                    stream.flush()
                    os.fsync(stream.fileno())
            for name in reversed(list(dict.fromkeys([*contents, *outdated(folder)]))[1:]):
                (folder / name).unlink(missing_ok=True)


@contextmanager
def _one_writer(folder: Path) -> Iterator[None]:
    """Wait for any other run that is writing here. The system frees the lock when its process ends."""
    if sys.platform == "win32":
        from filelock import FileLock

        with FileLock(folder / ".writing"):
            yield
        return
    import fcntl

    # The folder itself is locked, since a lock file could be another user's.
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # Some network drives cannot lock.
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
