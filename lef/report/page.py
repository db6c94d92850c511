"""One self-contained HTML page for a result or a comparison."""

import os
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup

from lef.base.errors import InputError
from lef.base.words import ordinal
from lef.core.instance import Instance, indexed
from lef.core.result import Result
from lef.core.rows import Row, allocation_rows, as_cells, listed_ranks
from lef.formats.output import write_atomically
from lef.report.chart import draw, solved_against_time
from lef.report.picture import MOST_AGENTS, picture
from lef.report.rendering import render
from lef.rules import sentences

if TYPE_CHECKING:
    from lef.experiments.comparison import Comparison
    from lef.explanations.explanation import Explanation

_MOST_ROWS = 5_000
_NOTEBOOK_ROWS = 40
_MOST_BARS = 10
_MOST_RULES = 100
_LONGEST_RANKING = 500


def write_report(
    subject: "Result | Comparison",
    path: str | os.PathLike[str],
    explanation: "Explanation | None" = None,
) -> None:
    """Write one HTML page that needs no network.

    Args:
        subject: A result or a comparison.
        path: The file to write.
        explanation: What `explain` returned, for a result's page to show.
    """
    page = (
        _result_page(subject, explanation)
        if isinstance(subject, Result)
        else render("comparison.html.j2", **_comparison_parts(subject))
    )
    write_atomically(Path(path), page.encode())


def notebook_view(result: object) -> str | None:
    if not isinstance(result, Result) or result.instance is None:
        return None
    return render("notebook.html.j2", **_result_parts(result, _NOTEBOOK_ROWS, None))


def _result_parts(
    result: Result, most_rows: int, explanation: "Explanation | None"
) -> dict[str, Any]:
    if (instance := result.instance) is None:
        raise InputError("a report needs the result's instance; use the result that solve returned")
    allocation, size = result.allocation, len(instance.agents)
    most = size if size <= MOST_AGENTS else most_rows
    rows = allocation_rows(instance, allocation, result.placement, most) if allocation else []
    marked = explanation.conflict.arcs if explanation and explanation.conflict else ()
    return {
        "result": result,
        "instance": instance,
        "rows": rows,
        "picture": Markup(picture(instance, rows or None, marked)) if size <= MOST_AGENTS else None,
        "cells": as_cells(rows[:most_rows], most_envied=12) if rows else None,
        "hidden_rows": max(0, size - most_rows) if rows else 0,
    }


def _result_page(result: Result, explanation: "Explanation | None") -> str:
    parts = _result_parts(result, _MOST_ROWS, explanation)
    instance, rows = parts["instance"], parts["rows"]
    why = []
    if explanation is not None:
        from lef.explanations.explanation import sections

        why = sections(explanation)
    return render(
        "result.html.j2",
        **parts,
        why=why,
        everyone_sees_everyone=indexed(instance).network.is_complete,
        bars=_bars(listed_ranks(instance, result.allocation), len(result.unplaced_agents))
        if result.allocation
        else None,
        rules=sentences(indexed(instance).rules, _MOST_RULES),
        details=_details(instance, rows) if parts["picture"] else None,
    )


def _bars(ranks: list[int | None], unplaced: int) -> list[tuple[str, int]]:
    """How many got their 1st, 2nd, … choice."""
    counts = Counter(None if rank is None else min(rank, _MOST_BARS) for rank in ranks)
    worst = max((rank for rank in counts if rank is not None), default=-1)
    bars = [
        (ordinal(rank + 1) + " or later" * (rank == _MOST_BARS), counts[rank])
        for rank in range(worst + 1)
    ]
    rest = {"not listed": counts[None] - unplaced, "unplaced": unplaced}
    return bars + [(label, count) for label, count in rest.items() if count]


def _details(instance: Instance, rows: list[Row]) -> dict[str, Any]:
    """What the page's script shows for a selected agent, by position."""
    data = indexed(instance).placing_all or indexed(instance)
    seat_at = data.vertex_names.positions
    seats = (
        np.array([seat_at[row.seat] for row in rows if row.seat]) if rows and rows[0].seat else None
    )
    network = data.network.seated(seats)
    agents = []
    for at, name in enumerate(instance.agents):
        listed = data.rankings.of(at)
        ranking = zip(
            data.rankings.objects[listed].tolist(),
            data.rankings.ranks[listed].tolist(),
            strict=True,
        )
        envied = rows[at].envies if rows else ()
        agents.append(
            {
                "name": name,
                "ranking": list(ranking)[:_LONGEST_RANKING],
                "listed": int(data.rankings.sizes[at]),
                "sees": network.neighbours(at).tolist(),
                "gets": data.object_names.positions.get(rows[at].item or "") if rows else None,
                "envies": [data.agent_names.positions[other] for other in envied],
            }
        )
    return {"agents": agents, "objects": instance.objects}


def _comparison_parts(comparison: "Comparison") -> dict[str, Any]:
    from lef.experiments import comparison_tables as tables
    from lef.experiments.comparison import Comparison
    from lef.experiments.scores import virtual_best

    if not isinstance(comparison, Comparison):
        raise InputError(
            f"a report is of a Result or a Comparison, not {type(comparison).__name__}"
        )
    times: dict[str, list[float]] = {score.backend: [] for score in comparison.summary}
    for run in (*comparison.runs, *virtual_best(comparison.runs)):
        if run.solved and run.seconds is not None and run.backend in times:
            times[run.backend].append(run.seconds)
    chart = solved_against_time("Runs solved against time", times, comparison.time_limit)
    return {
        "comparison": comparison,
        "summary": tables.summary_cells(comparison),
        "setup": tables.setup_lines(comparison),
        "cells": tables.instance_cells(comparison),
        "chart": Markup(draw([chart])),
    }
