"""The CP-SAT model's variables by name, for a user's own constraints."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from lef.base.errors import InputError
from lef.core.instance import Instance, indexed
from lef.expressions.language import Condition, Expression

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

    from cp_models.model import Model
    from cp_models.textbook import TextbookModel


class Variables:
    """What a `constraint` hook receives beside the `CpModel`."""

    def __init__(self, instance: Instance, model: "Model | TextbookModel") -> None:
        self.instance = instance
        self._model, self._data = model, indexed(instance)

    def gets(self, agent: str, item: str) -> "cp_model.IntVar":
        """True when an agent gets an object. For a pair that is not allowed, always false.

        Args:
            agent: The agent's name.
            item: The object's name.
        """
        return self._model.has(
            self._data.agent_names.position(agent), self._data.object_names.position(item)
        )

    def rank(self, agent: str) -> "cp_model.IntVar":
        """An agent's rank for what it gets; 0 is best.

        Args:
            agent: The agent's name.
        """
        return self._model.rank_variable(self._data.agent_names.position(agent))

    def sits(self, agent: str, seat: str) -> "cp_model.IntVar":
        """True when an agent is in a seat. Only with relocation.

        Args:
            agent: The agent's name.
            seat: The seat's name.
        """
        literal = self._model.is_in_seat(
            self._data.agent_names.position(agent), self._data.vertex_names.position(seat)
        )
        if literal is None:
            raise InputError("sits() needs relocation; pass relocate=True")
        return literal


def apply_hook(
    hook: Callable[[Any, Variables], object], instance: Instance, model: "Model | TextbookModel"
) -> None:
    native = model.native

    def objective() -> str | None:
        return str(native.proto.objective) if native.has_objective() else None

    before = objective()
    _add_returned(native, hook(native, Variables(instance, model)))
    if objective() != before or native.proto.has_floating_point_objective():
        raise InputError("a constraint hook must not set the objective; choose it with `problem`")


def _add_returned(model: "cp_model.CpModel", returned: object) -> None:
    """A hook that returns its constraints means them to hold."""
    from ortools.sat.python import cp_model

    if isinstance(returned, list | tuple | Iterator):
        for each in returned:
            _add_returned(model, each)
    elif isinstance(returned, cp_model.BoundedLinearExpression | bool | np.bool_):
        model.add(returned)
    elif isinstance(returned, Condition | Expression):
        raise InputError(
            "a hook cannot return lef.gets, lef.rank or the like; put those in the instance's rules"
        )
    elif isinstance(returned, cp_model.LinearExpr):
        raise InputError(
            "the hook returned a quantity, which constrains nothing; compare it, as in `== 1`"
        )
