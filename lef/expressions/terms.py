"""The leaves of the tree: what an expression can say about an allocation."""

from collections.abc import Sequence

from lef.expressions.gates import Linear
from lef.expressions.node import Flattener, MiniZincNames, Node, Valuation
from lef.expressions.pairs import Block

Several = tuple[str, ...]


def _written(names: Sequence[str]) -> str:
    return repr(names[0] if len(names) == 1 else list(names))


class OnPairs(Node):
    """A term that is one block of weights on pairs."""

    block: Block

    def flat(self, into: Flattener) -> Linear:
        return into.pairs([self.block])


class Gets(OnPairs):
    def __init__(self, agents: Several, objects: Several) -> None:
        self.agents, self.objects, self.block = agents, objects, Block(1, agents, objects)

    def value(self, at: Valuation) -> int:
        return at.how_many_get(self.agents, self.objects)

    def text(self, prefix: str) -> str:
        return f"{prefix}gets({_written(self.agents)}, {_written(self.objects)})"

    def minizinc(self, names: MiniZincNames) -> str:
        if len(self.agents) == 1:
            return f"bool2int(gets[{names.agent(self.agents[0])}] in {names.objects(self.objects)})"
        return f"how_many_get({names.agents(self.agents)}, {names.objects(self.objects)})"


class Rank(OnPairs):
    def __init__(self, agent: str) -> None:
        self.agent, self.block = agent, Block(1, (agent,), None)

    def value(self, at: Valuation) -> int:
        return at.rank(self.agent, at.object_of(self.agent))

    def text(self, prefix: str) -> str:
        return f"{prefix}rank({self.agent!r})"

    def minizinc(self, names: MiniZincNames) -> str:
        return f"own_rank[{names.agent(self.agent)}]"


class Load(Node):
    def __init__(self, objects: Several) -> None:
        self.objects = objects

    def value(self, at: Valuation) -> int:
        return sum(map(at.load, self.objects))

    def flat(self, into: Flattener) -> Linear:
        return into.load(self.objects)

    def text(self, prefix: str) -> str:
        return f"{prefix}load({_written(self.objects)})"

    def minizinc(self, names: MiniZincNames) -> str:
        return f"agents_with({names.objects(self.objects)})"


class _OfTwoAgents(Node):
    function: str
    in_minizinc: str

    def __init__(self, agent: str, other: str) -> None:
        self.agent, self.other = agent, other

    def text(self, prefix: str) -> str:
        return f"{prefix}{self.function}({self.agent!r}, {self.other!r})"

    def minizinc(self, names: MiniZincNames) -> str:
        return f"{self.in_minizinc}({names.agent(self.agent)}, {names.agent(self.other)})"


class Envy(_OfTwoAgents):
    function, in_minizinc = "envy", "envy_of"

    def value(self, at: Valuation) -> int:
        own, theirs = at.object_of(self.agent), at.object_of(self.other)
        return max(0, at.rank(self.agent, own) - at.rank(self.agent, theirs))

    def flat(self, into: Flattener) -> Linear:
        return into.largest([Linear(), into.rank_gap(self.agent, self.other)])


class RankFor(_OfTwoAgents):
    """An agent's rank for what another gets."""

    def value(self, at: Valuation) -> int:
        return at.rank(self.agent, at.object_of(self.other))

    def flat(self, into: Flattener) -> Linear:
        return into.rank_for(self.agent, self.other)

    def text(self, prefix: str) -> str:
        return f"{prefix}rank({self.agent!r}, of={self.other!r})"

    def minizinc(self, names: MiniZincNames) -> str:
        return f"rank[{names.agent(self.agent)}, gets[{names.agent(self.other)}]]"


class Shares(_OfTwoAgents):
    is_condition = True
    function = in_minizinc = "shares"

    def value(self, at: Valuation) -> int:
        own = at.object_of(self.agent)
        return int(own is not None and own == at.object_of(self.other))

    def flat(self, into: Flattener) -> Linear:
        return into.same_object(self.agent, self.other)


class Sees(_OfTwoAgents):
    is_condition = True
    function = in_minizinc = "sees"

    def value(self, at: Valuation) -> int:
        return int(at.sees(self.agent, self.other))

    def flat(self, into: Flattener) -> Linear:
        return into.in_view(self.agent, self.other)


class Sits(Node):
    is_condition = True

    def __init__(self, agent: str, seats: Several) -> None:
        self.agent, self.seats = agent, seats

    def value(self, at: Valuation) -> int:
        return int(at.seat_of(self.agent) in self.seats)

    def flat(self, into: Flattener) -> Linear:
        return into.on_seats(self.agent, self.seats)

    def text(self, prefix: str) -> str:
        return f"{prefix}sits({self.agent!r}, {_written(self.seats)})"

    def minizinc(self, names: MiniZincNames) -> str:
        return f"(seat_of({names.agent(self.agent)}) in {names.seats(self.seats)})"


class Measure(Node):
    def __init__(self, name: str) -> None:
        self.name = name

    def value(self, at: Valuation) -> int:
        return at.measure(self.name)

    def flat(self, into: Flattener) -> Linear:
        return into.measure(self.name)

    def text(self, prefix: str) -> str:
        return f"{prefix}measure({self.name!r})"

    def minizinc(self, names: MiniZincNames) -> str:
        return names.measure(self.name)


class IsParetoOptimal(Node):
    """Users cannot write this. The models can require it, and cannot tell that it fails."""

    is_condition = True

    def value(self, at: Valuation) -> int:
        return int(at.is_pareto_optimal())

    def flat(self, into: Flattener) -> Linear:
        return into.priced()

    def text(self, prefix: str) -> str:
        return "pareto_optimal"

    def minizinc(self, names: MiniZincNames) -> str:
        return "is_pareto_optimal()"
