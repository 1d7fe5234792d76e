"""Finds a CBC that starts on this machine."""

import re
import shutil
import subprocess
from contextlib import suppress
from functools import cache
from typing import NamedTuple

# A first start under Rosetta translates the whole program.
_PATIENCE_SECONDS = 30


class CbcProgram(NamedTuple):
    path: str
    version: str | None  # None if it does not start.


@cache
def cbc_program() -> CbcProgram:
    """Return the CBC that PuLP bundles, or else the one on PATH. The bundled one for macOS needs Intel or Rosetta."""
    import pulp

    bundled = str(pulp.PULP_CBC_CMD.pulp_cbc_path)
    for path in filter(None, (bundled, shutil.which("cbc"))):
        with suppress(OSError, subprocess.SubprocessError):
            command = [path, "-quit"]
            banner = subprocess.check_output(
                command, stdin=subprocess.DEVNULL, stderr=subprocess.STDOUT, timeout=_PATIENCE_SECONDS
            )
            if found := re.search(rb"Version: *(\S+)", banner):
                return CbcProgram(path, found[1].decode(errors="replace"))
    return CbcProgram(bundled, None)
