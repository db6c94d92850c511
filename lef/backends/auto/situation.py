"""What the methods of one turn at a stage know about it, and how it is going."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from lef.backends.auto import loads, open_objects
from lef.backends.auto.opening import Opening
from lef.base.arrays import Ints
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.expressions.gates import Chosen, PairTotal
from lef.heuristics import shortlists

if TYPE_CHECKING:
    from lef.backends.auto.linear.programme import Programme

_FAR_OFF = 30  # a gap that CP-SAT will not close
_MOST_COUNTED_DEGREE, _LITERALS_PER_PAIR = 40, 10  # for a rough size of the full model


@dataclass
class Situation:
    state: SolveState
    opening: Opening
    programme: "Programme | None"  # the stage's MILP, for as long as it has a use
    is_the_first_turn: bool  # a stage may get a second, with the time that later ones leave
    rounds: int = 0  # of searches, on the main core
    fruitless_rounds: int = 0  # since the last gain
    seconds_proving: float = 0.0  # in the turns that have ended
    has_annealed: bool = False  # whether a compiled search has had a turn
    has_annealing_gained: bool = False
    has_alike_rankings: bool = False
    shortlist_width: int = field(default_factory=lambda: budgets.FIRST_SHORTLIST_WIDTH)

    @property
    def is_over(self) -> bool:
        return self.state.stage.should_stop() or self.needs_another_programme

    @property
    def needs_another_programme(self) -> bool:
        """A MILP that only asks whether the measure can be 0 has no use after a no."""
        programme = self.programme
        return programme is not None and programme.is_moot and not self.state.stage.should_stop()

    @property
    def may_give_way(self) -> bool:
        """Where no flow sees all the rules, a measure may never meet its bound."""
        state = self.state
        later = range(state.stage.index + 1, state.question.first_tie_break)
        is_unlikely_to_end = self.programme is not None or self.is_past_the_flows
        is_allowed = self.is_the_first_turn and state.ledger.best is not None
        return is_unlikely_to_end and is_allowed and any(map(state.ledger.is_open, later))

    @cached_property
    def is_small(self) -> bool:
        """The full model is then as quick as any heuristic, and can close any gap."""
        data = self.state.data
        seatings = data.n**2 if self.state.question.goal.relocate else 0
        return data.option_count + seatings <= budgets.SMALL_INSTANCE_PAIRS

    @property
    def has_a_wide_gap(self) -> bool:
        """The models' bounds on envy and on seats rise slowly."""
        stage = self.state.stage
        is_slow_to_prove = stage.weighs_envy or self.state.question.goal.relocate
        return is_slow_to_prove and stage.gap > budgets.WIDE_GAP and not self.is_small

    @property
    def is_far_off(self) -> bool:
        return self.state.stage.gap > _FAR_OFF

    @property
    def is_hard(self) -> bool:
        """Whether the compiled searches are worth the time that they take to load."""
        easy_rounds = budgets.EASY_ROUNDS_OF_A_DECISION if self.state.stage.is_deciding else 1
        if self.rounds >= easy_rounds or self.is_past_the_flows:
            return True
        return (self.is_far_off or self.has_conditions_on_loads) and not self.is_small

    @cached_property
    def has_conditions_on_loads(self) -> bool:
        """The models keep those badly, and so does a search that moves one agent at a time."""
        flats = self.state.data.flat_conditions
        return any(isinstance(g, PairTotal) and g.is_a_load for flat in flats for g in flat.gates)

    @cached_property
    def is_past_the_flows(self) -> bool:
        """Whether the stage would be a flow's work, but for an expression that no flow can see."""
        priorities = self.state.question.priorities
        are_sums = all(map(priorities.is_sum_over_pairs, priorities.own))
        has_expressions = bool(self.state.data.conditions) or not are_sums
        return has_expressions and not (self.state.stage.weighs_envy or self.is_small)

    @cached_property
    def is_about_variables(self) -> bool:
        """Whether the stage's measure counts nothing else, so that annealing cannot lower it."""
        own = self.state.question.priorities.own.get(self.state.stage.measure)
        leaves = [] if own is None else [gate for gate in own.flat.gates if not gate.inputs]
        return bool(leaves) and all(isinstance(gate, Chosen) for gate in leaves)

    @property
    def suits_annealing(self) -> bool:
        """Beside a MILP, envy does while the total rank may still rise. So does anything if most
        people listed nothing, as the relaxation then spreads each over all the objects."""
        stage = self.state.stage
        has_room_to_move = stage.weighs_envy and "total_rank" not in stage.earlier_limits
        return self.programme is None or has_room_to_move or self._lacks_lists

    @cached_property
    def _lacks_lists(self) -> bool:
        return 2 * int((self.state.data.rankings.sizes == 0).sum()) > self.state.data.n

    @property
    def suits_shortlists(self) -> bool:
        """Whether CP-SAT on a few pairs is worth its time."""
        return self.programme is None and not self._has_a_model_of_loads

    @cached_property
    def _has_a_model_of_loads(self) -> bool:
        is_complete = self.state.data.network.is_complete
        return (is_complete and open_objects.applies(self.state)) or loads.applies(self.state)

    @property
    def model_effort(self) -> float:
        """For a search with CP-SAT. It doubles with each round."""
        first = budgets.FIRST_ROUND_EFFORT + self.state.data.n * budgets.EFFORT_PER_AGENT
        return float(first * 2 ** min(self.rounds, budgets.LAST_DOUBLING))

    @cached_property
    def is_quick_to_build(self) -> bool:
        """Of the full model."""
        data, table = self.state.data, self.state.cache.optimal_table
        degree = min(data.network.arc_count / data.n, _MOST_COUNTED_DEGREE)
        if self.state.question.goal.relocate:
            degree = data.n
        pairs = data.option_count if table is None else int(table.sum())
        return pairs * (degree + _LITERALS_PER_PAIR) <= budgets.QUICK_MODEL_LITERALS

    @property
    def can_build_the_full_model(self) -> bool:
        """Building a large one holds everything else up, so it waits while the searches gain."""
        state = self.state
        is_all_there_is = state.stage.is_deciding and not state.question.goal.relocate
        has_stalled = self.fruitless_rounds > 0 or state.ledger.best is None
        return self.is_quick_to_build or is_all_there_is or has_stalled

    @cached_property
    def likely_lists(self) -> tuple[shortlists.Shortlists | None, Ints | None]:
        """For an allocation without envy; and with relocation, the seats that they are made for."""
        best = self.state.ledger.best
        seats = None if best is None else best.seats
        lists = shortlists.by_likelihood(self.state, seats, self.opening.fixed_for_rules)
        return lists or self.opening.cheap_lists, seats
