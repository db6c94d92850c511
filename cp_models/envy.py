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
    for sighting in sightings:
        is_worse = ladder[sighting.clash_level]
        if sighting.exclusive:
            builder.at_most_one([*sighting.holders, is_worse])
        else:
            builder.none_of(sighting.holders, when=[is_worse])
