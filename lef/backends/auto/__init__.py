"""The default backend: cheap methods first, and the full model only to prove something.

`methods.py` lists what it does.
"""

from lef.backends.auto import linear
from lef.backends.auto.opening import Opening
from lef.backends.auto.scheduler import Scheduler
from lef.backends.auto.situation import Situation
from lef.backends.exact import OR_TOOLS
from lef.backends.solver import Solver
from lef.engine.state import SolveState
from lef.heuristics.polish import polish
from lef.presolve import priority_flow


class Auto(Solver):
    narrows_by_itself = True

    def __init__(self, name: str = "auto") -> None:
        super().__init__(name)
        self._opening: Opening | None = None
        self._visited: set[int] = set()  # the stages that have had a turn

    def version(self) -> str:
        return OR_TOOLS

    def solve_stage(self, state: SolveState) -> None:
        if not state.settings.presolve:
            priority_flow.attempt(state)
        if not state.stage.is_open:
            return
        # Once the number of unplaced agents has become a capacity, the data are other ones.
        if self._opening is None or self._opening.data is not state.data:
            self._opening = Opening(state)
        if state.ledger.best is None:
            self._opening.make()
        is_the_first_turn = state.stage.index not in self._visited
        self._visited.add(state.stage.index)
        while True:
            programme = linear.programme_for(state)
            if programme is None:
                self._opening.make()
            situation = Situation(state, self._opening, programme, is_the_first_turn)
            Scheduler(situation).run()
            if not situation.needs_another_programme:
                return

    def finish(self, state: SolveState) -> None:
        if not state.question.goal.is_list:
            polish(state)
