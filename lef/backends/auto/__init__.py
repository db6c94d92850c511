"""The default backend: cheap methods first, and the full model only to prove something."""

from concurrent.futures import Future, ThreadPoolExecutor, wait

from lef.backends.auto.opening import Opening
from lef.backends.auto.portfolio import Portfolio
from lef.backends.exact import OR_TOOLS
from lef.backends.solver import Solver
from lef.engine.state import SolveState
from lef.heuristics.polish import polish
from lef.presolve import priority_flow

# Building a model needs the interpreter lock, and many proofs end soon after. So the heuristics
# wait a little: this many times as long as the solve has taken, and at most so many seconds.
_HEAD_START_FACTOR, _LONGEST_HEAD_START = 5, 0.25


class Auto(Solver):
    narrows_by_itself = True

    def __init__(self, name: str = "auto") -> None:
        super().__init__(name)
        self._opening: Opening | None = None
        self._portfolios: dict[int, Portfolio] = {}  # a stage may get a second share of time

    def version(self) -> str:
        return OR_TOOLS

    def solve_stage(self, state: SolveState) -> None:
        if self._opening is not None and self._opening.data is not state.data:
            # The number of unplaced agents has become a capacity, so all must be set up again.
            self._opening = None
            self._portfolios.clear()
        if state.stage.index not in self._portfolios:
            if not state.settings.presolve:
                priority_flow.attempt(state)
            if not state.stage.is_open:
                return
            self._opening = self._opening or Opening(state)
            self._portfolios[state.stage.index] = Portfolio(state, self._opening)
            self._portfolios[state.stage.index].begin()
        portfolio = self._portfolios[state.stage.index]
        if state.settings.workers > 1 and not portfolio.is_small:
            _side_by_side(state, portfolio)
        else:
            _in_turns(portfolio)

    def finish(self, state: SolveState) -> None:
        if not state.question.goal.is_list:
            polish(state)


def _in_turns(portfolio: Portfolio) -> None:
    """Alternate proving and improving with ever more effort, which repeats exactly."""
    while portfolio.is_worth_going_on():
        if portfolio.is_ready_to_prove:
            portfolio.prove(is_patient=False)
        portfolio.improve()


def _side_by_side(state: SolveState, portfolio: Portfolio) -> None:
    """Prove in the background while improving here. CP-SAT releases the interpreter lock."""
    proof: Future[None] | None = None
    with ThreadPoolExecutor(1) as pool:
        try:
            while portfolio.is_worth_going_on():
                if proof is not None and proof.done():
                    proof.result()  # raises what it raised
                    proof = None
                if proof is None and portfolio.is_ready_to_prove:
                    proof = pool.submit(portfolio.prove, is_patient=True)
                    head_start = min(
                        _HEAD_START_FACTOR * state.stage.clock.elapsed, _LONGEST_HEAD_START
                    )
                    wait([proof], min(head_start, state.stage.clock.remaining))
                portfolio.improve()
        finally:
            state.stage.is_cancelled = True
    if proof is not None:
        proof.result()
