"""The tables that a result is written as."""

from collections.abc import Mapping
from typing import Any

from lef.base.errors import InputError
from lef.base.words import quote
from lef.core.instance import Instance
from lef.core.rows import AgentRow, allocation_rows, as_cells
from lef.result import Result, misses_in
from lef.wording.summary import MOST_REASONS

Cells = list[list[Any]]
Carried = Mapping[str, Mapping[str, object]]  # by header, and then by agent
_MOST_ENVIED = 200


def check_carried(carried: Carried) -> None:
    """A second column of one name would be misread when the table is checked."""
    for name in carried:
        if name.casefold() in ("agent", "object", "seat"):
            raise InputError(f"the output has its own column {quote(name)}; rename yours")


def sheets_of(result: Result, carried: Carried) -> dict[str, Cells]:
    """A workbook's sheets, by title. The first is also the table for CSV."""
    assert result.instance is not None
    assert result.allocation is not None
    check_carried(carried)
    rows = allocation_rows(result.instance, result.allocation, result.placement)
    by_person = _by_person(rows, carried)
    if result.seed is None:
        return {"Allocation": by_person, "Summary": _figures(result)}
    return {
        "By person": by_person,
        "By object": _by_object(result.instance, rows, carried),
        "Summary": [["Summary"], *([line] for line in result.summary), *_further_reasons(result)],
    }


def _further_reasons(result: Result) -> Cells:
    """The summary itself tells only the first few people why they got nothing that they listed."""
    misses = misses_in(result)
    rest = [[f"{agent}: {misses.why(agent)}"] for agent in misses.agents[MOST_REASONS:]]
    return [[""], ["The reasons for the others:"], *rest] if rest else []


def _by_person(rows: list[AgentRow], carried: Carried) -> Cells:
    header, *lines = as_cells(rows, _MOST_ENVIED)
    cells = ([*line, *_of(row, carried)] for row, line in zip(rows, lines, strict=True))
    return [[*header, *carried], *cells]


def _by_object(instance: Instance, rows: list[AgentRow], carried: Carried) -> Cells:
    """A row for each agent, so that the sheet can be filtered; and one for each empty object."""
    holders: dict[str | None, list[AgentRow]] = {item: [] for item in (*instance.objects, None)}
    for row in rows:
        holders[row.item].append(row)
    cells: Cells = [["Object", "Places", "Taken", "Agent", "Choice", *carried]]
    for item, group in holders.items():
        taken = sum(instance.sizes.get(row.agent, 1) for row in group)
        start = [item, instance.capacities.get(item, 1), taken] if item else ["", "", ""]
        cells += [[*start, row.agent, row.choice, *_of(row, carried)] for row in group]
        if item and not group:
            cells.append([*start, *[""] * (2 + len(carried))])
    return cells


def _of(row: AgentRow, carried: Carried) -> list[object]:
    return [column.get(row.agent, "") for column in carried.values()]


def _figures(result: Result) -> Cells:
    facts = {"verdict": result.verdict, "status": result.status, **(result.metrics or {})}
    facts |= {priority.measure: priority.value for priority in result.priorities or ()}
    return [["Problem", result.problem], *([key, value] for key, value in facts.items())]
