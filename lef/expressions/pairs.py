"""Weights on pairs of agent and object: the part of an expression that is linear."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lef.base import limits
from lef.base.arrays import Bools, Ints
from lef.base.errors import InputError
from lef.base.names import Names

EVERYONE = -1  # in place of an agent: the term counts all who get its object
LARGEST_SUM = 10**9  # of a linear rule's weights; Gecode's integers end at 2³¹
_FEW_PAIRS = 64  # up to here, a list is quicker than NumPy


class Listed(NamedTuple):
    """The objects that an agent listed, best first, with its ranks on the instance's scale."""

    objects: Ints
    ranks: Ints
    unlisted_rank: int


@dataclass(frozen=True)
class Scope:
    """What rules may speak of."""

    agents: Names
    objects: Names
    listed: Callable[[int], Listed]
    has_scale: bool
    sizes: Ints  # how many places each agent takes
    places: Ints  # how many each object has

    @cached_property
    def everyone(self) -> Bools:
        return np.ones(len(self.agents), dtype=bool)

    @cached_property
    def has_sizes(self) -> bool:
        return bool((self.sizes > 1).any())


class Block(NamedTuple):
    """`weight` for each pair made among `agents` and `objects`; or with no objects, for each
    unit of the one agent's own rank."""

    weight: int
    agents: tuple[str, ...]
    objects: tuple[str, ...] | None

    @property
    def size(self) -> int:
        return len(self.agents) * len(self.objects or ())


class Terms(NamedTuple):
    """An expression by position: a weight for each of some pairs, and a constant."""

    agents: Ints
    objects: Ints
    weights: Ints
    constant: int


def terms_of(blocks: Iterable[Block], scope: Scope) -> Terms:
    """A rank is that of an unlisted object, less what each listed object saves on it. It is then
    right for unlisted objects and for unplaced agents, and needs no terms there."""
    blocks = list(blocks)
    check_term_count(sum(block.size for block in blocks))
    few: list[tuple[int, int, int]] = []
    many, constant, largest = [], 0, 0
    for weight, agent_names, object_names in blocks:
        agents = list(map(scope.agents.position, agent_names))
        if object_names is None:
            listed = scope.listed(agents[0])
            objects = listed.objects.tolist()
            units = [rank - listed.unlisted_rank for rank in listed.ranks.tolist()]
            constant += weight * listed.unlisted_rank
            largest += abs(weight) * listed.unlisted_rank
        else:
            objects = list(map(scope.objects.position, object_names))
            units = [1] * len(objects)
            largest += abs(weight) * len(agents) * bool(objects)
        if largest > LARGEST_SUM:
            raise InputError(f"the weights add up to more than {LARGEST_SUM:,}; scale them down")
        weights = [weight * unit for unit in units]
        if len(agents) * len(objects) <= _FEW_PAIRS:
            few += [(a, *term) for a in agents for term in zip(objects, weights, strict=True)]
        else:
            block = np.broadcast_arrays(np.array(agents)[:, None], objects, weights)
            many.append(np.reshape(block, (3, -1)))
    columns = np.hstack([np.array(few, dtype=np.int64).reshape(-1, 3).T, *many])
    return merged(Terms(columns[0], columns[1], columns[2], constant), len(scope.objects))


def merged(terms: Terms, object_count: int) -> Terms:
    """With each pair once, in order, and no weight of 0."""
    keys, positions = np.unique(terms.agents * object_count + terms.objects, return_inverse=True)
    totals = np.zeros(len(keys), dtype=np.int64)
    np.add.at(totals, positions, terms.weights)
    agents, objects = np.divmod(keys[totals != 0], max(1, object_count))
    return Terms(agents, objects, totals[totals != 0], terms.constant)


def check_term_count(count: int) -> None:
    if count > limits.RULE_TERMS:
        raise InputError(
            f"these rules involve more than the limit of {limits.RULE_TERMS:,} agent–object "
            "pairs; use fewer rules, or fewer objects"
        )
