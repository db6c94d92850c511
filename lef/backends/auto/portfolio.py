"""What the auto backend does for one measure. It proves with the full model, and improves in
rounds of heuristics. Each round gets twice the effort of the last."""

import math

from lef import presolve
from lef.backends.auto import loads, open_objects
from lef.backends.auto.annealing import AnnealingRounds
from lef.backends.auto.envy_free import EnvyFreeSearch
from lef.backends.auto.neighbourhoods import NeighbourhoodSearch
from lef.backends.auto.opening import Opening
from lef.backends.auto.searching import Ending, search
from lef.backends.exact import next_spec
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.heuristics import shortlists
from lef.heuristics.sweeping import sweep

_LAST_DOUBLING = 30
_MOST_COUNTED_DEGREE, _LITERALS_PER_PAIR = 40, 10  # for a rough size of the full model
_FAR_OFF, _FAR_OFF_PER_AGENT = 30, 0.1  # a gap that CP-SAT will not close


class Portfolio:
    def __init__(self, state: SolveState, opening: Opening) -> None:
        self._state, self._opening = state, opening
        self.is_small = state.data.option_count <= budgets.SMALL_INSTANCE_PAIRS
        self._envy_free = EnvyFreeSearch(state, opening)
        self._neighbourhoods = NeighbourhoodSearch(state)
        self._round = 0
        self._fruitless_rounds = 0
        self._annealing = AnnealingRounds(state)
        self._can_prove = True
        self._works_on_loads = loads.applies(state) or open_objects.applies(state)
        self._branching: loads.LoadBranching | None = None

    def begin(self) -> None:
        """Nearly every yes lies within a few objects an agent. So narrow shortlists come before
        presolve's reductions, and are widened while the full model is still far larger."""
        state = self._state
        if not state.is_on_envy or self._works_on_loads:
            return
        self._opening.remove_envy(self.is_small)
        effort = budgets.FIRST_SHORTLIST_EFFORT + state.data.n * budgets.EFFORT_PER_AGENT
        is_exhausted = not self.is_small and self._envy_free.search(effort)
        if state.presolve:
            presolve.narrow(state)
        while is_exhausted and self._envy_free.is_far_smaller_than_the_full_model:
            is_exhausted = self._envy_free.search(effort)

    def is_worth_going_on(self) -> bool:
        """Without a model to prove anything, stop once the heuristics have stalled."""
        if not self._can_prove and self._fruitless_rounds >= budgets.FRUITLESS_ROUNDS:
            self._state.reason = (
                "the search stalled, and the instance is too large for an exact model"
            )
            return False
        return not self._state.over()

    @property
    def is_ready_to_prove(self) -> bool:
        """Building a large model holds everything else up, so it waits while others progress."""
        state = self._state
        is_all_there_is = state.is_deciding and not state.goal.relocate
        has_stalled = self._fruitless_rounds > 0 or state.best is None
        return self._can_prove and (self._has_a_quick_model or is_all_there_is or has_stalled)

    @property
    def _has_a_quick_model(self) -> bool:
        if self._works_on_loads:
            return True
        data = self._state.data
        degree = min(data.network.arc_count / data.n, _MOST_COUNTED_DEGREE)
        if self._state.goal.relocate:
            degree = data.n
        return data.option_count * (degree + _LITERALS_PER_PAIR) <= budgets.QUICK_MODEL_LITERALS

    def prove(self, is_patient: bool) -> None:
        """Search the full model. Unless patient, it gives way after this round's effort."""
        state, low_rank = self._state, self._opening.low_rank
        if self._works_on_loads:
            self._prove_on_loads(
                None if is_patient else budgets.PROOF_TO_ROUND_EFFORT * self._effort
            )
            return
        spec, pairs = next_spec(state), None
        if "total_rank" in spec.limits and low_rank is not None:
            pairs = shortlists.within_rank(state, low_rank, spec.limits["total_rank"])
        if is_patient:
            ending = search(state, spec, pairs, lossless=True, workers=max(1, state.workers - 1))
        else:
            effort = budgets.PROOF_TO_ROUND_EFFORT * self._effort
            ending = search(state, spec, pairs, lossless=True, effort=effort)
        self._can_prove = ending is not Ending.TOO_LARGE

    def _prove_on_loads(self, effort: float | None) -> None:
        if open_objects.applies(self._state):
            open_objects.prove(self._state, effort)
        else:
            self._branching = self._branching or loads.LoadBranching(self._state)
            self._branching.run(math.inf if effort is None else effort * budgets.BOXES_PER_EFFORT)

    def improve(self) -> None:
        """One round of each heuristic that applies."""
        state, before = self._state, self._state.cost
        if self._round == 0 and state.is_on_envy and not state.is_deciding:
            sweep(state)
        is_far_off = self._is_far_off
        easy_rounds = budgets.EASY_ROUNDS_OF_A_DECISION if state.is_deciding else 1
        is_hard = self._round >= easy_rounds or (is_far_off and not self.is_small)
        has_helped = self._annealing.run(self._round, is_hard, is_far_off)
        if not (
            self._works_on_loads or (has_helped and is_far_off)
        ):  # or annealing keeps all the time
            self._search_with_models()
        has_progressed = state.cost != before and not state.is_deciding
        self._fruitless_rounds = 0 if has_progressed else self._fruitless_rounds + 1
        self._round = min(self._round + 1, _LAST_DOUBLING)

    @property
    def _is_far_off(self) -> bool:
        state = self._state
        if state.cost is None or state.is_deciding:
            return False
        return state.cost - state.bound > max(_FAR_OFF, _FAR_OFF_PER_AGENT * state.data.n)

    def _search_with_models(self) -> None:
        state = self._state
        self._envy_free.search(self._effort)
        if not state.is_on_envy:
            self._search_cheap_pairs()
        elif state.data.rests_on_counting and self.is_ready_to_prove and not state.over():
            search(state, next_spec(state), effort=2 * self._effort, strategy="lp")
        self._neighbourhoods.run(self._round)

    def _search_cheap_pairs(self) -> None:
        state = self._state
        if state.over() or state.best is None or self._opening.cheap_lists is None:
            return
        pairs = self._opening.cheap_lists(budgets.FIRST_SHORTLIST_WIDTH * 2**self._round)
        search(state, next_spec(state), pairs, seats=state.best.seats, effort=self._effort)

    @property
    def _effort(self) -> float:
        first = budgets.FIRST_ROUND_EFFORT + self._state.data.n * budgets.EFFORT_PER_AGENT
        return float(first * 2**self._round)
