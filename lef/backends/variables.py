"""The CP-SAT model's variables by name, for a user's own constraints."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from lef.base.errors import InputError
from lef.core.instance import Instance, indexed
from lef.rules.expressions import Condition, Expression

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

    from cp_models.model import Model


class Variables:
    """What a `constraint` hook receives beside the `CpModel`."""

    def __init__(self, instance: Instance, model: "Model") -> None:
        self.instance = instance
        self._model, self._native = model, model.builder.model

    def gets(self, agent: str, item: str) -> "cp_model.IntVar":
        """True when an agent gets an object. For a pair that is not allowed, always false.

        Args:
            agent: The agent's name.
            item: The object's name.
        """
        data, literals = self._model.allocation.data, self._model.allocation.gets
        position = indexed(self.instance).agent_names.position(agent)
        first, last = data.starts[position : position + 2]
        found = np.flatnonzero(
            data.objects[first:last] == indexed(self.instance).object_names.position(item)
        )
        if not len(found):
            return self._native.new_constant(0)
        return self._native.get_bool_var_from_proto_index(literals[first + found[0]])

    def rank(self, agent: str) -> "cp_model.IntVar":
        """An agent's rank for what it gets; 0 is best.

        Args:
            agent: The agent's name.
        """
        index = self._model.allocation.rank_variable(
            indexed(self.instance).agent_names.position(agent)
        )
        return self._native.get_int_var_from_proto_index(index)

    def sits(self, agent: str, seat: str) -> "cp_model.IntVar":
        """True when an agent is in a seat. Only with relocation.

        Args:
            agent: The agent's name.
            seat: The seat's name.
        """
        if self._model.seating is None:
            raise InputError("sits() needs relocation; pass relocate=True")
        where = (
            indexed(self.instance).agent_names.position(agent),
            indexed(self.instance).vertex_names.position(seat),
        )
        return self._native.get_bool_var_from_proto_index(int(self._model.seating.sits[where]))


def apply_hook(
    hook: Callable[[Any, Variables], object], instance: Instance, model: "Model"
) -> None:
    native = model.builder.model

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
            "a hook cannot return lef.gets or lef.rank; put those in the instance's rules"
        )
    elif isinstance(returned, cp_model.LinearExpr):
        raise InputError(
            "the hook returned a quantity, which constrains nothing; compare it, as in `== 1`"
        )
