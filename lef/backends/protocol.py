"""What a backend is given, and what it must do."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from lef.base.errors import BackendError, InputError
from lef.core.evaluation import to_positions
from lef.core.instance import Instance
from lef.engine.state import Job


class Task:
    """A problem to solve, and the place to report to.

    Every problem minimises a whole-number metric, `measure`; a decision asks for it to be 0.
    """

    def __init__(self, job: Job, backend: str) -> None:
        self._job, self._backend = job, backend
        self.instance: Instance = job.instance
        self.problem: str = job.goal.problem
        self.measure: str = job.goal.measure
        self.is_decision: bool = job.goal.is_decision
        self.relocate: bool = job.goal.relocate
        self.then: str | None = job.goal.then
        self.workers: int = job.workers
        self.seed: int = job.seed

    def seconds_left(self) -> float:
        """Infinite without a time limit, and 0 after Ctrl-C."""
        return self._job.clock.remaining

    def options(self, agent: str) -> list[str]:
        """The objects open to an agent, best first; for a decision, as narrowed by presolve."""
        job = self._job
        position, everything = job.instance._agents.position(agent), np.arange(job.data.m)
        allowed = job.data.allows(np.array(position), everything)
        if self.is_decision and job.envy_free_table is not None:
            allowed &= job.envy_free_table[position]
        order = np.argsort(job.data.rank_of(np.array(position), everything), kind="stable")
        return [job.instance.objects[item] for item in order[allowed[order]]]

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
        if self._job.offer(objects, seats, self._backend).cost and self.is_decision:
            raise BackendError(f"{self._backend} answered yes with an allocation that has envy")

    def prove_bound(self, value: int) -> None:
        """Report a proof that `measure` cannot go below `value`."""
        self._job.prove_bound(int(value), self._backend)

    def prove_optimal(self) -> None:
        """Report a proof that the best allocation offered is optimal, `then` included."""
        self._job.prove_optimal(self._backend)

    def prove_infeasible(self, reason: str | None = None) -> None:
        """Report a proof that the problem has no solution."""
        self._job.prove_infeasible(self._backend, reason)


class Backend(Protocol):
    """Anything with these two methods can be passed to `lef.register_backend`."""

    def version(self) -> str:
        """The solver's version. Raise `lef.BackendError`, with the remedy, if it cannot run."""

    def solve(self, task: Task) -> None:
        """Report allocations and proofs to the task, and return within its time."""
