"""The options of a run, checked in one place for the command line, sweep configs and Python."""

import json
import math
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from numbers import Real
from typing import Any

from apsa_cli.domain.errors import InputError, did_you_mean, option, warn
from apsa_cli.domain.methods import METHODS, PLUGGED_IN, Method
from apsa_cli.domain.models import MODELS, OPTION_OWNERS, Model, load
from apsa_cli.domain.ranges import LARGEST_VALUE
from apsa_cli.domain.rules import RULE_WORDS, THESIS_RULES, rule_kind
from apsa_cli.domain.store import Rule, Store

CHOICES = {
    "model": tuple(MODELS),
    "method": tuple(METHODS),
    "solver": ("cbc", "highs"),
    "subproblem": ("quick", "printed"),
    "draw": ("strata", "printed", "unboosted", "uniform"),
    "patience_unit": ("subproblems", "passes"),
    "bound": ("auto", "sorting", "lp", "priced", "shelves"),
    "groups": ("together", "vertical", "free"),
}
# name: (type, lowest, highest, what the message asks for)
_NUMBERS: dict[str, tuple[type, float, float, str]] = {
    "delta": (float, 0, math.inf, "a number, 0 or more"),
    "bonus": (float, 0, math.inf, "a number, 0 or more"),
    "tau": (int, 1, math.inf, "a whole number, 1 or more"),
    "epsilon": (float, 0, 100, "a percentage from 0 to 100"),
    "patience": (int, 1, math.inf, "a whole number, 1 or more"),
    "time_limit": (float, 1e-9, 1e9, "a number of seconds above 0 and at most 1e9"),
    "seed": (int, 0, 2**63 - 1, "a whole number from 0 to 2^63 - 1"),
    "effort": (float, 1e-9, 1e6, "a number above 0 and at most 1e6"),
    "max_moves": (int, 0, 2**63 - 1, "a whole number, 0 or more"),
    "elasticity": (float, 0, 1, "a number from 0 to 1"),
    "min_days": (float, 0, 1e6, "a number of days from 0 to 1e6"),
    "max_changes": (int, 0, 2**63 - 1, "a whole number, 0 or more"),
    "block_tolerance": (float, 0, LARGEST_VALUE, "a length in the store's unit, 0 or more"),
    "min_cases": (float, 0, 1e6, "a number of cases from 0 to 1e6"),
    "refill_days": (float, 1e-6, 1e6, "a number of days above 0 and at most 1e6"),
    "transfer": (float, 0, math.nextafter(1, 0), "a share that is at least 0 and below 1"),
    "list_share": (float, 0, 1, "a share from 0 to 1"),
    "max_walk": (float, 0, 1e9, "a number of steps from 0 to 1e9"),
}
# A parameter `count` of a plugin's method is known as `method.count`.
PARAMETER_PREFIX = "method."
# These say which problem is solved, and the other options say how.
PROBLEM_OPTIONS = ("model", "delta", "bonus", "rules", *OPTION_OWNERS)
# For each limit on the work from today's layout, the models that read it.
_LIMIT_OWNERS = {
    limit: " or ".join(name for name, other in MODELS.items() if other.change_limit == limit)
    for limit in dict.fromkeys(model.change_limit for model in MODELS.values())
}
# The mean of 1,268 estimates in Eisend (2014).
_USUAL_ELASTICITY = 0.17


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The model options and solve options of `apsa solve`, with the same names and defaults.

    The last two fields are not options. apsa sets them where `method` is a plugin's: `plugin_hash` tells the file's
    edits apart, and `plugin_parameters` has the name and JSON value of each parameter that is not at its default.
    """

    model: str = "apsa+"
    delta: float = 1.0
    bonus: float = 0.1
    rules: str = "all"
    method: str = "heuristic"
    solver: str = "cbc"
    tau: int = 3
    epsilon: float | None = None
    patience: int = 10
    patience_unit: str = "subproblems"
    time_limit: float = 3600.0
    seed: int = 1
    effort: float = 1.0
    subproblem: str = "quick"
    draw: str = "strata"
    bound: str = "auto"
    max_moves: int | None = None
    groups: str = "together"
    elasticity: float = _USUAL_ELASTICITY
    min_days: float | None = None
    max_changes: int | None = None
    block_tolerance: float | None = None
    min_cases: float | None = None
    refill_days: float | None = None
    transfer: float | None = None
    raw_demand: bool = False
    list_share: float = 0.5
    max_walk: float | None = None
    plugin_hash: str = ""
    plugin_parameters: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        faults = [*self._settle_choices(), *self._settle_numbers(), *self._settle_rules(), *self._settle_method()]
        if not isinstance(self.raw_demand, bool):
            faults.append(f"{option('raw_demand')}: {self.raw_demand!r} is not allowed; give true or false")
        if faults:
            raise InputError(*faults)

    @property
    def is_sales(self) -> bool:
        """Whether this is the sales model. It is for users' programs; apsa's own code reads `model_row`."""
        return self.model == "sales"

    @property
    def model_row(self) -> Model:
        return MODELS[self.model]

    @property
    def foreign_options(self) -> list[str]:
        """The options that belong to other models."""
        return [name for name in OPTION_OWNERS if name not in self.model_row.own_options]

    @property
    def method_row(self) -> Method:
        return PLUGGED_IN if self.plugin_hash else METHODS[self.method]

    @property
    def target_gap(self) -> float:
        """ε in percent, with the method's default filled in."""
        return self.method_row.default_epsilon if self.epsilon is None else self.epsilon

    @property
    def rule_kinds(self) -> tuple[str, ...]:
        return {"all": tuple(RULE_WORDS), "none": ()}.get(self.rules, tuple(self.rules.split(",")))

    def active_rules(self, store: Store) -> list[Rule]:
        kinds = self.rule_kinds
        return [rule for rule in dict.fromkeys(store.rules) if rule.kind in kinds]

    def as_record(self) -> dict[str, Any]:
        record = asdict(self) | {"epsilon": self.target_gap}
        del record["plugin_parameters"]
        record |= {PARAMETER_PREFIX + name: json.loads(text) for name, text in self.plugin_parameters}
        absent = (*self.foreign_options, *(() if self.plugin_hash else ["plugin_hash"]))
        return {name: value for name, value in record.items() if name not in absent}

    def warn_of_unused(self, but_for: Collection[str] = ()) -> None:
        """Warn of each option of another model that is set, since its user would believe that it had an effect."""
        for name in self.foreign_options:
            if name not in but_for and getattr(self, name) != getattr(Settings, name):
                owner = option("model", OPTION_OWNERS[name])
                warn(f"{option(name)} has no effect under {self.model}; it belongs to {owner}")

    def essential(self) -> "Settings":
        """Return the same run with every option that it ignores at its default, so that equal runs compare equal."""
        defaults = {name: getattr(Settings, name) for name in ignored_options(self)}
        return replace(self, epsilon=self.target_gap, **defaults)

    def check_against(self, store: Store) -> None:
        """Raise InputError if the store lacks what these settings need, and warn of those that do not apply to it."""
        scoring = load(self.model_row.scoring)
        scoring.check_settings(store, self)
        scoring.warn_of_idle_options(store, self)

    def _settle_choices(self) -> Iterator[str]:
        method = str(self.method).strip()
        if method.lower() in METHODS:  # A plugin may hand its settings on to one of ours.
            object.__setattr__(self, "plugin_hash", "")
            object.__setattr__(self, "plugin_parameters", ())
        for name, choices in CHOICES.items():
            if name == "method" and self.plugin_hash:
                object.__setattr__(self, name, method)
                continue
            value = str(getattr(self, name)).strip().lower()
            object.__setattr__(self, name, value)
            if value not in choices:
                yield f'{option(name)}: "{value}" is not one of {", ".join(choices)}{did_you_mean(value, choices)}'

    def _settle_numbers(self) -> Iterator[str]:
        for name, (kind, lowest, highest, wanted) in _NUMBERS.items():
            value: Any = getattr(self, name)
            if value is None and getattr(Settings, name) is None:
                continue
            is_number = isinstance(value, Real) and not isinstance(value, bool)
            if is_number and lowest <= value <= min(highest, 1e300) and (kind is float or value == int(value)):
                object.__setattr__(self, name, kind(value))
            else:
                yield f"{option(name)}: {repr(value).removesuffix('.0')} is not allowed; give {wanted}"

    def _settle_method(self) -> Iterator[str]:
        if (model := MODELS.get(self.model)) is None:
            return
        if self.method in METHODS and self.method not in model.methods:
            if self.method == Settings.method:
                object.__setattr__(self, "method", model.methods[0])
            else:
                yield unfit_method(self.method, model)
        for limit, owner in _LIMIT_OWNERS.items():
            if limit != model.change_limit and getattr(self, limit) is not None:
                advice = f"for {model.title} use {option(model.change_limit)}"
                yield f"{option(limit)}: belongs to {option('model', owner)}; {advice}"
        is_known = bool(self.plugin_hash) or self.method in model.methods
        has_move_limit = self.max_moves is not None and model.change_limit == "max_moves"
        if has_move_limit and is_known and not self.method_row.limits_moves:
            who = "a plugin" if self.plugin_hash else f"the {self.method}"
            yield f"{option('max_moves')}: {who} cannot limit moves; use {option('method', 'anneal')} or exact"

    def _settle_rules(self) -> Iterator[str]:
        given: object = self.rules
        text = ",".join(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else str(given)
        words = [word for word in re.split(r"[,+\s]+", text.strip()) if word]
        if [word.lower() for word in words] == ["all"]:
            words = list(RULE_WORDS)
        elif [word.lower() for word in words] == ["none"]:
            words = []
        for word in words:
            if rule_kind(word) is None:
                yield f'{option("rules")}: "{word}" is not a rule set; give all, none, or some of L,H1,H2,H3,next_to'
        kinds = [kind for kind in RULE_WORDS if kind in map(rule_kind, words)]
        # The thesis's four mean all, as they do in the identity of every recorded run.
        object.__setattr__(self, "rules", "all" if set(kinds) >= set(THESIS_RULES) else ",".join(kinds) or "none")


def unfit_method(method: str, model: Model) -> str:
    """Return the message for one of apsa's methods that does not solve the model."""
    return f"{option('method', method)}: does not solve {model.title}; use {option('method', model.methods[0])}"


def ignored_options(settings: Settings) -> set[str]:
    """Return the options that the settings' method or model never reads."""
    of_other_methods = set(PLUGGED_IN.options) - set(settings.method_row.options)
    return of_other_methods.union(settings.model_row.ignored_options, settings.foreign_options)
