"""Answer "why did I not get that one?"."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import networkx as nx
import numpy as np

from lef.base.arrays import Ints
from lef.base.words import called, capitalised, plural
from lef.core.evaluation import Metrics, evaluate, fits, to_positions
from lef.core.goals import Goal
from lef.core.instance import Instance, as_instance, indexed
from lef.core.notebook import ShownInNotebooks
from lef.core.result import Result, describe
from lef.core.rows import AgentRow, allocation_rows
from lef.core.scales import PLACES
from lef.engine.clock import Clock
from lef.engine.outcome import result_of
from lef.engine.state import SolveState
from lef.explanations.demands import Demands, RuleSet, check_size
from lef.explanations.explanation import FORMAT, USUAL_SECONDS, told_conflict
from lef.explanations.wording import Section, as_text, conflict_sections
from lef.solving.route import run

_GOAL = Goal("max-lef", then="min-rank")


@dataclass(frozen=True)
class Payer:
    """An agent who gets a worse object, or becomes envious, if the wish is granted."""

    agent: str
    had: str | None
    gets: str | None
    ranks_lost: int
    now_envies: tuple[str, ...]


@dataclass(frozen=True)
class WhyNot(ShownInNotebooks):
    """`granted` is the best allocation with the wish: fewest envious, then lowest total rank.
    `conflict` rules the wish out altogether or, if `granted` has an allocation, without envy."""

    agent: str
    object: str
    granted: Result
    baseline: Mapping[str, str | None] | None
    baseline_metrics: Metrics | None
    payers: tuple[Payer, ...]
    conflict: RuleSet | None = None
    minimal: bool | None = None
    steps: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "agent": self.agent,
            "object": self.object,
            "granted": self.granted.to_dict(),
            "baseline": self.baseline and dict(self.baseline),
            "baseline_metrics": self.baseline_metrics and dict(self.baseline_metrics),
            "payers": [
                asdict(payer) | {"now_envies": list(payer.now_envies)} for payer in self.payers
            ],
            "conflict": None if self.conflict is None else self.conflict.to_dict(),
            "minimal": self.minimal,
            "steps": list(self.steps),
        }

    @property
    def verdict(self) -> str:
        agent, item = called("agent", [self.agent]), called("object", [self.object])
        subject, metrics = capitalised(agent), self.granted.metrics
        if self.granted.status == "infeasible":
            return f"{subject} cannot have {item} in any allocation."
        if metrics is None or self.granted.allocation is None:
            return f"The search stopped before it was known whether {agent} can have {item}."
        if self.baseline and self.baseline[self.agent] == self.object:
            return f"{subject} already gets {item}."
        if not metrics.envious_agents:
            return f"{subject} can have {item}, with nobody envious."
        opening = (
            f"can have {item}" if self.conflict is None else f"cannot have {item} without envy"
        )
        is_best = self.granted.objective == self.granted.bound
        best = "At best" if is_best else "In the best allocation that was found"
        outcome = describe(metrics, len(self.granted.allocation)).removesuffix(".")
        if self.baseline_metrics is not None:
            outcome += f", against {self.baseline_metrics.envious_agents:,} otherwise"
        return f"{subject} {opening}. {best}, {outcome}."

    def __str__(self) -> str:
        return as_text(self.verdict, sections(self))


def sections(answer: WhyNot) -> list[Section]:
    """What granting the wish would take comes first, and then what stands against it."""
    found = []
    before, after = answer.baseline, answer.granted.allocation
    if after and before and before[answer.agent] != answer.object:
        moves = [
            capitalised(
                f"{called('agent', [agent])} would get {_named(item)} instead of "
                f"{_named(before[agent])}."
            )
            for agent, item in after.items()
            if item != before[agent]
        ]
        has_scale = answer.granted.instance is not None and answer.granted.instance.scale != PLACES
        payments = [_payment(payer, has_scale) for payer in answer.payers] or [
            "Nobody would be worse off."
        ]
        found += [Section("What granting it would change", moves), Section("Who pays", payments)]
    if answer.conflict is not None:
        found += conflict_sections(answer.conflict, answer.minimal, answer.steps)
    return found


def _named(item: str | None) -> str:
    return "nothing" if item is None else called("object", [item])


def why_not(
    instance: Instance,
    agent: str,
    item: str,
    baseline: Mapping[str, str | None] | None = None,
    time_limit: float | None = None,
) -> WhyNot:
    """What stands between an agent and an object, and what granting it would cost.

    Args:
        instance: The instance.
        agent: Who asks.
        item: The object that they wish for.
        baseline: The allocation that was handed out, against which costs are set. By default it
            is the best one.
        time_limit: In seconds; 16 by default.
    """
    check_size(as_instance(instance))
    data = indexed(instance)
    wish = data.agent_names.position(agent), data.object_names.position(item)
    agent, item = instance.agents[wish[0]], instance.objects[wish[1]]
    clock = Clock(2 * USUAL_SECONDS if time_limit is None else time_limit)
    told: tuple[Any, ...] = ()
    with clock.catching_interrupt():
        if baseline is None:
            baseline = run(SolveState(instance, _GOAL, clock.share(0.25))).allocation
        before = None if baseline is None else to_positions(instance, baseline, None)[0]
        state = _best_with(instance, agent, item, before, clock.share(0.4))
        granted = result_of(state)
        metrics = None if baseline is None else evaluate(instance, baseline).metrics
        if state.ledger.nothing_fits:
            told = told_conflict(Demands(instance, wish, allows_envy=True), clock)
        elif state.stage.bound > 0 and metrics is not None and not metrics.envious_agents:
            unplaced = len(granted.unplaced_agents)
            told = told_conflict(Demands(instance, wish, unplaced), clock)
    if before is None or granted.allocation is None:
        return WhyNot(agent, item, granted, baseline, metrics, (), *told)
    baseline = data.named(before)
    old_rows = allocation_rows(instance, baseline, None)
    new_rows = allocation_rows(instance, granted.allocation, None)
    payers = [
        payer
        for old, new in zip(old_rows, new_rows, strict=True)
        if new.agent != agent and (payer := _payer(instance, old, new))
    ]
    return WhyNot(agent, item, granted, baseline, metrics, tuple(payers), *told)


def _best_with(
    instance: Instance, agent: str, item: str, before: Ints | None, clock: Clock
) -> SolveState:
    if instance.fixed.get(agent, item) != item or (agent, item) in instance.forbidden:
        state = SolveState(instance, _GOAL, clock)
        state.ledger.prove_nothing_fits(
            "presolve:no-fit", "the request contradicts a fixed or forbidden pair"
        )
        return state
    state = SolveState(instance.replace(fixed={**instance.fixed, agent: item}), _GOAL, clock)
    run(state)
    if state.ledger.best is None or before is None:
        return state
    # Equally good allocations abound. Undo each chain of moves that the wish does not need.
    after = state.ledger.best.objects
    moved = np.flatnonzero(after != before)
    for chain in nx.connected_components(
        nx.Graph(list(zip(before[moved], after[moved], strict=True)))
    ):
        trial = np.where(np.isin(before, list(chain)), before, state.ledger.best.objects)
        if (
            fits(indexed(state.question.instance), trial)
            and (undone := state.question.check(trial, None, state.ledger.method)).quality
            <= state.ledger.best.quality
        ):
            state.ledger.best = undone
    return state


def _payer(instance: Instance, old: AgentRow, new: AgentRow) -> Payer | None:
    lost = instance.rank(new.agent, new.item) - instance.rank(old.agent, old.item)
    envies = () if old.envies else new.envies
    is_left_out = new.item is None and old.item is not None
    if lost > 0 or envies or is_left_out:
        return Payer(new.agent, old.item, new.item, lost, envies)
    return None


def _payment(payer: Payer, has_scale: bool) -> str:
    costs = []
    if payer.gets is None and payer.had is not None:
        costs.append(f"would lose {_named(payer.had)} and be unplaced")
    elif payer.ranks_lost > 0 and has_scale:
        costs.append(f"would be {plural(payer.ranks_lost, 'point')} worse off on the scale")
    elif payer.ranks_lost > 0:
        costs.append(f"would move {plural(payer.ranks_lost, 'place')} down their ranking")
    if payer.now_envies:
        costs.append(f"would envy {called('agent', payer.now_envies)}")
    return capitalised(f"{called('agent', [payer.agent])} {', and '.join(costs)}.")
