"""A user's Python file of methods. Only --plugin leads here, so a config alone never runs code."""

import hashlib
import inspect
import sys
import traceback
import types
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass
from importlib.util import decode_source
from pathlib import Path
from typing import Any

from apsa_cli.domain.errors import InputError, did_you_mean, option
from apsa_cli.domain.methods import METHODS
from apsa_cli.domain.settings import Settings
from apsa_cli.files.reading.text import decode, read_bytes

_MODULE = "apsa_plugin"


@dataclass(frozen=True)
class Plugin:
    """The file's text, which travels to the workers, since they may share no disk with it."""

    path: str
    source: str

    @property
    def name(self) -> str:
        return Path(self.path).name

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.source.encode()).hexdigest()[:16]

    def functions(self) -> dict[str, Callable[..., Any]]:
        """Run the file afresh, so that no run sees what an earlier one left in it."""
        module = types.ModuleType(f"{_MODULE}_{self.fingerprint}")
        module.__file__ = self.path
        sys.modules[module.__name__] = module  # Dataclasses and pickle look for it there.
        try:
            with redirect_stdout(sys.stderr):
                exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            alone = "; a plugin is one file, and imports only what is installed" * isinstance(error, ImportError)
            raise InputError(f"{self.name}: cannot be loaded: it {self.explain(error)}{alone}") from error
        return {name: value for name, value in vars(module).items() if _is_method(name, value)}

    def explain(self, error: BaseException) -> str:
        """What was raised, and the last line of this file that led to it."""
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == self.path]
        said = str(error)
        if isinstance(error, SyntaxError) and error.filename == self.path:
            lines, said = [error.lineno], error.msg
        place = f" at line {lines[-1]}" if lines and lines[-1] else ""
        return f"raised {type(error).__name__}{place}{f': {said}' if said else ''}"


# Each method's name, with the file that has it.
Plugins = Mapping[str, Plugin]


def read_plugins(paths: Iterable[Path]) -> Plugins:
    found: dict[str, Plugin] = {}
    for path in paths:
        plugin = Plugin(str(path.resolve()), _source(path))
        if not (names := plugin.functions()):
            raise InputError(f"{path}: has no method; define a function name(store, settings) that returns a Plan")
        for name in names:
            if name.lower() in METHODS:
                raise InputError(f'{path}: "{name}" is the name of one of apsa\'s own methods; rename the function')
            if found.setdefault(name, plugin).source != plugin.source:
                raise InputError(f'{path}: "{name}" is in {found[name].name} too; rename one of the two')
    return found


def settings_with(plugins: Plugins, **options: Any) -> Settings:
    """Settings whose method may be a plugin's."""
    method = str(options.get("method", Settings.method)).strip()
    if method in plugins:
        return Settings(**options, plugin_hash=plugins[method].fingerprint)
    if method.lower() in METHODS:
        return Settings(**options)
    known = [*METHODS, *plugins]
    advice = "" if plugins else "; for a method of your own, give its file with --plugin"
    raise InputError(
        f'{option("method")}: "{method}" is not one of {", ".join(known)}{did_you_mean(method, known) or advice}'
    )


def _source(path: Path) -> str:
    content = read_bytes(path)
    try:
        if b"\0" not in content:
            return decode_source(content)
    except (SyntaxError, UnicodeDecodeError):
        pass
    return decode(content, str(path))  # Python would refuse it, but Windows saves text so.


def _is_method(name: str, value: object) -> bool:
    is_ours = str(getattr(value, "__module__", "")).startswith("apsa_cli.")
    if name.startswith("_") or not callable(value) or isinstance(value, type) or is_ours:
        return False
    try:
        inspect.signature(value).bind("store", "settings")
    except (TypeError, ValueError):
        return False
    return True
