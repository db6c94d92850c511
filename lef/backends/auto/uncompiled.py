"""The searches for envy that need neither a solver nor compiled code."""

from lef.backends.auto.method import Search
from lef.engine import budgets
from lef.heuristics import local_search
from lef.heuristics.ordering import sweep
from lef.heuristics.seating import reseat

_FIRST_STEPS, _FIRST_SEAT_SWAPS = 100, 400
_SEAT_SWAPS_PER_AGENT = 4  # before a repair


class _OnEnvy(Search):
    def applies(self) -> bool:
        state = self.state
        has_a_start = state.ledger.best is not None
        return has_a_start and state.stage.is_on_envy and self.situation.programme is None


class Repair(Search):
    """Of the lowest-rank assignment, which has little envy to start with."""

    def applies(self) -> bool:
        return self.state.stage.is_on_envy and self.situation.suits_shortlists

    def improve(self) -> None:
        state, data, seats = self.state, self.state.data, None
        if (start := self.situation.opening.low_rank) is None:
            return
        if state.question.goal.relocate:
            seats = reseat(state, start.objects, data.everyone, _SEAT_SWAPS_PER_AGENT * data.n)
        if data.n > budgets.MOST_AGENTS_REPAIRED_FIRST:
            local_search.mend(state)
        start.assignment.repair(start.objects, seats)
        if not self.situation.is_small:
            local_search.mend(state)


class Sweep(_OnEnvy):
    """If the rankings are alike, let the agents pick in an order that crosses the network."""

    def applies(self) -> bool:
        return super().applies() and self.situation.rounds == 0 and not self.state.stage.is_deciding

    def improve(self) -> None:
        self.situation.has_alike_rankings = sweep(self.state) and not self.situation.is_small


class Seating(_OnEnvy):
    def applies(self) -> bool:
        return super().applies() and self.state.question.goal.relocate

    def improve(self) -> None:
        state = self.state
        swaps = _FIRST_SEAT_SWAPS * 2 ** min(self.situation.rounds, budgets.LAST_DOUBLING)
        reseat(state, self.best.objects, state.rng.permutation(state.data.n), swaps)


class LongReassignments(_OnEnvy):
    """With long lists a good move takes many agents at once, and only an assignment finds that."""

    def applies(self) -> bool:
        data = self.state.data
        has_long_lists = len(data.rankings) >= budgets.LONG_LIST * data.n
        is_plain = not (self.state.stage.earlier_limits or data.network.is_complete)
        return super().applies() and has_long_lists and is_plain

    def improve(self) -> None:
        fills_the_time = self.situation.is_far_off and self.effort > 1
        local_search.anneal(self.state, self.effort * _FIRST_STEPS, fills_the_time)


class Reassignments(_OnEnvy):
    """It stands in until a compiled search can run, so its turns stay short."""

    def applies(self) -> bool:
        is_needed = not (self.situation.has_annealed or LongReassignments(self.situation).applies())
        return super().applies() and is_needed

    def improve(self) -> None:
        steps = min(self.effort * _FIRST_STEPS, budgets.MOST_STEPS_WHILE_COMPILING)
        local_search.anneal(self.state, steps)
