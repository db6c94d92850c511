"""Values and rules as MiniZinc text. MiniZinc counts from 1."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from lef.expressions.pairs import EVERYONE
from lef.rules.kind import Rule
from lef.rules.linear import Counts

Values = Iterator[tuple[str, object]]  # the parameters of a data file
_WIDTH = 100
_WORD = re.compile(r'(?:"(?:\\.|[^"\\])*"|[^ "])+')  # a string is never split
_ESCAPES = {code: f"\\x{code:02x}" for code in range(1, 32)} | {
    0: "\ufffd",  # MiniZinc's strings end at a NUL
    ord("\\"): "\\\\",
    ord('"'): '\\"',
    ord("\n"): "\\n",
    ord("\t"): "\\t",
}


def array(values: Iterable[object]) -> str:
    return f"[{', '.join(map(str, values))}]"


def matrix(rows: list[list[int]]) -> str:
    return "[|\n  " + " |\n  ".join(", ".join(map(str, row)) for row in rows) + " |]"


def minizinc_set(positions: Iterable[int]) -> str:
    return "{" + ", ".join(str(position + 1) for position in sorted(positions)) + "}"


def sets(members: Iterable[list[int]]) -> str:
    lines = (f"\n  {minizinc_set(row)}" for row in members)
    return f"[{','.join(lines)}\n]"


def string(name: str) -> str:
    return f'"{name.translate(_ESCAPES)}"'


def strings(names: Iterable[str]) -> str:
    return array(map(string, names))


def wrapped(code: str) -> str:
    lines = [""]
    for word in _WORD.findall(code):
        if lines[-1] and len(lines[-1]) + len(word) >= _WIDTH:
            lines.append(" ")
        lines[-1] += f" {word}"
    return "\n".join(lines).lstrip()


def constraints_of(rule: Rule, agent_count: int) -> Iterator[str]:
    """The rule as its weighted counts."""
    for row in range(rule.counts.size):
        total = _weighted_count(rule.counts, row)
        times = np.where(rule.counts.agents == EVERYONE, agent_count, 1)
        beyond = int(np.abs(rule.counts.weights * times).sum()) + 1  # Gecode has no infinity
        ranges = np.clip(rule.counts.intervals, -beyond, beyond).tolist()
        yield f"{total} in {' union '.join(f'{low}..{high}' for low, high in ranges)}"


def _weighted_count(counts: Counts, row: int) -> str:
    objects = defaultdict(list)
    for term in np.flatnonzero(counts.rows == row):
        objects[int(counts.agents[term]), int(counts.weights[term])].append(counts.objects[term])
    terms = []
    for (agent, weight), items in objects.items():
        members = minizinc_set(items)
        count = (
            f"agents_with({members})" if agent == EVERYONE else f"(gets[{agent + 1}] in {members})"
        )
        terms.append(f"{weight} * {count}")
    return f"({' + '.join(terms) or 0})" if len(terms) < 4 else f"sum({array(terms)})"
