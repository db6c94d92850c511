"""The geometry of the two kinds of drawing. In neither does a line pass behind a box.

A *plan* has the boxes where the network's shape puts them, and straight lines between them. A
*column* has the boxes one under another, with the edges on the left and the arrows on the right.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lef.base.arrays import Floats

Arc = tuple[int, int]
_MARGIN = 8
_HEAD_LENGTH, _HEAD_WIDTH = 11, 9
_PLAN_CELL, _PLAN_BOX = np.array([164.0, 100.0]), np.array([116.0, 56.0])
_PLAN_OFFSET = 9  # of an arrow from the edge beside it
_CLEARANCE = 3
_POINTS_TESTED = 60
_ROW_HEIGHT, _ROW_BOX = 40, np.array([190.0, 35.0])
_ROW_OFFSET = 8  # arrows leave above a box's middle, and arrive below it
_LEAST_BULGE, _MOST_BULGE = 26, 105
_FIRST_LANE, _LANE_WIDTH, _CORNER = 26, 12, 7
MOST_LANES = 7  # and so the most agents in a column that have arrows


class Link(NamedTuple):
    ends: Arc
    path: str  # it stops short of the second end, to leave room for an arrowhead
    tip: str
    start: tuple[float, float]
    head: str  # the corners of an arrowhead at the second end


class Drawing(NamedTuple):
    size: Floats
    box: Floats
    centres: dict[int, Floats]  # by agent
    edges: list[Link]
    arrows: list[Link]


def plan(cells: Floats, edges: Sequence[Arc], arrows: Sequence[Arc]) -> Drawing | None:
    """None if some line would touch a box that it does not belong to."""
    centres = (cells - cells.min(axis=0)) * _PLAN_CELL + _PLAN_BOX / 2 + _MARGIN
    links: list[list[Link]] = [[], []]
    for found, arcs, offset in zip(links, (edges, arrows), (0, _PLAN_OFFSET), strict=True):
        for arc in arcs:
            start, end = _between(centres[arc[0]], centres[arc[1]], offset)
            if _touches(start, end, np.delete(centres, arc, axis=0)):
                return None
            base = end - _HEAD_LENGTH / 2 * _unit(end - start)
            found.append(_link(arc, f"M{_points(start)} L{_points(base)}", start, end, end - start))
    size = centres.max(axis=0) + _PLAN_BOX / 2 + _MARGIN
    return Drawing(size, _PLAN_BOX, dict(enumerate(centres)), *links)


def column(agents: Sequence[int], edges: Sequence[Arc], arrows: Sequence[Arc]) -> Drawing:
    top = _MARGIN + _ROW_BOX[1] / 2
    heights = {agent: top + _ROW_HEIGHT * row for row, agent in enumerate(agents)}
    left = _MARGIN + _MOST_BULGE * bool(edges)
    right = left + _ROW_BOX[0]
    return Drawing(
        size=np.array([right + _FIRST_LANE + _LANE_WIDTH * MOST_LANES, heights[agents[-1]] + top]),
        box=_ROW_BOX,
        centres={agent: np.array([(left + right) / 2, y]) for agent, y in heights.items()},
        edges=_curves(edges, left - 1, heights),
        arrows=_along_lanes(arrows, right + 2, heights),
    )


def _curves(edges: Sequence[Arc], x: float, heights: dict[int, float]) -> list[Link]:
    """A longer edge bulges further to the left, so that edges nest."""
    lengths = [abs(heights[tail] - heights[head]) for tail, head in edges]
    longest, links = max([3 * _ROW_HEIGHT, *lengths]), []
    for (tail, head), length in zip(edges, lengths, strict=True):
        far = x - _LEAST_BULGE - (_MOST_BULGE - _LEAST_BULGE) * length / longest
        start, end = np.array([x, heights[tail]]), np.array([x, heights[head]])
        base = end - np.array([_HEAD_LENGTH, 0])
        turn = _points(np.array([far, start[1]]), np.array([far, end[1]]), base)
        links.append(_link((tail, head), f"M{_points(start)} C{turn}", start, end, end - base))
    return links


def _along_lanes(arrows: Sequence[Arc], x: float, heights: dict[int, float]) -> list[Link]:
    """Each agent's arrows run along a vertical lane of its own, and turn off it with a rounded
    corner. So the arrows of two agents only ever cross at right angles, or meet at one head."""
    reach: dict[int, float] = {}
    for tail, head in arrows:
        reach[tail] = max(reach.get(tail, 0), abs(heights[tail] - heights[head]))
    lanes = {tail: lane for lane, tail in enumerate(sorted(reach, key=reach.__getitem__))}
    links = []
    for tail, head in arrows:
        start = np.array([x, heights[tail] - _ROW_OFFSET])
        end = np.array([x, heights[head] + _ROW_OFFSET])
        turn = x + _FIRST_LANE + _LANE_WIDTH * lanes[tail] - _CORNER
        down = _CORNER * np.sign(end[1] - start[1])
        path = (
            f"M{_points(start)} H{turn:.1f} q{_CORNER},0 {_CORNER},{down:.0f} V{end[1] - down:.1f} "
            f"q0,{down:.0f} {-_CORNER},{down:.0f} H{x + _HEAD_LENGTH / 2:.1f}"
        )
        links.append(_link((tail, head), path, start, end, np.array([-1.0, 0.0])))
    return links


def _between(start: Floats, end: Floats, offset: float) -> tuple[Floats, Floats]:
    """A straight line from the rim of one box to that of another, moved a little to its right."""
    way = _unit(end - start)
    shift = offset * _across(way)

    def rim(centre: Floats, direction: Floats) -> Floats:
        to_the_sides = _PLAN_BOX / 2 + 2 - np.sign(direction) * shift
        with np.errstate(divide="ignore"):
            point: Floats = centre + shift + direction * np.min(to_the_sides / np.abs(direction))
        return point

    return rim(start, way), rim(end, -way)


def _touches(start: Floats, end: Floats, centres: Floats) -> bool:
    along = np.linspace(start, end, _POINTS_TESTED)[:, None]
    return bool((np.abs(along - centres) < _PLAN_BOX / 2 + _CLEARANCE).all(axis=2).any())


def _link(arc: Arc, path: str, start: Floats, tip: Floats, way: Floats) -> Link:
    base, wing = tip - _HEAD_LENGTH * _unit(way), _HEAD_WIDTH / 2 * _across(_unit(way))
    return Link(
        arc,
        path,
        _points(tip),
        (float(start[0]), float(start[1])),
        _points(tip, base + wing, base - wing),
    )


def _unit(way: Floats) -> Floats:
    return way / float(np.hypot(*way))


def _across(way: Floats) -> Floats:
    return np.array([-way[1], way[0]])


def _points(*corners: Floats) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
