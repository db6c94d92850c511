"""What to draw of a network: all of a small one, teams as groups, and otherwise only the envy."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from lef.base.words import plural, printable
from lef.core.instance import Instance, team_names
from lef.core.network import Network
from lef.core.rows import AgentRow
from lef.report import shapes
from lef.report.positions import positions, seat_positions
from lef.report.rendering import render
from lef.report.shapes import Arc, Drawing

Arrows = Mapping[int, Sequence[int]]  # from each agent to those it envies
_MOST_ON_A_PLAN = 49
_MOST_IN_A_COLUMN = 20
_MOST_IN_A_COLUMN_WITHOUT_ARROWS, _MOST_EDGES = 40, 90
_MOST_ARROWS = 24
ARROWS_NEEDED = _MOST_ARROWS + 1  # of one agent, as more than that make a tangle in any case
_MOST_ENVIED_DRAWN = 4  # for an agent that is drawn by itself
_MOST_FIGURES = 40
_PLAN_WIDTHS, _COLUMN_WIDTHS = (15, 15, 21), (25, 31)  # of each line in a box, in characters


class Figure(NamedTuple):
    drawing: Drawing
    caption: str = ""
    is_plan: bool = False


def picture(
    instance: Instance, network: Network, rows: list[AgentRow], arrows: Arrows, envious: int
) -> str:
    """HTML with SVG in it. `network` joins the agents as they are seated. `rows` is the allocation,
    or is empty if there is none. `envious` counts all who have arrows, even if `arrows` does not
    hold them all."""
    teams = _teams(network)
    figures, is_whole = _figures(network, teams, arrows, _team_titles(instance, rows))
    if (cells := seat_positions([row.seat or "" for row in rows])) is not None and (
        drawing := shapes.plan(cells, _edges(network), _arcs(arrows))
    ):
        figures, is_whole = iter([Figure(drawing, is_plan=True)]), True
    shown = list(islice(figures, _MOST_FIGURES))
    drawn = {agent for figure in shown for agent in figure.drawing.centres}
    with_arrows = {link.ends[0] for figure in shown for link in figure.drawing.arrows}
    names = instance.agents
    return render(
        "picture.html.j2",
        figures=[
            (figure, [_box(figure, at, names, rows, arrows) for at in figure.drawing.centres])
            for figure in shown
        ],
        is_directed=network.directed,
        is_whole=is_whole and len(drawn) == network.size,
        has_teams=teams is not None and not any(figure.is_plan for figure in shown),
        has_allocation=bool(rows),
        has_arrows=bool(arrows),
        left_out=envious - len(with_arrows),
    )


def _team_titles(instance: Instance, rows: list[AgentRow]) -> list[str | None]:
    """The name of each agent's team, where a table gave one."""
    seats = [row.seat or row.agent for row in rows] or instance.agents
    return list(map(team_names(instance).get, seats))


def _figures(
    network: Network, teams: list[list[int]] | None, arrows: Arrows, titles: list[str | None]
) -> tuple[Iterator[Figure], bool]:
    """The figures, and whether they are meant to show every agent."""
    if network.size <= _MOST_ON_A_PLAN and (teams is None or len(teams) == 1):
        edges = _edges(network)
        if (cells := positions(network)) is not None and (
            drawing := shapes.plan(cells, edges, _arcs(arrows))
        ):
            return iter([Figure(drawing, is_plan=True)]), True
        if teams is None and len(edges) <= _MOST_EDGES and _fits_a_column(network.size, arrows):
            order = list(nx.utils.reverse_cuthill_mckee_ordering(network.as_networkx()))
            return iter([Figure(shapes.column(order, edges, _arcs(arrows)))]), True
    if teams is None:
        return _only_the_envy(arrows), False
    return _by_team(teams, arrows, titles), True


def _teams(network: Network) -> list[list[int]] | None:
    if network.directed or (labels := network.cliques) is None:
        return None
    ends = np.cumsum(np.bincount(labels))[:-1]
    return [team.tolist() for team in np.split(np.argsort(labels, kind="stable"), ends)]


def _edges(network: Network) -> list[Arc]:
    return list(zip(*(ends.tolist() for ends in network.edges), strict=True))


def _arcs(arrows: Arrows) -> list[Arc]:
    return [(tail, head) for tail, heads in arrows.items() for head in heads]


def _fits_a_column(agents: int, arrows: Arrows) -> bool:
    if not arrows:
        return agents <= _MOST_IN_A_COLUMN_WITHOUT_ARROWS
    has_few = len(arrows) <= shapes.MOST_LANES and sum(map(len, arrows.values())) <= _MOST_ARROWS
    return has_few and agents <= _MOST_IN_A_COLUMN


def _by_team(teams: list[list[int]], arrows: Arrows, titles: list[str | None]) -> Iterator[Figure]:
    """Teams with envy come first. Agents without neighbours are in no team."""
    numbered = list(enumerate((team for team in teams if len(team) > 1), 1))
    numbered.sort(key=lambda team: arrows.keys().isdisjoint(team[1]))
    for number, team in numbered:
        within = {agent: arrows[agent] for agent in team if agent in arrows}
        title = printable(titles[team[0]] or f"Group {number}")
        name = f"{title} ({plural(len(team), 'agent')})"
        if _fits_a_column(len(team), within):
            yield Figure(shapes.column(team, [], _arcs(within)), name)
            continue
        for figure in _only_the_envy(within):
            opening = "" if len(numbered) == 1 else f"This is part of {title}. "
            yield figure._replace(caption=opening + figure.caption)


def _only_the_envy(arrows: Arrows) -> Iterator[Figure]:
    """A figure for each cluster of arrows. A cluster that would be a tangle gets a figure for each
    of its envious agents."""
    graph: nx.Graph[int] = nx.Graph(_arcs(arrows))
    for cluster in sorted(nx.connected_components(graph), key=len, reverse=True):
        within = {agent: arrows[agent] for agent in sorted(cluster) if agent in arrows}
        if _fits_a_column(len(cluster), within):
            order = list(nx.utils.reverse_cuthill_mckee_ordering(graph.subgraph(cluster)))
            yield Figure(shapes.column(order, [], _arcs(within)))
            continue
        for agent, heads in within.items():
            shown = heads[:_MOST_ENVIED_DRAWN]
            drawing = shapes.column([agent, *shown], [], _arcs({agent: shown}))
            rest = f"Only {len(shown)} of this agent's arrows are drawn."
            yield Figure(drawing, rest if len(heads) > len(shown) else "")


def _box(
    figure: Figure, agent: int, names: Sequence[str], rows: list[AgentRow], arrows: Arrows
) -> dict[str, Any]:
    lines = [names[agent]]
    label = names[agent]
    if rows:
        row = rows[agent]
        seat = f", seat {row.seat}" if row.seat else ""
        envy = f", envies {len(row.envies):,}" if row.envies else ""
        label = f"{row.agent}: {row.item or 'nothing'}, {row.choice}{seat}{envy}"
        if figure.is_plan:
            lines += [row.item or "—", row.choice + (seat or envy)]
        else:
            lines += [f"{row.choice}: {row.item}{seat}" if row.item else row.choice + seat]
    widths = _PLAN_WIDTHS if figure.is_plan else _COLUMN_WIDTHS
    return {
        "agent": agent,
        "at": figure.drawing.centres[agent],
        "lines": list(map(_short, lines, widths)),
        "label": label,
        "envious": bool(rows) and agent in arrows,
    }


def _short(text: str, width: int) -> str:
    text = printable(text)
    used = np.cumsum([1 + (unicodedata.east_asian_width(c) in "WF") for c in text[: width + 1]])
    return text if used[-1] <= width else text[: int((used < width).sum())] + "…"
