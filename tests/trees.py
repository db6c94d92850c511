"""Random expressions as nested tuples, with their meaning written out plainly beside the `lef`
expression that each stands for."""

import math
import operator
from itertools import permutations, product

from brute import ALL_MEASURES, Brute
from strategies import any_instance, with_extras, with_scale

import lef
from lef.core.measures.of_people import imbalance, moves, without_friend

COMPARISONS = {name: getattr(operator, name) for name in ("eq", "ne", "lt", "le", "gt", "ge")}
ARITHMETIC = {"add": operator.add, "sub": operator.sub, "mul": operator.mul}
ARITHMETIC |= {"floordiv": operator.floordiv, "abs": abs, "neg": operator.neg}
PLAIN = COMPARISONS | ARITHMETIC | {
    "maximum": lambda *values: max(values),
    "minimum": lambda *values: min(values),
    "all_of": lambda *values: all(values),
    "any_of": lambda *values: any(values),
    "and": lambda first, second: first and second,
    "or": lambda first, second: first or second,
    "not": operator.not_,
    "implies": lambda first, second: not first or second,
    "iff": lambda first, second: bool(first) == bool(second),
}  # fmt: skip
IN_LEF = COMPARISONS | ARITHMETIC | {
    "and": operator.and_,
    "or": operator.or_,
    "not": operator.invert,
    "implies": lambda first, second: first.implies(second),
    "iff": lambda first, second: first.iff(second),
    "moves": moves,
    "imbalance": imbalance,
    "without_friend": without_friend,
}  # fmt: skip


def built(tree):
    if not isinstance(tree, tuple):
        return tree
    function = IN_LEF.get(tree[0]) or getattr(lef, tree[0])
    return function(*map(built, tree[1:]))


class Meaning:
    """What trees come to in one instance, which has some `measures` that are trees themselves."""

    def __init__(self, data, measures):
        self.data, self.brute, self.measures = data, Brute(data), measures

    def outcomes_of_the_data(self, relocate):
        """Each allocation that fits, with each placement."""
        brute = self.brute
        seatings = permutations(brute.seats) if relocate else [brute.seats]
        placements = [dict(zip(brute.agents, seats, strict=True)) for seats in seatings]
        return list(product(brute.allocations(place_the_most=False), placements))

    def value(self, tree, allocation, placement):
        brute = self.brute
        match tree:
            case int():
                return tree
            case str() | ("measure", _):
                name = tree if isinstance(tree, str) else tree[1]
                if name in self.measures:
                    return self.value(self.measures[name], allocation, placement)
                return brute.value(name, allocation, brute.seated_arcs(placement))
            case "gets", agents, objects:
                return sum(allocation[agent] in objects for agent in agents)
            case "rank", agent:
                return brute.rank[agent][allocation[agent]]
            case "load", objects:
                return sum(item in objects for item in allocation.values())
            case "envy", agent, other:
                ranks = brute.rank[agent]
                return max(0, ranks[allocation[agent]] - ranks[allocation[other]])
            case "shares", agent, other:
                return allocation[agent] is not None and allocation[agent] == allocation[other]
            case "sees", agent, other:
                return (placement[agent], placement[other]) in brute.arcs
            case "sits", agent, seats:
                return placement[agent] in seats
            case "moves", previous:
                return sum(allocation[agent] != item for agent, item in previous.items())
            case "without_friend", friends:
                return sum(
                    all(not allocation[a] or allocation[a] != allocation[b] for b in theirs)
                    for a, theirs in friends.items()
                    if theirs
                )
            case "imbalance", groups, objects, everyone:
                held = list(allocation.values())
                return sum(
                    max(0, sum(allocation[a] == item for a in group) - share)
                    for group, item in product(groups, objects)
                    for share in [math.ceil(len(group) * held.count(item) / everyone)]
                )
        return PLAIN[tree[0]](*(self.value(part, allocation, placement) for part in tree[1:]))


def tiny_instance(rng, relocate):
    data = any_instance(rng, 3 if relocate else 4, seats=relocate)
    data = {key: data[key] for key in data if key != "fixed" or rng.random() < 0.3}
    if rng.random() < 0.4:
        return with_extras(rng, data)
    return with_scale(rng, data) if rng.random() < 0.3 else data


class Question(Meaning):
    """A small instance with conditions and named measures, and every outcome that keeps them."""

    def __init__(self, rng, relocate=False, rule_count=None, data=None):
        super().__init__(data or tiny_instance(rng, relocate), {})
        self.rng, self.relocate = rng, relocate
        self.outcomes = self.outcomes_of_the_data(relocate)
        for number in range(rng.choice([0, 0, 1, 2])):
            self.measures[f"own {number}"] = self.number(2)
        self.rules = {}
        for number in range(rng.randint(0, 2) if rule_count is None else rule_count):
            self._add_rule(f"condition {number}")

    def _add_rule(self, name):
        """Mostly one that keeps some outcomes and not others."""
        for _ in range(6):
            tree = self.condition(self.rng.randint(1, 3))
            kept = [outcome for outcome in self.outcomes if self.value(tree, *outcome)]
            if 0 < len(kept) < len(self.outcomes):
                break
        self.rules[name], self.outcomes = tree, kept

    @property
    def instance(self):
        plain = lef.Instance.from_dict(self.data)
        rules = {name: built(tree) for name, tree in self.rules.items()}
        measures = {name: built(tree) for name, tree in self.measures.items()}
        return plain.replace(rules={**plain.rules, **rules}, measures=measures)

    def _some(self, names):
        return self.rng.sample(names, self.rng.randint(1, len(names)))

    def _agent(self):
        return self.rng.choice(self.brute.agents)

    def number(self, depth):
        rng, brute = self.rng, self.brute
        if depth == 0:
            return rng.choice([
                ("gets", self._some(brute.agents), self._some(brute.objects)),
                ("rank", self._agent()),
                ("load", self._some(brute.objects)),
                ("envy", self._agent(), self._agent()),
                ("measure", rng.choice(ALL_MEASURES)),
                ("measure", rng.choice([*self.measures, "total_envy", "envious_agents"])),
            ])  # fmt: skip

        def below():
            return self.number(rng.randrange(depth))

        def either():
            return self.condition(depth - 1) if rng.random() < 0.3 else below()

        return rng.choice([
            lambda: (rng.choice(["add", "sub"]), either(), either()),
            lambda: ("add", either(), rng.randint(-3, 3)),
            lambda: ("mul", rng.choice([-3, -1, 2, 5]), either()),
            lambda: ("mul", self.condition(depth - 1), either()),
            lambda: ("floordiv", ("sub", either(), either()), rng.randint(1, 3)),
            lambda: (rng.choice(["abs", "neg"]), ("sub", either(), either())),
            lambda: (rng.choice(["maximum", "minimum"]), below(), rng.choice([1, either()])),
            lambda: (rng.choice(["maximum", "minimum"]), either(), either(), below()),
        ])()  # fmt: skip

    def condition(self, depth):
        rng = self.rng
        if depth == 0 and rng.random() < 0.6:
            return rng.choice([
                ("shares", self._agent(), self._agent()),
                ("sees", self._agent(), self._agent()),
                ("sits", self._agent(), self._some(self.brute.seats)),
            ])  # fmt: skip
        if depth == 0 or rng.random() < 0.5:
            left = self.number(rng.randint(0, depth))
            # A value that the left side really takes, so that the comparison is a close one.
            right = self.value(left, *rng.choice(self.outcomes)) if self.outcomes else 1
            right = int(right) if rng.random() < 0.7 else self.number(0)
            return rng.choice(list(COMPARISONS)), left, right
        kind = rng.choice(["and", "or", "not", "implies", "iff", "all_of", "any_of"])
        count = {"not": 1, "all_of": rng.randint(0, 3), "any_of": rng.randint(0, 3)}.get(kind, 2)
        return kind, *(self.condition(depth - 1) for _ in range(count))

    def priorities(self):
        rng = self.rng
        choices = [self.number(rng.randint(1, 3)), self.condition(1), rng.choice(ALL_MEASURES)]
        return rng.sample([*choices, *self.measures], rng.randint(1, 2))

    def costs(self, priorities, allocation, placement):
        leading = [] if "unplaced" in priorities else ["unplaced"]
        return [self.value(tree, allocation, placement) for tree in (*leading, *priorities)]

    def check(self, result, priorities):
        """Assert that a result is an optimum, and says so."""
        if not self.outcomes:
            assert (result.status, result.allocation) == ("infeasible", None)
            return
        best = min(self.costs(priorities, *outcome) for outcome in self.outcomes)
        outcome = result.allocation, result.placement or self.outcomes[0][1]
        assert result.status == "optimal"
        assert outcome in self.outcomes
        assert self.costs(priorities, *outcome) == best
        assert [(p.value, p.bound) for p in result.priorities] == [
            (value, value) for value in best[-len(priorities) :]
        ]

    def envy_free(self):
        """The outcomes without envy, among those that place the most."""
        costs = [self.costs(["envious_agents"], *outcome) for outcome in self.outcomes]
        wanted = [min(costs, default=[0])[0], 0]
        return [
            outcome for outcome, cost in zip(self.outcomes, costs, strict=True) if cost == wanted
        ]
