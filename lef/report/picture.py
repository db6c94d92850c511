"""The network as an SVG: a box an agent, thin lines for neighbours, and arrows for envy."""

import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np

from lef.base.arrays import Floats
from lef.base.words import printable
from lef.core.instance import Instance, indexed
from lef.core.rows import Row
from lef.report.positions import framed_teams, positions
from lef.report.rendering import render

MOST_AGENTS = 400
_MOST_LINES = 2_000
_CELL = np.array([156.0, 96.0])
_HALF_BOX = np.array([58.0, 28.0])
_MARGIN = 26
_LABEL_WIDTH = 15


def picture(
    instance: Instance, rows: list[Row] | None, marked: Iterable[tuple[str, str]] = ()
) -> str:
    """`rows` is the allocation, if there is one. Arrows show envy, or else the `marked` arcs."""
    network, agent_at = indexed(instance).network, indexed(instance).agent_names.positions
    seat_at = indexed(instance).vertex_names.positions
    places = positions(network)
    centres = (places - places.min(axis=0)) * _CELL + _HALF_BOX + _MARGIN
    seats = [seat_at[row.seat or row.agent] for row in rows] if rows else list(range(network.size))
    occupant = np.argsort(seats)
    if rows:
        marked = [(row.agent, other) for row in rows for other in row.envies]
    arrows = [(agent_at[tail], agent_at[head]) for tail, head in marked]
    teams = framed_teams(network)
    drawn = teams is None and network.arc_count <= _MOST_LINES * (2 - network.directed)
    edges = [
        {
            "ends": (occupant[u], occupant[v]),
            **_link(centres[u], centres[v], 0, 6 * network.directed),
        }
        for u, v in (zip(*network.edges, strict=True) if drawn else ())
    ]
    frames = []
    for team in () if teams is None else range(teams.max() + 1):
        members = centres[teams == team]
        corner = members.min(axis=0) - _HALF_BOX - 12
        frames.append([*corner, *(members.max(axis=0) + _HALF_BOX + 12 - corner)])
    return render(
        "picture.svg.j2",
        size=centres.max(axis=0) + _HALF_BOX + _MARGIN,
        half=_HALF_BOX,
        frames=frames,
        edges=edges,
        arrows=[
            _link(centres[seats[i]], centres[seats[j]], 16, 11) for i, j in arrows[:_MOST_LINES]
        ],
        boxes=[
            _box(instance.vertices[seat], rows[at] if rows else None, centres[seat])
            for at, seat in enumerate(seats)
        ],
        omitted=len(arrows) > _MOST_LINES or not (drawn or teams is not None),
    )


def _box(vertex: str, row: Row | None, centre: Floats) -> dict[str, Any]:
    if row is None:
        return {"at": centre, "lines": [_short(vertex)], "label": vertex, "envious": False}
    seat = f", seat {row.seat}" if row.seat else ""
    envy = f", envies {len(row.envies)}" if row.envies else ""
    return {
        "at": centre,
        "lines": [
            _short(row.agent),
            _short(row.item or "—"),
            _short(row.choice + (seat or envy), 21),
        ],
        "label": f"{row.agent}: {row.item or 'nothing'}, {row.choice}{seat}{envy}",
        "envious": bool(row.envies),
    }


def _short(text: str, width: int = _LABEL_WIDTH) -> str:
    text = printable(text)
    used = np.cumsum([1 + (unicodedata.east_asian_width(c) in "WF") for c in text[: width + 1]])
    return text if used[-1] <= width else text[: int((used < width).sum())] + "…"


def _link(start: Floats, end: Floats, bend: float, head: float) -> dict[str, Any]:
    """A curve from box edge to box edge, and the corners of its arrowhead if it has one."""

    def rim(centre: Floats, towards: Floats) -> Floats:
        way = towards - centre
        point: Floats = centre + way / np.max(np.abs(way) / (_HALF_BOX + 2))
        return point

    def unit(way: Floats) -> Floats:
        return way / float(np.hypot(*way))

    def across(way: Floats) -> Floats:
        return unit(np.array([-way[1], way[0]]))

    bend *= 5 if np.hypot(*(end - start)) > 1.5 * _CELL[0] else 1  # to clear the boxes between
    middle = (start + end) / 2 + bend * across(end - start)
    start, end = rim(start, middle), rim(end, middle)
    base, wing = end - head * unit(end - middle), head / 2 * across(end - middle)

    def points(*corners: Floats) -> str:
        return " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)

    path = f"M{points(start)} Q{points(middle, base)}"
    return {"path": path, "head": points(end, base + wing, base - wing) if head else None}
