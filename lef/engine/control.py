"""What a user may set in a solver, and what the solver tells in return."""

import math
import sys
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from lef.base.errors import InputError
from lef.base.names import as_mapping
from lef.base.words import printable, quote

Setting = bool | int | float | str
Parameters = Mapping[str, Setting]
LogWriter = Callable[[str], object]
_SIZES = ("variables", "constraints")


@dataclass(frozen=True)
class Control:
    """The solver's native parameters, and where its log goes."""

    parameters: Parameters = field(default_factory=dict)
    log: LogWriter | None = None

    @staticmethod
    def of(parameters: Parameters | None, log: LogWriter | bool | None) -> "Control":
        if not (log is None or isinstance(log, bool) or callable(log)):
            raise InputError("log must be True, or a function that takes each line")
        destination = _print_to_standard_error if log is True else log or None
        return Control(checked_parameters(parameters or {}), destination)

    def write(self, text: str) -> None:
        """Add lines to the log, if one was asked for."""
        if self.log is not None:
            for line in text.splitlines() or [""]:
                self.log(line)


def _print_to_standard_error(line: str) -> None:
    print(printable(line.expandtabs()), file=sys.stderr)


def checked_parameters(given: Any) -> dict[str, Setting]:
    parameters = dict(as_mapping(given, "solver parameters with their values"))
    for name, value in parameters.items():
        if not isinstance(name, str) or not name:
            raise InputError(f"{quote(name)} cannot name a solver parameter; give its name as text")
        if not isinstance(value, Setting) or (isinstance(value, float) and math.isnan(value)):
            raise InputError(
                f"the parameter {quote(name)} must be a number, a truth value or text, "
                f"not {quote(value)}"
            )
    return parameters


def parse_parameter(text: str) -> tuple[str, Setting]:
    """The name and the value in `NAME=VALUE`.

    >>> parse_parameter("linearization_level=2"), parse_parameter("presolve=False")
    (('linearization_level', 2), ('presolve', False))
    """
    name, equals, value = map(str.strip, text.partition("="))
    if not (name and equals and value):
        raise InputError(f"--param {quote(text)}: write a parameter as NAME=VALUE")
    if value.lower() in ("true", "false"):
        return name, value.lower() == "true"
    for number in (int, float):
        try:
            return name, number(value)
        except ValueError:
            continue
    return name, value


class Statistics:
    """Figures over all the searches of one solve: the largest model's size, and the total effort.

    A figure that no search reported is absent, and not 0.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.figures: dict[str, int] = {}

    def record(self, figures: Mapping[str, int]) -> None:
        with self._lock:
            for name, value in figures.items():
                before = self.figures.get(name, 0)
                self.figures[name] = max(before, value) if name in _SIZES else before + value
