"""A user's Python file of methods and measures. Only --plugin leads here, so a config alone never runs code."""

import hashlib
import inspect
import sys
import traceback
import types
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from importlib.util import decode_source
from pathlib import Path
from typing import Any

from apsa_cli.domain.errors import InputError, did_you_mean, option, warn
from apsa_cli.domain.methods import METHODS
from apsa_cli.domain.settings import PARAMETER_PREFIX, Settings, unfit_method
from apsa_cli.files.config import unknown_key
from apsa_cli.files.plugin_parameters import Parameters, parameters_of
from apsa_cli.files.reading.text import decode, read_bytes

MEASURE_PREFIX = "measure_"
_METHOD_FORM = "a function name(store, settings) that returns a Plan, and each further parameter needs a default"
MEASURE_FORM = f"a function {MEASURE_PREFIX}NAME(store, plan, settings) that returns a number"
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
        return {name: value for name, value in vars(module).items() if _is_own_function(name, value)}

    def explain(self, error: BaseException) -> str:
        """Return what was raised, and the last line of this file that led to it."""
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == self.path]
        said = str(error)
        if isinstance(error, SyntaxError) and error.filename == self.path:
            lines, said = [error.lineno], error.msg
        place = f" at line {lines[-1]}" if lines and lines[-1] else ""
        return f"raised {type(error).__name__}{place}{f': {said}' if said else ''}"


@dataclass(frozen=True)
class Plugins:
    """The file of each method and of each measure, and each method's parameters. A measure goes by its column."""

    methods: dict[str, Plugin] = field(default_factory=dict)
    measures: dict[str, Plugin] = field(default_factory=dict)
    parameters: dict[str, Parameters] = field(default_factory=dict)

    def settings(self, parameters: Mapping[str, object], /, **options: Any) -> Settings:
        """Return settings whose method may be a plugin's. It gets those of the `parameters` that it takes."""
        method = str(options.get("method", Settings.method)).strip()
        if method in self.methods:
            changed = self.parameters[method].changed(parameters)
            return Settings(**options, plugin_hash=self.methods[method].fingerprint, plugin_parameters=changed)
        if method.lower() in METHODS:
            settings = Settings(**options)
            # Settings cannot tell the default method from one that was named, so it takes the model's own for both.
            is_replaced = "method" in options and settings.method != method.lower()
            if is_replaced and not settings.model_row.tolerates_default_method:
                raise InputError(unfit_method(method.lower(), settings.model_row))
            return settings
        known = [*METHODS, *self.methods]
        advice = "; for a method of your own, give its file with --plugin"
        if self.methods or self.measures:
            advice = f"; a method is {_METHOD_FORM}"
        raise InputError(
            f'{option("method")}: "{method}" is not one of {", ".join(known)}{did_you_mean(method, known) or advice}'
        )

    def parameter_fault(self, name: str, methods: Iterable[str]) -> str:
        """Say why none of these methods takes the parameter, or nothing if one does."""
        key, methods = PARAMETER_PREFIX + name, list(dict.fromkeys(methods))
        own = [self.parameters[method] for method in methods if method in self.methods]
        if any(parameters.takes(name) for parameters in own):
            return ""
        if known := list(dict.fromkeys(known for parameters in own for known in parameters.defaults)):
            return unknown_key(key, key, [PARAMETER_PREFIX + other for other in known])
        if name in Settings.__dataclass_fields__:
            return f"{key}: {name} is a setting of apsa's own; write {option(name)}"
        return (
            f"{key}: {' and '.join(methods)} {'have' if len(methods) > 1 else 'has'} no parameters; "
            f"a plugin's method gets one as def name(store, settings, {name}=DEFAULT)"
        )

    def parameter_cells(self, settings: Settings, names: Iterable[str] = ()) -> dict[str, str]:
        """Return the run's parameters by their columns of runs.csv. `names` are those that other runs have."""
        return self.parameters.get(settings.method, Parameters({})).cells(settings.plugin_parameters, names)


def read_plugins(paths: Iterable[Path]) -> Plugins:
    plugins = Plugins()
    for path in paths:
        plugin, is_of_use = Plugin(str(path.resolve()), _source(path)), False
        for name, function in plugin.functions().items():
            column = name.removeprefix(MEASURE_PREFIX)
            if column != name and not _looks_like_method(function):
                if not (column.isidentifier() and _takes(function, "store", "plan", "settings")):
                    warn(f"{path}: {name} gives no column; a measure is {MEASURE_FORM}")
                    continue
                found, key = plugins.measures, column
            elif _takes(function, "store", "settings"):
                if name.lower() in METHODS:
                    raise InputError(f'{path}: "{name}" is the name of one of apsa\'s own methods; rename the function')
                found, key, plugins.parameters[name] = plugins.methods, name, parameters_of(function)
            else:
                continue
            if found.setdefault(key, plugin).source != plugin.source:
                raise InputError(f'{path}: "{name}" is in {found[key].name} too; rename one of the two')
            is_of_use = True
        if not is_of_use:
            raise InputError(f"{path}: has no method and no measure; a method is {_METHOD_FORM}")
    return plugins


def _source(path: Path) -> str:
    content = read_bytes(path)
    try:
        if b"\0" not in content:
            return decode_source(content)
    except (SyntaxError, UnicodeDecodeError):
        pass
    return decode(content, str(path))  # Python would refuse it, but Windows saves text so.


def _is_own_function(name: str, value: object) -> bool:
    is_ours = str(getattr(value, "__module__", "")).startswith("apsa_cli.")
    return callable(value) and not (name.startswith("_") or isinstance(value, type) or is_ours)


def _takes(function: Callable[..., Any], *arguments: str) -> bool:
    try:
        inspect.signature(function).bind(*arguments)
    except (TypeError, ValueError):
        return False
    return True


def _looks_like_method(function: Callable[..., Any]) -> bool:
    """Return whether the function takes two arguments, of which neither is a plan."""
    return _takes(function, "store", "settings") and "plan" not in inspect.signature(function).parameters
