"""The default backend: cheap methods first, and the full model only to prove something."""

from concurrent.futures import Future, ThreadPoolExecutor, wait

from lef.backends.auto.portfolio import Portfolio
from lef.backends.protocol import Task
from lef.backends.stages import OR_TOOLS
from lef.engine.state import SolveState


class Auto:
    def version(self) -> str:
        return OR_TOOLS

    def solve(self, task: Task) -> None:
        state = task._state
        portfolio = Portfolio(state)
        portfolio.assign_and_repair()
        portfolio.try_narrow_shortlists()
        if state.workers > 1 and not portfolio.is_small:
            _side_by_side(state, portfolio)
        else:
            _in_turns(state, portfolio)


def _in_turns(state: SolveState, portfolio: Portfolio) -> None:
    """Alternate proving and improving with ever more effort, which repeats exactly."""
    while portfolio.worth_going_on():
        if portfolio.ready_to_prove:
            portfolio.prove(patient=False)
        portfolio.improve()


def _side_by_side(state: SolveState, portfolio: Portfolio) -> None:
    """Prove in the background while improving here. CP-SAT releases the interpreter lock."""
    proof: Future[None] | None = None
    with ThreadPoolExecutor(1) as pool:
        try:
            while portfolio.worth_going_on():
                if proof is not None and proof.done():
                    proof.result()  # raises what it raised
                    proof = None
                if proof is None and portfolio.ready_to_prove:
                    proof = pool.submit(portfolio.prove, patient=True)
                    # Building a model needs the lock, and many proofs end soon after.
                    wait([proof], min(5 * state.clock.elapsed, 0.25, state.clock.remaining))
                portfolio.improve()
        finally:
            state.abandoned = True
    state.abandoned = False
    if proof is not None:
        proof.result()
