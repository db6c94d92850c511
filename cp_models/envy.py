"""The at-most-one encoding of "no envy".

For an agent and an object, at most one of these holds: some neighbour has the object, or the
agent has something worse.
"""

from collections.abc import Iterable, Sequence

from cp_models.allocation import Allocation
from cp_models.builder import Builder
from cp_models.sightings import Sighting


def forbid_envy(allocation: Allocation, sightings: Iterable[Sighting]) -> None:
    forbid_clashes(allocation.builder, sightings, allocation.reaches)


def forbid_clashes(builder: Builder, sightings: Iterable[Sighting], ladder: Sequence[int]) -> None:
    for _, _, _, level, exclusive, holders, _ in sightings:
        if exclusive:
            builder.at_most_one([*holders, ladder[level]])
        else:
            builder.none_of(holders, when=[ladder[level]])
