"""Rules and measures as MiniZinc that reads like them. It is written from the tree, as MiniZinc has
every operator itself."""

import json
from collections.abc import Sequence

from lef.backends.minizinc.rules import measure_value
from lef.backends.minizinc.text import string, wrapped
from lef.base.names import Names
from lef.core.indexed import IndexedInstance
from lef.core.measures import IMBALANCE, WITHOUT_FRIEND
from lef.expressions.node import Node

# The functions of `partials/expressions.mzn.j2`, and one of `partials/rules.mzn.j2`
_HELPERS = (
    "how_many_get", "envy_of", "shares", "sees", "seat_of", "floor_div", "is_at_most",
    "agents_with",
)  # fmt: skip
_HELPERS_OF_TEMPLATES = {WITHOUT_FRIEND: ("shares",), IMBALANCE: ("how_many_get", "agents_with")}


class ExpressionWriter:
    """It notes what the texts need: `built_in` measures, `named` ones, their `parameters`, and
    `helpers`. `aliases` has the measures whose variables go by other names, and `chosen` the user's
    variables. With `by_name`, a text names its agents."""

    def __init__(
        self, data: IndexedInstance, aliases: dict[str, str], chosen: dict[str, str], by_name: bool
    ) -> None:
        self._data, self._aliases, self._chosen, self._by_name = data, aliases, chosen, by_name
        self._variables: dict[str, str] = {}
        self.parameters: list[tuple[str, str]] = []
        self.built_in: dict[str, None] = {}
        self.named: list[dict[str, str]] = []
        self.helpers: set[str] = set()

    def condition(self, node: Node) -> str:
        return self._noted(node.minizinc(self))

    def number(self, node: Node) -> str:
        return self._noted(node.minizinc_number(self))

    def _noted(self, text: str) -> str:
        self.helpers.update(helper for helper in _HELPERS if f"{helper}(" in text)
        return wrapped(text)

    # What the nodes ask

    def agent(self, name: str) -> str:
        return self._one("agent", self._data.agent_names, name)

    def agents(self, names: Sequence[str]) -> str:
        return self._several("agent", self._data.agent_names, names)

    def objects(self, names: Sequence[str]) -> str:
        return self._several("object", self._data.object_names, names)

    def seats(self, names: Sequence[str]) -> str:
        return self._several("seat", self._data.vertex_names, names)

    def measure(self, name: str) -> str:
        if (definition := self._data.vocabulary.definition(name)) is None:
            self.built_in[name] = None
            return self._aliases.get(name, name)
        if name not in self._variables:
            self._variables[name] = variable = f"measure_{len(self._variables) + 1}"
            named = {"label": comment(name), "variable": variable, "template": "", "text": ""}
            if parameter := measure_value(self._data, name, definition):
                self.parameters.append(parameter)
                self.helpers.update(_HELPERS_OF_TEMPLATES.get(name, ()))
                self.named.append(named | {"template": name})
            else:
                self.named.append(named | {"text": self.number(definition)})
        return self._variables[name]

    def variable(self, name: str) -> str:
        return self._chosen[name]

    def _one(self, kind: str, known: Names, name: str) -> str:
        return f"{kind}({string(name)})" if self._by_name else str(known.position(name) + 1)

    def _several(self, kind: str, known: Names, names: Sequence[str]) -> str:
        return "{" + ", ".join(self._one(kind, known, name) for name in names) + "}"


def comment(label: str) -> str:
    """A user's text for a comment, which no character of it can end."""
    return json.dumps(label)
