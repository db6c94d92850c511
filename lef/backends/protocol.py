"""What a user's backend is given, and what it must do."""

import math
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from lef.backends.solver import Solver
from lef.base.errors import BackendError, InputError
from lef.base.words import unknown
from lef.core.evaluation import checked_values, to_positions
from lef.core.instance import Instance
from lef.core.measures import TIE_BREAK
from lef.engine.control import Parameters
from lef.engine.state import SolveState
from lef.expressions.arithmetic import Sum
from lef.expressions.functions import gets, measure
from lef.expressions.language import Expression, expression_of


def _priorities_of(state: SolveState) -> dict[str, Expression] | None:
    if not state.question.goal.is_list:
        return None
    priorities, instance, found = state.question.priorities, state.question.instance, {}
    for name in priorities.names:
        if name in priorities.own:
            found[priorities.label(name)] = expression_of(Sum([(1, priorities.own[name].node)]))
        elif name == TIE_BREAK:
            respondents = [agent for agent, ranking in instance.preferences.items() if ranking]
            found[name] = len(respondents) - gets(respondents, instance.objects)
        else:
            found[name] = measure(name)
    return found


class Task:
    """A problem to solve, and the place to report to.

    Every problem minimises a whole-number metric, `measure`; a decision asks for it to be 0.
    For the problem `"priorities"`, `priorities` has each label with its expression, in order. An
    aim counts a `passed_over` of up to `allowance` as met. `variables` has the possible values of
    each variable.
    """

    def __init__(self, state: SolveState, backend: str) -> None:
        self._state, self._backend = state, backend
        self.instance: Instance = state.question.instance
        self.problem: str = state.question.goal.problem
        self.measure: str = state.question.goal.measure
        self.is_decision: bool = state.question.goal.is_decision
        self.relocate: bool = state.question.goal.relocate
        self.then: str | None = state.question.goal.then
        self.workers: int = state.settings.workers
        self.seed: int = state.settings.seed
        self.parameters: Parameters = dict(state.settings.control.parameters)
        self.priorities: Mapping[str, Expression] | None = _priorities_of(state)
        self.allowance: int = state.question.priorities.allowance
        self.variables: Mapping[str, range] = dict(state.question.variables)
        self.start: Mapping[str, str | None] | None = (
            None if state.start is None else state.data.named(state.start.objects)
        )

    def log(self, text: str) -> None:
        """Add to the solver's log, which is shown if the user asked for it.

        Args:
            text: One line or several.
        """
        self._state.settings.control.write(text)

    def record(self, **statistics: int) -> None:
        """Report figures about one search, for `Result.statistics`.

        Args:
            statistics: Such as `nodes=120`. Of `variables` and `constraints` the largest figure is
                kept, and any other figure is added up.
        """
        self._state.log.statistics.record({name: int(value) for name, value in statistics.items()})

    def seconds_left(self) -> float:
        """Infinite without a time limit, and 0 after Ctrl-C."""
        return self._state.stage.clock.remaining

    def options(self, agent: str) -> list[str]:
        """The objects open to an agent, best first; for a decision, as narrowed by presolve.

        Args:
            agent: The agent's name.
        """
        data, table = self._state.data, self._state.cache.envy_free_table
        position, everything = data.agent_names.position(agent), np.arange(data.m)
        allowed = data.allows(np.array(position), everything)
        if self.is_decision and table is not None:
            allowed &= table[position]
        order = np.argsort(data.rank_of(np.array(position), everything), kind="stable")
        return [self.instance.objects[at] for at in order[allowed[order]] if at != data.nothing]

    def offer(
        self,
        allocation: Mapping[str, str | None],
        placement: Mapping[str, str] | None = None,
        values: Mapping[str, int] | None = None,
    ) -> None:
        """Report an allocation. It is checked, and kept if it is the best so far.

        Args:
            allocation: Each agent's object.
            placement: Each agent's seat, with relocation.
            values: Each variable's value. One that is left out has its least.
        """
        try:
            if (placement is not None) != self.relocate:
                raise InputError(
                    "a placement is required with relocation, and not allowed without it"
                )
            objects, seats = to_positions(self.instance, allocation, placement)
            values = checked_values(values or {})
        except InputError as error:
            raise BackendError(f"{self._backend} gave a malformed answer: {error}") from None
        solution = self._state.ledger.offer(objects, seats, self._backend, values)
        if self.is_decision and solution.metrics.envious_agents:
            raise BackendError(f"{self._backend} answered yes with an allocation that has envy")

    def prove_bound(self, value: int, priority: str | None = None) -> None:
        """Report a proof that `measure` cannot go below a value.

        Args:
            value: The bound.
            priority: With priorities, the label of the one that is meant. The bound is then about
                the allocations that are as good as the best offered on all those before it.
        """
        question, ledger = self._state.question, self._state.ledger
        if self.priorities is None:
            ledger.prove_bound(question.main_stage, int(value), self._backend)
            return
        if priority is None or priority not in self.priorities:
            raise BackendError(f"{self._backend}: {unknown('priority', priority, self.priorities)}")
        stage = list(self.priorities).index(priority)
        cost = int(value) - question.priorities.shown(question.measures[stage], 0)
        within = ledger.best.costs[:stage] if ledger.best else [math.inf] * stage
        ledger.prove_within(within, cost, self._backend)

    def prove_optimal(self) -> None:
        """Report a proof that the best allocation offered is optimal, `then` included."""
        if (best := self._state.ledger.best) is None:
            raise BackendError(f"{self._backend} claimed an optimum without giving an allocation")
        for stage, cost in enumerate(best.costs):
            self._state.ledger.prove_bound(stage, cost, self._backend)

    def prove_infeasible(self, reason: str | None = None) -> None:
        """Report a proof that the problem has no solution.

        Args:
            reason: Why, as a clause that users will see.
        """
        if self.is_decision:
            self._state.ledger.prove_bound(
                self._state.question.main_stage, 1, self._backend, reason
            )
        else:
            self._state.ledger.prove_nothing_fits(self._backend, reason)


class Backend(Protocol):
    """Anything with these two methods can be passed to `lef.register_backend`.

    A backend that takes parameters lists their names in an attribute `parameter_names`. One
    that sets `takes_priorities = True` is also given lists of priorities, and unplaced agents.
    """

    def version(self) -> str:
        """The solver's version. Raise `lef.BackendError`, with the remedy, if it cannot run."""

    def solve(self, task: Task) -> None:
        """Report allocations and proofs to the task, and return within its time."""


class Adapter(Solver):
    """A user's backend as a `Solver`. It takes the whole problem in one call."""

    is_exact = False

    def __init__(self, name: str, backend: Backend) -> None:
        super().__init__(name)
        self._backend, self._was_called = backend, False

    @property
    def takes_priorities(self) -> bool:
        return bool(getattr(self._backend, "takes_priorities", False))

    def version(self) -> str:
        return self._backend.version()

    def check_parameters(self, parameters: Parameters) -> None:
        known = list(getattr(self._backend, "parameter_names", ()))
        for name in parameters:
            if name not in known:
                raise InputError(unknown(f"{self.name} parameter", name, known))

    def solve_stage(self, state: SolveState) -> None:
        if state.data.nothing is not None and not self.takes_priorities:
            raise InputError(
                f"the backend {self.name} must place every agent, which is impossible; use auto"
            )
        if not self._was_called:
            self._was_called = True
            self._backend.solve(Task(state, self.name))
