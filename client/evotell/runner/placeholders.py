"""{name} stands for a value. Braces around anything else are left as they are."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from evotell_engine.errors import InvalidArgument
from evotell_engine.names import NAME_PATTERN
from evotell_engine.space import Space
from evotell_engine.spelling import nearest, suggestion
from evotell_engine.table import as_text

BUILT_IN = ("study_dir", "trial_dir", "trial_id", "params_file")

# ${name} is a shell's. A format has digits and a letter, so that {x:1} in a script stays.
_FORMAT = r"[<>]?\+?(?:\d+|\d*\.\d+)[eEfgGds]"
_PLACEHOLDER = re.compile(rf"(?<!\$)\{{(?P<name>{NAME_PATTERN.pattern})(?::(?P<how>{_FORMAT}))?\}}")
_WHOLE_ARGUMENT = re.compile(rf"(?:[-\w]+=)?{_PLACEHOLDER.pattern}(?:/.*)?")


def fill(text: str, values: Mapping[str, Any]) -> str:
    def replacement(match: re.Match[str]) -> str:
        if match["name"] not in values:
            return match[0]
        value = values[match["name"]]
        try:
            return format(value, match["how"]) if match["how"] else as_text(value)
        except ValueError:
            raise InvalidArgument(f"the format in {match[0]} does not fit {value!r}") from None

    return _PLACEHOLDER.sub(replacement, text)


def names_in(text: str) -> set[str]:
    return {match["name"] for match in _PLACEHOLDER.finditer(text)}


class Spelling:
    """Tells a misspelt placeholder from braces that belong to the text."""

    def __init__(self, space: Space, texts: Iterable[str]) -> None:
        self._sample = dict.fromkeys(BUILT_IN, "") | space.params(space.lower)
        self._unused = set(space.names).difference(*map(names_in, texts))

    def check_text(self, text: str) -> None:
        """Refuse what resembles a parameter that has no placeholder anywhere."""
        fill(text, self._sample)
        for name in sorted(names_in(text) - self._sample.keys()):
            if meant := nearest(name, self._unused, 0.75):
                raise InvalidArgument(f"unknown placeholder {{{name}}}; did you mean {meant!r}?")

    def check_argument(self, argument: str) -> None:
        match = _WHOLE_ARGUMENT.fullmatch(argument)
        # {print} is a whole program to awk.
        if match and match["name"] not in (*self._sample, "print"):
            advice = suggestion(match["name"], self._sample)
            raise InvalidArgument(f"unknown placeholder {{{match['name']}}}; {advice}")
        self.check_text(argument)
