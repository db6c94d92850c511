"""What a backend is given, and what it must do."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from lef.base.errors import BackendError, InputError
from lef.core.evaluation import to_positions
from lef.core.instance import Instance, indexed
from lef.engine.state import SolveState


class Task:
    """A problem to solve, and the place to report to.

    Every problem minimises a whole-number metric, `measure`; a decision asks for it to be 0.
    """

    def __init__(self, state: SolveState, backend: str) -> None:
        self._state, self._backend = state, backend
        self.instance: Instance = state.instance
        self.problem: str = state.goal.problem
        self.measure: str = state.goal.measure
        self.is_decision: bool = state.goal.is_decision
        self.relocate: bool = state.goal.relocate
        self.then: str | None = state.goal.then
        self.workers: int = state.workers
        self.seed: int = state.seed

    def seconds_left(self) -> float:
        """Infinite without a time limit, and 0 after Ctrl-C."""
        return self._state.clock.remaining

    def options(self, agent: str) -> list[str]:
        """The objects open to an agent, best first; for a decision, as narrowed by presolve."""
        state = self._state
        position, everything = (
            indexed(state.instance).agent_names.position(agent),
            np.arange(state.data.m),
        )
        allowed = state.data.allows(np.array(position), everything)
        if self.is_decision and state.envy_free_table is not None:
            allowed &= state.envy_free_table[position]
        order = np.argsort(state.data.rank_of(np.array(position), everything), kind="stable")
        return [state.instance.objects[item] for item in order[allowed[order]]]

    def offer(
        self, allocation: Mapping[str, str], placement: Mapping[str, str] | None = None
    ) -> None:
        """Report an allocation. It is checked, and kept if it is the best so far."""
        try:
            if (placement is not None) != self.relocate:
                raise InputError("a placement goes with relocation, and only with it")
            objects, seats = to_positions(self.instance, allocation, placement)
        except InputError as error:
            raise BackendError(f"{self._backend} gave a malformed answer: {error}") from None
        if self._state.offer(objects, seats, self._backend).cost and self.is_decision:
            raise BackendError(f"{self._backend} answered yes with an allocation that has envy")

    def prove_bound(self, value: int) -> None:
        """Report a proof that `measure` cannot go below `value`."""
        self._state.prove_bound(int(value), self._backend)

    def prove_optimal(self) -> None:
        """Report a proof that the best allocation offered is optimal, `then` included."""
        self._state.prove_optimal(self._backend)

    def prove_infeasible(self, reason: str | None = None) -> None:
        """Report a proof that the problem has no solution."""
        self._state.prove_infeasible(self._backend, reason)


class Backend(Protocol):
    """Anything with these two methods can be passed to `lef.register_backend`."""

    def version(self) -> str:
        """The solver's version. Raise `lef.BackendError`, with the remedy, if it cannot run."""

    def solve(self, task: Task) -> None:
        """Report allocations and proofs to the task, and return within its time."""
