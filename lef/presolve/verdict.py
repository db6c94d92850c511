"""What a shortcut can say about the question "is there an LEF allocation?"."""

from typing import NamedTuple

from lef.base.arrays import Ints
from lef.core.indexed import IndexedInstance


class Yes(NamedTuple):
    objects: Ints
    seats: Ints | None = None


class No(NamedTuple):
    reason: str


class Undecided(NamedTuple):
    why: str


Verdict = Yes | No | Undecided


def outside_the_papers_case(data: IndexedInstance) -> Undecided | None:
    """The paper's theorems assume strict, complete rankings and one object for each agent."""
    if not data.one_to_one:
        return Undecided("it needs as many objects as agents, each of capacity 1")
    if not (data.rankings.complete and data.rankings.strict):
        return Undecided("it needs complete rankings without ties")
    return None
