"""Conflicts and repairs in words, as sections that the terminal and the page both show."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from lef.base.words import called, capitalised, listing, plural, sentence
from lef.explanations.argument import is_told
from lef.explanations.demands import RuleSet
from lef.explanations.repairs import Repair

_MOST_NAMES = 12
_MOST_EDGES = 20
_MOST_CONFLICT_LINES = 30


class Section(NamedTuple):
    heading: str
    lines: list[str]
    is_numbered: bool = False


def as_text(opening: str, sections: list[Section]) -> str:
    blocks = [opening]
    for heading, lines, is_numbered in sections:
        if is_numbered:
            width = len(str(len(lines)))
            lines = [f"{number:>{width}}. {line}" for number, line in enumerate(lines, 1)]
        blocks.append("\n".join([f"{heading}:", *(f"  {line}" for line in lines)]))
    return "\n\n".join(blocks)


def cause_of(conflict: RuleSet) -> str:
    """A clause that sums a conflict up, and names no agent outside it."""
    watchers = list(dict.fromkeys(tail for tail, _ in conflict.arcs))
    side_constraints = len(conflict) - len(conflict.arcs)
    if not watchers:
        if side_constraints == 1:
            return "one of the side constraints cannot be kept"
        if side_constraints:
            return f"there are {side_constraints:,} side constraints that cannot all be kept"
        return "the objects that the agents may get have too few places"
    who = called("agent", watchers, most=_MOST_NAMES)
    if len(watchers) == 1:
        clause = f"there is no way to keep {who} free of envy"
    elif len(watchers) == 2:
        clause = f"at least one of {who} will envy a neighbour"
    else:
        clause = f"at least one of these {len(watchers):,} agents will envy a neighbour"
    if side_constraints:
        clause += f", given {plural(side_constraints, 'side constraint')}"
    return clause if len(watchers) <= 2 else f"{clause}: {who}"


def conflict_sections(
    conflict: RuleSet, minimal: bool | None, steps: tuple[str, ...]
) -> list[Section]:
    why = Section("Why", list(steps), is_numbered=is_told(steps))
    if not conflict:
        return [why]
    lines = [f"{capitalised(clause)}." for clause in _requirements(conflict)]
    if (hidden := len(lines) - _MOST_CONFLICT_LINES) > 0:
        lines[_MOST_CONFLICT_LINES:] = [f"There are {hidden:,} more lines, which --json gives."]
    lines += [sentence(rule.sentence) for rule in conflict.of_all_kinds]
    if len(conflict) == 1:
        lines.append("This requirement cannot be met.")
    elif minimal:
        lines.append(
            f"These {len(conflict):,} requirements cannot all be met, but any "
            f"{len(conflict) - 1:,} of them can."
        )
    else:
        lines.append(
            f"These {len(conflict):,} requirements cannot all be met. The time ran out before it "
            "was minimal, so a longer time limit may give a smaller conflict."
        )
    return [Section("The conflict", lines), why]


def clauses_of(demands: RuleSet) -> list[str]:
    return [*_requirements(demands), *(rule.sentence for rule in demands.of_all_kinds)]


def _requirements(demands: RuleSet) -> Iterator[str]:
    """Those of arcs and pairs, as clauses."""
    seen = defaultdict(list)
    for tail, head in demands.arcs:
        seen[tail].append(head)
    for tail, heads in seen.items():
        yield f"{called('agent', [tail])} must not envy {called('agent', heads, 'or', _MOST_NAMES)}"
    for agent, item in demands.fixed:
        yield f"{called('agent', [agent])} is fixed to {called('object', [item])}"
    for agent, item in demands.forbidden:
        yield f"{called('object', [item])} is forbidden to {called('agent', [agent])}"


def repair_section(repairs: Mapping[str, Repair], has_side_constraints: bool) -> Section:
    """The changes that work come first."""
    cut, drop, moved = repairs["cut"], repairs["drop"], repairs["relocation"]
    lines = [(cut, _about_edges(cut)), (moved, _about_relocation(moved))]
    if has_side_constraints:
        lines.insert(1, (drop, _about_side_constraints(drop)))
    lines.sort(key=lambda line: line[0].allocation is None)
    return Section("What would help", [text for _, text in lines])


def _about_edges(cut: Repair) -> str:
    if cut.status == "infeasible":
        return "Removing edges from the network would not be enough."
    if not cut.allocation:
        return "It is not known whether removing edges would be enough."
    edges = [f"{called('agent', [tail])} – {called('agent', [head])}" for tail, head in cut.edges]
    count = plural(len(edges), "edge")
    return f"Remove {count} from the network: {listing(edges, _MOST_EDGES)}.{_is_least(cut)}"


def _about_side_constraints(drop: Repair) -> str:
    if drop.status == "infeasible":
        return "Dropping side constraints would not be enough."
    if not drop.dropped:
        return "It is not known whether dropping side constraints would be enough."
    clauses = clauses_of(drop.dropped)
    count = plural(len(drop.dropped), "side constraint")
    return f"Drop {count}: {'; '.join(clauses)}.{_is_least(drop)}"


def _is_least(repair: Repair) -> str:
    return " No fewer will do." if repair.status == "optimal" else " Fewer might be enough."


def _about_relocation(moved: Repair) -> str:
    if moved.status == "infeasible":
        return "Moving agents to other places in the network would not be enough."
    if moved.status == "unknown":
        return "The time ran out before it was known whether moving agents would be enough."
    return "Move agents to other places in the network, by solving with --relocate."
