"""All that defines a study's search, as the user gave it."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from evotell_engine import limits
from evotell_engine.checks import finite_number, flag, shown, whole_number
from evotell_engine.errors import InvalidArgument, UnknownFormat
from evotell_engine.space import Space, dimension_of

# What runs a search is imported late, since a client that talks to a service never needs it.
if TYPE_CHECKING:
    from evotell_engine.algorithm import AlgorithmFactory

FORMAT = 1


@dataclass(frozen=True)
class Definition:
    """A search to run. The constructor checks types and limits; `check` asks the algorithm too."""

    space: Space
    budget: int
    algorithm: str = "auto"
    options: Mapping[str, Any] = field(default_factory=dict)
    seed: int | None = None
    maximize: bool = False
    target: float | None = None
    synchronous: bool = False
    constraints: int = 0
    noisy: bool = False

    def __post_init__(self) -> None:
        for name, value in self._normalised().items():
            object.__setattr__(self, name, value)

    @property
    def recipe(self) -> "AlgorithmFactory":
        from evotell_engine import registry

        return registry.get(self.algorithm)

    def check(self) -> None:
        """Refuse an unknown algorithm, and options or sizes that it cannot run with."""
        dimension = dimension_of(self.space)
        limits.check_limit(dimension, limits.MAX_COORDINATES, "coordinates to search")
        self.recipe.check(self.options, dimension, self.budget)

    def settled(self) -> "Definition":
        """The checked definition with nothing left open, ready for `Search`."""
        self.check()
        # 53 bits, so that a drawn seed survives JSON readers that have only doubles.
        seed = int.from_bytes(os.urandom(7)) >> 3 if self.seed is None else self.seed
        synchronous = self.synchronous or self.recipe.synchronous_only
        return replace(self, seed=seed, synchronous=synchronous)

    def differences(self, other: "Definition") -> list[str]:
        """A phrase for each thing that differs, such as "budget is 100, not 200"."""
        ours, theirs = self._settings(), other._settings()
        changed = (name for name in ours if ours[name] != theirs[name])
        phrases = [f"{name} is {ours[name]!r}, not {theirs[name]!r}" for name in changed]
        return _space_differences(self.space, other.space) + phrases

    def to_json(self) -> str:
        data = {"format": FORMAT, "space": self.space.to_json(), **self._settings()}
        return json.dumps(data, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str | bytes) -> "Definition":
        data = json.loads(text)
        version = data.pop("format", None)
        if version != FORMAT:
            raise UnknownFormat(
                f"the study's definition has format {version}, and this release of evotell reads "
                f"format {FORMAT}; upgrade evotell"
            )
        return cls(Space.from_json(data.pop("space")), **data)

    def _settings(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)[1:]}

    def _normalised(self) -> dict[str, Any]:
        seed, target = self.seed, self.target
        return {
            "space": self.space if isinstance(self.space, Space) else Space(self.space),
            "budget": whole_number(self.budget, "budget", 1, limits.MAX_BUDGET),
            "algorithm": _algorithm_name(self.algorithm),
            "options": _plain_options(self.options),
            "seed": None if seed is None else whole_number(seed, "seed", 0, limits.MAX_SEED),
            "maximize": flag(self.maximize, "maximize"),
            "target": None if target is None else finite_number(target, "target"),
            "synchronous": flag(self.synchronous, "synchronous"),
            "constraints": whole_number(
                self.constraints, "constraints (their count)", 0, limits.MAX_CONSTRAINTS
            ),
            "noisy": flag(self.noisy, "noisy"),
        }


def _algorithm_name(name: object) -> str:
    if not isinstance(name, str):
        raise InvalidArgument(f"algorithm must be a name, such as 'auto'; got {shown(name)}")
    limits.check_limit(len(name), limits.MAX_NAME_LENGTH, "characters in the algorithm's name")
    return name


def _plain_options(options: object) -> dict[str, Any]:
    """A private copy that is the same before and after it is stored."""
    if options is None:
        return {}
    if not isinstance(options, Mapping) or not all(isinstance(name, str) for name in options):
        raise InvalidArgument(f"options must be a dict from name to value, got {shown(options)}")
    texts = {name: _option_text(name, options[name]) for name in sorted(options)}
    length = sum(len(name) + len(text) for name, text in texts.items())
    limits.check_limit(length, limits.MAX_OPTIONS_LENGTH, "characters in the options")
    return {name: json.loads(text) for name, text in texts.items()}


def _option_text(name: str, value: object) -> str:
    try:
        return json.dumps(value, allow_nan=False, default=lambda item: np.asarray(item).tolist())
    except (TypeError, ValueError, RecursionError):
        raise InvalidArgument(
            f"option {shown(name)} must be a finite number, text, a boolean or a list of them; "
            f"got {shown(value)}"
        ) from None


def _space_differences(ours: Space, theirs: Space) -> list[str]:
    if ours == theirs:
        return []
    if len(ours) != len(theirs):
        return [f"bounds have {len(ours)} parameters, not {len(theirs)}"]
    for (name, one), (other_name, other) in zip(
        ours.parameters.items(), theirs.parameters.items(), strict=True
    ):
        if name != other_name:
            return [f"bounds have parameter {name!r} in the place of {other_name!r}"]
        if repr(one) != repr(other):
            return [f"bounds of {name!r} are {one!r:.200}, not {other!r:.200}"]
    return ["bounds are named, not a list" if ours.named else "bounds are a list, not named"]
