"""What a comparison or a sweep runs: a backend, perhaps with a label, parameters or a template."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from lef import backends
from lef.base.errors import InputError, located
from lef.base.names import as_mapping
from lef.base.words import quote, unknown
from lef.engine.control import Parameters, checked_parameters
from lef.formats.text import read_text

_TEMPLATE_SUFFIX = ".j2"
Described = str | os.PathLike[str]


@dataclass(frozen=True)
class Entrant:
    label: str
    backend: str
    parameters: Parameters = field(default_factory=dict)
    template: Path | None = None

    @staticmethod
    def parse(described: Described, folder: Path = Path()) -> "Entrant":
        """From `[LABEL=]BACKEND`, `[LABEL=]TEMPLATE` or `[LABEL=]minizinc:SOLVER+TEMPLATE`.

        >>> Entrant.parse("plain=milp")
        Entrant(label='plain', backend='milp:scip', parameters={}, template=None)
        """
        if isinstance(described, os.PathLike):
            return Entrant(str(described), "minizinc:gecode", template=folder / described)
        text, label = str(described), ""
        if "=" in text and text not in backends.registered:
            label, _, text = map(str.strip, text.partition("="))
        if text in backends.registered or not text.endswith(_TEMPLATE_SUFFIX):
            backend = backends.find(text).name
            return Entrant(label or backend, backend)
        backend, template = "minizinc", text
        if text.startswith("minizinc:") and "+" in text:
            backend, _, template = text.partition("+")
        return Entrant(label or text, backends.find(backend).name, template=folder / template)

    @property
    def options(self) -> dict[str, Any]:
        """For `solve`."""
        return {"backend": self.backend, "parameters": self.parameters, "template": self.template}

    def to_dict(self) -> dict[str, Any]:
        template = self.template
        return {
            "label": self.label,
            "backend": self.backend,
            "parameters": dict(self.parameters),
            "template": template and str(template),
            "template_sha256": template and fingerprint(read_text(template).encode()),
        }


def fingerprint(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def entrants_of(
    described: Iterable[Described], parameters: Mapping[str, Any], folder: Path = Path()
) -> list[Entrant]:
    """Entrants whose templates exist, and whose parameters their solvers know.

    `parameters` maps labels to their parameters. Any other entry is a parameter for all of them.
    """
    by_label: dict[str, Entrant] = {}
    for each in described:
        entrant = Entrant.parse(each, folder)
        if by_label.setdefault(entrant.label, entrant) != entrant:
            raise InputError(f"two entrants have the label {quote(entrant.label)}; rename one")
        if entrant.template is not None:
            read_text(entrant.template)
    if not by_label:
        raise InputError("there is nothing to compare; name at least one backend")
    given = as_mapping(parameters, "labels with their solver parameters")
    shared = {name: value for name, value in given.items() if not isinstance(value, Mapping)}
    own = {_label(name, by_label): given[name] for name in given if name not in shared}
    return [_with_parameters(e, shared | dict(own.get(e.label, {}))) for e in by_label.values()]


def _label(given: str, by_label: Mapping[str, Entrant]) -> str:
    """A backend without a label of its own also answers to its short name, such as milp."""
    if given in by_label:
        return given
    if backends.is_built_in(str(given)) and (name := backends.find(given).name) in by_label:
        return name
    raise InputError(f"parameters: {unknown('entrant', given, by_label)}")


def _with_parameters(entrant: Entrant, parameters: Mapping[str, Any]) -> Entrant:
    if parameters:
        with located(entrant.label):
            solver = backends.find(entrant.backend)
            solver.version()
            solver.check_parameters(checked_parameters(parameters))
    return replace(entrant, parameters=dict(parameters))
