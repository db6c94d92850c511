"""What the page of a result shows: in full, or only what may be sent round."""

from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup

from lef.base.errors import InputError
from lef.base.words import listing, plural
from lef.core.instance import Instance, indexed
from lef.core.network import Network
from lef.core.rows import AgentRow, allocation_rows, as_cells, places_taken
from lef.formats.spelling import natural_order
from lef.report import totals
from lef.report.details import details
from lef.report.picture import ARROWS_NEEDED, picture
from lef.result import Result, allocation_in, describe_search, measures_of, misses_in
from lef.wording.accounts import describe_measures, describe_rules
from lef.wording.summary import (
    describe_consequences,
    describe_hand_moves,
    describe_lot,
    describe_placed,
    describe_waste,
)

if TYPE_CHECKING:
    from lef.explanations.explanation import Explanation

_MOST_ROWS = 5_000
_MOST_OBJECTS = 2_000
_MOST_RULES = 100
_MOST_UNPLACED_NAMED = 100
_MOST_ENVIED_NAMED = 8


def full_page(result: Result, explanation: "Explanation | None") -> dict[str, Any]:
    instance = _instance_of(result)
    rows, network = _rows_and_network(result)
    why = []
    if explanation is not None:
        from lef.explanations.explanation import sections

        why = sections(explanation)
    headline = _headline(result, explanation)
    loads = totals.loads(instance, result.allocation or {})
    return {
        **_drawn_and_listed(result, explanation, rows, network, _MOST_ROWS),
        **_totals(result),
        "headline": headline,
        "loads": loads[:_MOST_OBJECTS],
        "empty_objects": sum(load.agents == 0 for load in loads),
        "why": why,
        "misses": _misses(result),
        "everyone_sees_everyone": network.is_complete,
        "rules": describe_rules(instance, _MOST_RULES),
        "measures": _measures(result, _MOST_ROWS),
        "details": details(instance, network, rows, list(range(min(network.size, _MOST_ROWS)))),
    }


def _measures(result: Result, most_names: int | None) -> list[str]:
    if result.allocation is None:
        return []
    return describe_measures(_instance_of(result), allocation_in(result), most_names)


def _misses(result: Result) -> list[list[str]] | None:
    if not result.allocation:
        return None
    misses = misses_in(result)
    return misses.as_cells(_MOST_ROWS) if misses.agents else None


def notebook_page(
    result: Result, explanation: "Explanation | None", most_rows: int
) -> dict[str, Any]:
    rows, network = _rows_and_network(result)
    return _drawn_and_listed(result, explanation, rows, network, most_rows)


def public_page(result: Result) -> dict[str, Any]:
    """Nothing here may come from one agent's ranking or envy. Even the order of the agents and of
    the objects could, so both are sorted by name."""
    instance = _instance_of(result)
    allocation, placement = result.allocation or {}, result.placement
    cells = [["Person", "Object", *["Seat"] * bool(placement)]]
    for agent in sorted(allocation, key=natural_order):
        seat = [placement[agent]] if placement else []
        cells.append([agent, allocation[agent] or "(unplaced)", *seat])
    taken = places_taken(instance, allocation)
    objects = [
        [item, f"{taken[item]:,}", f"{instance.capacities.get(item, 1):,}"]
        for item in sorted(instance.objects, key=natural_order)
    ]
    headline = [describe_placed(allocation) if allocation else "No allocation was found."]
    return {
        "bars": totals.choices_received(instance, allocation) if allocation else None,
        "headline": headline,
        "lot": "" if result.seed is None else describe_lot(result.seed),
        "cells": cells,
        "rules": describe_rules(instance, _MOST_RULES, is_public=True),
        "measures": _measures(result, None),
        "objects": [
            ["Object", "Places taken" if instance.sizes else "People", "Capacity"],
            *objects,
        ],
    }


def _instance_of(result: Result) -> Instance:
    if result.instance is None:
        raise InputError("a report needs the result's instance; use the result that solve returned")
    return result.instance


def _outcome(result: Result) -> str:
    """Of a result that has an allocation, in figures alone."""
    assert result.allocation is not None
    assert result.metrics is not None
    envious = result.metrics.envious_agents
    envy = plural(envious, "person envies", "people envy") if envious else "Nobody envies"
    return f"{describe_placed(result.allocation)} {envy} a neighbour."


def _headline(result: Result, explanation: "Explanation | None") -> list[str]:
    """The verdict, and any lines under it."""
    if result.allocation is None and explanation is not None and explanation.conflict is not None:
        return explanation.headline.split("\n")
    if result.allocation is None or result.priorities is None:
        return [result.verdict]
    instance = _instance_of(result)
    lines = describe_consequences(allocation_in(result), measures_of(result))
    misses = misses_in(result)
    waste = describe_waste(instance, result.allocation, misses)
    return [_outcome(result), *describe_hand_moves(misses), *waste, *lines]


def _totals(result: Result) -> dict[str, Any]:
    instance, allocation = _instance_of(result), result.allocation
    return {
        "result": result,
        "instance": instance,
        "bars": totals.choices_received(instance, allocation) if allocation else None,
        "proofs": describe_search(result) if allocation and result.priorities else [],
        "unplaced": len(result.unplaced_agents),
        "unplaced_names": listing(result.unplaced_agents, _MOST_UNPLACED_NAMED),
    }


def _rows_and_network(result: Result) -> tuple[list[AgentRow], Network]:
    """Every agent's row, if there is an allocation, and the network among the agents as seated."""
    instance, placement = _instance_of(result), result.placement
    data, seats = indexed(instance), None
    if placement is not None:
        seats = np.array([data.vertex_names.positions[placement[a]] for a in instance.agents])
    if result.allocation is None:
        return [], data.network
    rows = allocation_rows(instance, result.allocation, placement, envy_of_first=_MOST_ROWS)
    return rows, data.network.seated(seats)


def _drawn_and_listed(
    result: Result,
    explanation: "Explanation | None",
    rows: list[AgentRow],
    network: Network,
    most_rows: int,
) -> dict[str, Any]:
    instance = _instance_of(result)
    position = indexed(instance).agent_names.positions
    arrows: dict[int, list[int]] = {}
    for row in rows:
        if row.envies:
            arrows[position[row.agent]] = [position[other] for other in row.envies[:ARROWS_NEEDED]]
    if not rows and explanation is not None and explanation.conflict is not None:
        for tail, head in explanation.conflict.arcs:
            arrows.setdefault(position[tail], []).append(position[head])
    envious = result.metrics.envious_agents if result.metrics else len(arrows)
    return {
        "picture": Markup(picture(instance, network, rows, arrows, envious)),
        "cells": as_cells(rows[:most_rows], _MOST_ENVIED_NAMED) if rows else None,
        "hidden_rows": max(0, len(rows) - most_rows),
    }
