"""`allocate`: a solve for someone who has to hand the answer out."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from lef.backends.variables import Variables
from lef.base.errors import InputError
from lef.base.names import FrozenDict
from lef.core.goals import PRIORITIES, USUAL_AIM, Goal, Minimise
from lef.core.instance import Instance, as_instance, indexed
from lef.core.rankings import Preferences
from lef.engine.clock import Clock
from lef.engine.control import LogWriter, Parameters
from lef.engine.extension import FilePath
from lef.engine.outcome import result_of
from lef.engine.settings import Settings
from lef.engine.state import Progress, SolveState
from lef.result import Result
from lef.solving.aiming import pursue, seconds_to_move
from lef.solving.pricing import price, seconds_to_price
from lef.solving.route import Start, begun

TIME_LIMIT = 30


def allocate(
    instance: Instance,
    time_limit: float | None = TIME_LIMIT,
    seed: int = 0,
    *,
    aim: str | None = None,
    minimise: Minimise = None,
    unplaced: str = "allowed",
    backend: str = "auto",
    presolve: bool = True,
    relocate: bool = False,
    workers: int | None = None,
    constraint: Callable[[Any, Variables], object] | None = None,
    extra: FilePath | Iterable[FilePath] = (),
    template: FilePath | None = None,
    progress: Progress | None = None,
    parameters: Parameters | None = None,
    log: LogWriter | bool | None = None,
    start: Start | None = None,
) -> Result:
    """Place as many as possible, give as many as possible something that they listed, minimise
    the instance's own measures, and then follow the aim. Nobody who could simply move to a free
    place that they prefer is left where they are.
    Arguments that are not listed are as for `solve`.

    Args:
        instance: The instance.
        time_limit: In seconds, or None to go on until everything is proved.
        seed: It breaks ties at random. Agents with equal wishes have equal chances over the seeds,
            whatever their order in the instance.
        aim: `"envy"`, the default, for the least envy; `"choices"` for the best choices, with envy
            only to break ties; or `"both"`, for the lowest sum of envy and ranks.
        minimise: In place of an aim, priorities as for `solve`. Nobody is then moved afterwards.
        unplaced: `"forbidden"` demands that everyone gets an object.
        extra: As for `solve`. The agents are numbered in the order of the lot, so use their names.
        progress: Called with the value and the bound of the measure in hand.
        start: As for `solve`. It is kept if nothing is better, so the lot may then break no tie.

    >>> result = allocate(Instance({"Ann": ["chop", "mow"], "Bo": ["chop"], "Cy": []}))
    >>> dict(result.allocation)
    {'Ann': 'mow', 'Bo': 'chop', 'Cy': None}
    """
    clock = Clock(time_limit)
    settings = Settings.of(
        backend, presolve, workers, seed, constraint, extra, template, parameters, log
    )
    if as_instance(instance).unplaced != unplaced:
        instance = instance.replace(unplaced=unplaced)
    if minimise is None:
        goal = Goal.of_aim(USUAL_AIM if aim is None else aim, instance.measures, relocate)
    elif aim is None:
        goal = Goal.of(PRIORITIES, relocate, None, minimise)
    else:
        raise InputError("aim and minimise both give the priorities; keep one")
    return hand_out(instance, goal, clock, settings, progress, start)


def hand_out(
    instance: Instance,
    goal: Goal,
    clock: Clock,
    settings: Settings,
    progress: Progress | None = None,
    start: Start | None = None,
    watch: Callable[[SolveState], None] | None = None,
) -> Result:
    """`watch` is given each solve as it begins, and may read its ledger from another thread."""
    goal = replace(goal, favours_respondents=True)
    shuffled = _in_the_order_of_the_lot(instance, settings.seed)

    def begin(goal: Goal, clock: Clock) -> SolveState:
        state = begun(shuffled, goal, clock, settings, progress, start)
        if watch is not None:
            watch(state)
        return state

    with clock.catching_interrupt():
        kept_back = seconds_to_price(goal, clock, instance.strict_priority)
        kept_back += seconds_to_move(shuffled, goal)
        main_clock = clock.within(max(0.0, clock.remaining - kept_back))
        state, choices = pursue(shuffled, goal, settings, main_clock, begin)
        result = result_of(state)
        costs, lowest_rank = price(state, choices, clock)

    def in_order(by_agent: Any) -> Any:
        return by_agent and FrozenDict((agent, by_agent[agent]) for agent in instance.agents)

    return replace(
        result,
        instance=instance,
        allocation=in_order(result.allocation),
        placement=in_order(result.placement),
        seed=settings.seed,
        lowest_rank=lowest_rank,
        _costs=costs,
        seconds=round(clock.elapsed, 6),
    )


def _in_the_order_of_the_lot(instance: Instance, seed: int) -> Instance:
    """Every algorithm favours some positions. With the agents shuffled, no algorithm can favour
    an agent. They are sorted first, so that the order of a file's rows does not matter at all."""
    data = indexed(instance)
    by_name = np.array(sorted(range(data.n), key=instance.agents.__getitem__))
    order = by_name[np.random.default_rng(seed).permutation(data.n)]
    names = tuple(map(instance.agents.__getitem__, order.tolist()))
    assert isinstance(instance.preferences, Preferences)
    return instance.replace(preferences=instance.preferences.of_agents(names))
