"""The trade-off between two measures.

Each step puts a ceiling on the second measure, and minimises the first and then the second. What
it proves optimal is a point of the front, whatever the other steps find. The next ceiling is one
below that point, until the point with the lowest second measure is reached. A sum over pairs is
far easier to minimise than to keep under a ceiling, so the walk takes such a measure first.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from lef.base.errors import InputError, warn
from lef.base.notebook import ShownInNotebooks
from lef.base.words import aligned, plural, printable
from lef.core.goals import PRIORITIES, Goal
from lef.core.instance import Instance, as_instance, indexed, requiring
from lef.engine.clock import Clock
from lef.engine.settings import Settings
from lef.expressions.functions import measure
from lef.expressions.language import Condition
from lef.result import Priority, Result
from lef.solving.route import begun, run

Point = tuple[int, int]
_SHARES = (0.15, 0.5, 1.0)  # of the time left, for a step; each pass repeats the unproved ones


@dataclass(frozen=True, repr=False)
class Front(ShownInNotebooks):
    """The pairs of values that no allocation beats on one measure and matches on the other.

    Attributes:
        measures: The two measures' labels.
        points: The pairs of values, by rising first value.
        results: An allocation for each point.
        proved: For each point, whether it is proved to be on the front.
        complete: Whether they all are, and it is proved that there is no other.
    """

    measures: tuple[str, ...]
    points: tuple[Point, ...]
    results: tuple[Result, ...]
    proved: tuple[bool, ...]
    complete: bool

    @property
    def verdict(self) -> str:
        """The outcome in a few sentences."""
        count = plural(len(self.points), "point")
        if not self.points:
            return "No allocation exists." if self.complete else "The search found no allocation."
        if self.complete:
            only = " One allocation is best on both measures." * (len(self.points) == 1)
            return f"The front has {count}, and that is proved.{only}"
        return (
            f"The search stopped early, with {count}, of which it proved {sum(self.proved):,} to "
            "be on the front. Any other may be beaten, and further points may exist."
        )

    def to_dict(self) -> dict[str, Any]:
        """The structure that `lef front --json` prints."""
        return {
            "format": 1,
            "measures": list(self.measures),
            "complete": self.complete,
            "points": [list(point) for point in self.points],
            "proved": list(self.proved),
            "results": [result.to_dict() for result in self.results],
        }

    def __str__(self) -> str:
        return "\n".join([self.verdict, *(["", *aligned(as_cells(self))] if self.points else [])])

    def __repr__(self) -> str:
        return f"<Front: {plural(len(self.points), 'point')}{', incomplete' * (not self.complete)}>"


def as_cells(found: Front) -> list[list[str]]:
    """The points as a table, with a header."""
    rows = zip(found.points, found.proved, strict=True)
    cells = [[f"{x:,}", f"{y:,}", "yes" if is_proved else "no"] for (x, y), is_proved in rows]
    return [[*map(printable, found.measures), "Proved"], *cells]


def front(
    instance: Instance,
    measures: str | Iterable[Any],
    *,
    time_limit: float | None = None,
    backend: str = "auto",
    presolve: bool = True,
    relocate: bool = False,
    workers: int | None = None,
    seed: int = 0,
) -> Front:
    """What it costs on one measure to do better on another.
    Arguments that are not listed are as for `solve`.

    Args:
        instance: The instance. As many agents as possible are placed, unless `unplaced` is one of
            the measures.
        measures: Two measures, as `minimise` takes them.
        time_limit: In seconds, for the whole front. Ctrl-C also ends the search.
        backend: Any exact backend.

    >>> rivals = Instance({"Ann": ["a", "b", "c"], "Bo": ["a", "c", "b"]})
    >>> front(rivals, ["total_envy", "total_rank"]).points
    ((0, 2), (1, 1))
    """
    goal, clock = Goal.of(PRIORITIES, relocate, None, measures), Clock(time_limit)
    if len(goal.labels) != 2:
        raise InputError(
            f"a front needs two measures, not {len(goal.labels)}; give two, as in "
            "total_envy,total_rank"
        )
    if as_instance(instance).strict_priority:
        warn("the strict priority is ignored by a front, which has only its two measures")
        instance = instance.replace(strict_priority=False)
    settings = Settings.of(backend, presolve, workers, seed)
    walk = _Walk(instance, goal, settings, clock)
    with clock.catching_interrupt():
        return walk.front(is_complete=any(map(walk.run, _SHARES)))


def _reversed(goal: Goal) -> Goal:
    return replace(goal, minimise=goal.minimise[::-1])


class _Walk:
    def __init__(self, instance: Instance, goal: Goal, settings: Settings, clock: Clock) -> None:
        self._instance, self._asked, self._settings, self._clock = instance, goal, settings, clock
        priorities = goal.priorities(indexed(instance))
        first, second = map(priorities.is_sum_over_pairs, priorities.names[-2:])
        self._goal = _reversed(goal) if second and not first else goal
        self._steps: dict[int | None, Result] = {}  # by ceiling
        self._far_end: Result | None = None  # with the lowest second measure

    def run(self, share: float) -> bool:
        """One pass over the front. True if that proves all of it."""
        near_end = self._step(None, share)
        if near_end.allocation is None:
            return near_end.status == "infeasible"
        if self._far_end is None or self._far_end.status != "optimal":
            start = self._far_end or near_end
            self._far_end = self._solve(self._instance, _reversed(self._goal), share, start)
        step, is_proved = near_end, self._far_end.status == "optimal"
        while self._point(step)[1] > self._point(self._far_end)[1]:
            is_proved &= step.status == "optimal"
            if self._clock.expired:
                return False
            step = self._step(self._point(step)[1] - 1, share)
        return is_proved and step.status == "optimal"

    def _step(self, ceiling: int | None, share: float) -> Result:
        known = self._steps.get(ceiling)
        if known is not None and (known.status == "optimal" or self._clock.expired):
            return known
        instance, start = self._instance, known if known and known.allocation else None
        if ceiling is not None:
            within = (each for each in self._found() if self._point(each)[1] <= ceiling)
            start = min(within, key=lambda each: (self._unplaced(each), self._point(each)))
            instance = requiring(instance, self._conditions(ceiling, start))
        self._steps[ceiling] = self._solve(instance, self._goal, share, start)
        return self._steps[ceiling]

    def _conditions(self, ceiling: int, start: Result) -> dict[str, Condition]:
        label, own = self._goal.minimise[1]
        conditions = {"the ceiling": (measure(label) if own is None else own) <= ceiling}
        if self._instance.unplaced == "allowed" and "unplaced" not in self._goal.labels:
            conditions["as many are placed"] = measure("unplaced") <= self._unplaced(start)
        return conditions

    def _solve(self, instance: Instance, goal: Goal, share: float, start: Result | None) -> Result:
        clock = self._clock.share(share)
        return run(begun(instance, goal, clock, self._settings, None, start))

    def _found(self) -> list[Result]:
        results = (*self._steps.values(), self._far_end)
        return [each for each in results if each is not None and each.allocation is not None]

    def _unplaced(self, result: Result) -> int:
        """As far as that comes before both measures."""
        return 0 if "unplaced" in self._goal.labels else len(result.unplaced_agents)

    def _point(self, result: Result, goal: Goal | None = None) -> Point:
        labels = (goal or self._goal).labels
        first, second = (self._priority(result, label).value for label in labels)
        assert first is not None and second is not None
        return first, second

    @staticmethod
    def _priority(result: Result, label: str) -> Priority:
        return next(each for each in result.priorities or () if each.measure == label)

    def front(self, is_complete: bool) -> Front:
        """Of all that was found, whatever nothing else that was found beats."""
        found, kept = self._found(), list[Result]()
        fewest = min(map(self._unplaced, found), default=0)
        found.sort(key=lambda each: (self._point(each), each.status != "optimal"))
        for result in (each for each in found if self._unplaced(each) == fewest):
            if not kept or self._point(result)[1] < self._point(kept[-1])[1]:
                kept.append(result)
        kept.sort(key=lambda each: self._point(each, self._asked))
        proved = [result.status == "optimal" and self._places_the_most(result) for result in kept]
        results = tuple(map(self._without_its_ceiling, kept, proved))
        points = tuple(self._point(result, self._asked) for result in kept)
        return Front(self._asked.labels, points, results, tuple(proved), is_complete)

    def _places_the_most(self, result: Result) -> bool:
        """A step under a ceiling cannot prove that; only one of the ends can."""
        ends = (
            end for end in (self._steps[None], self._far_end) if end and end.status == "optimal"
        )
        return not (count := self._unplaced(result)) or count in map(self._unplaced, ends)

    def _without_its_ceiling(self, result: Result, is_proved: bool) -> Result:
        """Its bounds held only under the ceiling, so they give way to those of the two ends."""
        (first, second), (x, y) = self._asked.labels, self._point(result, self._asked)
        assert self._far_end is not None
        ends = dict(zip(self._goal.labels, (self._steps[None], self._far_end), strict=True))
        lowest, floor = (self._priority(ends[label], label).bound for label in (first, second))
        priorities = Priority(first, x, lowest), Priority(second, y, y if is_proved else floor)
        return replace(
            result,
            status="optimal" if is_proved and x == lowest else "feasible",
            reason="it is a point of the front" if is_proved else result.reason,
            instance=self._instance,
            priorities=priorities,
            history=(),
            _goal=self._asked,
        )
