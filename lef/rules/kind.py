"""What a kind of rule must say about itself. Everything else works from its `counts`, or from
its `condition`."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.base.errors import InputError, located
from lef.base.names import FrozenDict, as_list
from lef.base.words import listing, quote
from lef.expressions.language import Condition, node_of
from lef.expressions.node import Node
from lef.expressions.pairs import Scope, check_term_count
from lef.rules.linear import UNBOUNDED, Counts

ANY_KIND = -1  # an agent who may join those of any other kind
_NONE = np.zeros(0, dtype=np.int64)
_NO_COUNTS = Counts(0, _NONE, _NONE, _NONE, _NONE, ((-UNBOUNDED, UNBOUNDED),))


class FlowQuota(NamedTuple):
    """Between `least` and `most` agents get one of `objects`. A flow can keep this natively."""

    objects: Ints
    least: int
    most: int


class Barrier(NamedTuple):
    """Once the `weights` of the agents on `objects` add up to `full_at`, those objects have no room
    for anyone whom it `bars`, unless that agent is on one of them already."""

    objects: Ints
    weights: Ints
    full_at: int
    bars: Bools


class Rule(ABC):
    """One rule of an instance, checked against its names."""

    key: ClassVar[str]  # the `Instance` keyword and attribute, and the key in the file format
    is_keyed: ClassVar[bool] = False  # whether each value is a name with its entry in a mapping
    file_format = 2  # the first instance format that holds the rule

    value: Any  # the rule as users give it
    counts: Counts
    condition: Node | None = None  # for a rule that is not linear, whose counts are then empty
    flow_quota: FlowQuota | None = None
    min_size: tuple[int, int] | None = None  # an object that takes this many agents, or none
    barriers: Sequence[Barrier] = ()  # how the rule counts in whether an object has room
    kinds: Ints | None = None  # each agent's, if the rule keeps every object for one kind
    public_sentence = "there are further rules"  # it names no person, column or value

    def holds_if(self, condition: Condition) -> None:
        """For a rule that is written in the modelling language."""
        self.condition, self.counts, self.file_format = node_of(condition), _NO_COUNTS, 3

    @classmethod
    @abstractmethod
    def parse(cls, given: Any, scope: Scope) -> list[Self]:
        """The rules in the keyword's value, which may also be as the file format has it."""

    @classmethod
    def collect(cls, rules: Sequence[Self]) -> Any:
        """The keyword's value for some rules."""
        values = (rule.value for rule in rules)
        return FrozenDict(values) if cls.is_keyed else tuple(values)

    @classmethod
    def to_json(cls, rules: Sequence[Self]) -> Any:
        return [list(rule.value) for rule in rules]

    @property
    @abstractmethod
    def sentence(self) -> str:
        """What the rule demands, as a clause that starts with a word of ours."""

    def complaint(self, values: Ints) -> str:
        """What is wrong with an allocation that breaks the rule, and has these counts."""
        return f"this rule is broken: {self.sentence}"


class GroupRule(Rule):
    """A rule about a group of agents."""

    def __init__(self, names: Iterable[Any], scope: Scope) -> None:
        self.value = tuple(dict.fromkeys(map(scope.agents.checked, names)))
        if len(self.value) < 2:
            raise InputError(f"a group needs two different agents, not {quote(list(self.value))}")
        self.members = np.array([scope.agents.position(name) for name in self.value])
        self.object_count = len(scope.objects)
        check_term_count(2 * len(self.members) * self.object_count)
        self.counts = self.lower()

    @classmethod
    def parse(cls, given: Any, scope: Scope) -> list[Self]:
        rules, terms = [], 0
        for number, group in enumerate(as_list(given, "a list of groups of agents"), 1):
            with located(f"group {number}"):
                rules.append(cls(as_list(group, "a list of agents"), scope))
            terms += len(rules[-1].counts.rows)
            check_term_count(terms)
        return rules

    @abstractmethod
    def lower(self) -> Counts: ...

    @property
    def who(self) -> str:
        return f"the agents {listing(self.value, 12)}"
