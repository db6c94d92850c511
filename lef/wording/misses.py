"""What stood in the way of someone's choices: of all of them, or of one with a free place."""

from collections import defaultdict

import numpy as np

from lef.base.words import listing, printable, sentence
from lef.core.instance import Instance
from lef.core.measures import entry_of
from lef.core.moves import Moves, Obstacle
from lef.core.positions import NOBODY
from lef.core.valuation import Valuation

_MOST_CHOICES_TOLD = 30
_MOST_NAMED = 8


class Misses:
    """Each obstacle is what would stop the person from moving there alone."""

    def __init__(self, instance: Instance, valuation: Valuation, by_hand: tuple[str, ...]) -> None:
        """`by_hand` are those whom the organiser moved."""
        self.by_hand = by_hand
        self._instance, self._moves = instance, Moves(valuation)
        self._data = data = valuation.data
        self._objects, self._allocation = valuation.objects, data.named(valuation.objects)
        self._load = np.bincount(self._objects, minlength=len(instance.objects) + 1)
        got_none = (data.own_ranks(self._objects) == data.list_lengths) & (data.list_lengths > 0)
        is_unplaced = self._objects == len(instance.objects)
        self.agents = [instance.agents[at] for at in np.flatnonzero(got_none | is_unplaced)]

    def as_cells(self, most: int | None = None) -> list[list[str]]:
        """A header, and a row for each person."""
        rows = ([a, self._allocation[a] or "(unplaced)", self.why(a)] for a in self.agents[:most])
        return [["Person", "Got", "Why"], *rows]

    def why(self, name: str) -> str:
        data = self._data
        agent = data.agent_names.position(name)
        if name in self.by_hand:
            return "They were moved by hand."
        if data.fixed[agent] != NOBODY:
            return f"They are fixed to {data.object_labels[data.fixed[agent]]}."
        listed = data.rankings.listed_by(agent)[0][: data.list_lengths[agent]].tolist()
        if not listed:
            return sentence(f"they listed nothing, and {self._why_nothing_else()}")
        by_obstacle = defaultdict(list)
        for item in listed[:_MOST_CHOICES_TOLD]:
            by_obstacle[self._obstacle(agent, item)].append(data.object_labels[item])
        parts = [
            f"{listing(names, _MOST_NAMED)} {'was' if len(names) == 1 else 'were'} {obstacle}"
            for obstacle, names in by_obstacle.items()
        ]
        first = f"first {_MOST_CHOICES_TOLD} " if len(listed) > _MOST_CHOICES_TOLD else ""
        return f"Of their {first}choices, {'; '.join(parts)}."

    def what_holds_back(self, name: str) -> str | None:
        """As a clause, for the best free place that the person would rather have."""
        data = self._data
        agent = data.agent_names.position(name)
        rank = data.rank_of(np.array(agent), self._objects[agent])
        better = data.rankings.listed_by(agent)[0][: min(rank, data.list_lengths[agent])]
        better = better[data.allows(np.array(agent), better)]
        is_free = self._load[better] < data.capacity[better]
        obstacles = [self._moves.obstacle(agent, item) for item in better[is_free].tolist()]
        return _clause(obstacles[0]) if obstacles and obstacles[0] and all(obstacles) else None

    def _why_nothing_else(self) -> str:
        if self._data.listed_only:
            return "nobody may get what they did not list"
        real = len(self._instance.objects)
        are_full = (self._load[:real] >= self._data.capacity[:real]).all()
        return "every place was taken" if are_full else "the free places were ruled out"

    def _obstacle(self, agent: int, item: int) -> str:
        """It completes the sentence "Kiln was …"."""
        data, load = self._data, self._load[item]
        if not data.capacity[item]:
            return "closed"
        if not data.allows(np.array(agent), np.array(item)):
            return "ruled out for them"
        if load >= data.capacity[item]:
            return "full"
        if load == 0 and data.min_sizes[item] > 1:
            return "closed for want of people"
        obstacle = self._moves.obstacle(agent, item)
        if obstacle is None and self.by_hand:
            return "free after the moves by hand"
        if obstacle is None:
            return "free, but the priorities counted against it"
        if isinstance(obstacle, str):
            return f"free, but {_clause(obstacle)}"
        return f"ruled out, as {_clause(obstacle)}"


def _clause(obstacle: Obstacle) -> str:
    if isinstance(obstacle, str):
        return f"the move would raise {printable(entry_of(obstacle).words)}"
    return obstacle.sentence
