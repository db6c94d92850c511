"""The compiled search that swaps the seats of two agents at a time, and keeps their objects."""

from lef.heuristics.annealing.compiling import entry_point, inlined
from lef.heuristics.annealing.layout import NONE, Plan, Signals
from lef.heuristics.annealing.randomness import below, tolerated_rise
from lef.heuristics.annealing.settling import enqueue, settle


@entry_point
def swap_seats(plan: Plan, signals: Signals, tries: int, heat: float) -> float:
    """By the Metropolis rule, among the swaps that keep the rules and the earlier measures. Returns
    the mean rise of the uphill ones, from which a first heat can be set."""
    n, sums, rises, uphill = len(plan.seats), plan.sums, 0.0, 0
    for agent in range(n):
        _reseat(plan, signals, agent)
    settle(plan.circuit, signals, plan.objects, sums)
    for _ in range(tries):
        first, second, before = below(plan.random, n), below(plan.random, n), sums[plan.goal]
        _swap(plan, signals, first, second)
        rise, is_allowed = sums[plan.goal] - before, True
        for which in range(len(sums)):
            is_allowed &= sums[which] <= plan.allowances[which]
        if is_allowed and rise > 0:
            rises, uphill = rises + rise, uphill + 1
        if not is_allowed or rise > tolerated_rise(plan.random, heat):
            _swap(plan, signals, first, second)
        elif sums[plan.goal] < plan.least[0]:
            plan.least[0] = sums[plan.goal]
            for agent in range(n):
                plan.best_seats[agent] = plan.seats[agent]
    return rises / max(1, uphill)


@inlined
def _swap(plan: Plan, signals: Signals, first: int, second: int) -> None:
    plan.seats[first], plan.seats[second] = plan.seats[second], plan.seats[first]
    _reseat(plan, signals, first)
    _reseat(plan, signals, second)
    settle(plan.circuit, signals, plan.objects, plan.sums)


@inlined
def _reseat(plan: Plan, signals: Signals, agent: int) -> None:
    """Bring the leaves that speak of an agent's seat up to date."""
    for position in range(plan.leaves_of.starts[agent], plan.leaves_of.starts[agent + 1]):
        leaf = plan.leaves[plan.leaves_of.items[position]]
        node, subject, other, row = leaf[0], leaf[1], leaf[2], leaf[3]
        seat = plan.seats[subject]
        value = plan.table[row, seat] if other == NONE else plan.table[seat, plan.seats[other]]
        if signals.pending[node] != value:
            signals.pending[node] = value
            enqueue(signals, node)
