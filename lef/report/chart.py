"""Line charts as SVG. Series differ in dashes and markers as well as in colour."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any, NamedTuple

from lef.base.words import printable
from lef.report.rendering import render

_COLOURS = ("#0b5cad", "#c2410c", "#15803d", "#7e22ce", "#475569", "#a16207", "#be185d")
_DASHES = ("none", "7 4", "2 3", "9 3 2 3", "4 4")
_MARKERS = ("M-4-4h8v8h-8z", "M0-5l5 9h-10z", "M0-5l5 5l-5 5l-5-5z", "M0 5l5-9h-10z")
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 560, 40, 260
_MOST_MARKED = 40
_ROOM_FOR_A_LABEL = 30


class Point(NamedTuple):
    x: float
    y: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Mapping[str, Sequence[Point]]
    categories: Sequence[str] = ()  # names for x = 0, 1, …
    log_x: bool = False
    log_y: bool = False
    steps: bool = False
    is_joined: bool = True
    x_end: float | None = None  # where the axis stops, if not just past the last point


def solved_against_time(
    title: str, times: Mapping[str, Sequence[float]], time_limit: float | None
) -> Chart:
    """How many runs each backend had solved by each moment, up to the time limit."""
    limit = time_limit if time_limit and time_limit < math.inf else None
    series = {}
    for backend, seconds in times.items():
        # A run may end a little after the limit, and still count.
        moments = sorted(min(moment, limit or math.inf) for moment in seconds)
        rises = [Point(moment, solved) for solved, moment in enumerate(moments, 1)]
        series[f"{backend} ({len(moments)})"] = [Point(moments[0], 0), *rises] if moments else []
    return Chart(title, "seconds", "runs solved", series, log_x=True, steps=True, x_end=limit)


def draw(charts: Sequence[Chart]) -> str:
    """The charts one above the other."""
    panels, top = [], 0
    for chart in charts:
        panels.append({**_panel(chart), "top": top})
        top += max(340, _TOP + 20 * len(chart.series))
    frame = {"left": _LEFT, "right": _RIGHT, "top": _TOP, "bottom": _BOTTOM}
    return render("chart.svg.j2", panels=panels, height=top, frame=frame)


def _panel(chart: Chart) -> dict[str, Any]:
    points = [point for series in chart.series.values() for point in series]
    heights = [value for point in points for value in point[1:] if value is not None]
    to_y, y_ticks = _axis(heights, chart.log_y, _BOTTOM, _TOP)
    to_x, x_ticks = _axis([point.x for point in points], chart.log_x, _LEFT, _RIGHT, chart.x_end)
    if chart.categories:
        width = (_RIGHT - _LEFT) / len(chart.categories)
        to_x = lambda x: _LEFT + (x + 0.5) * width  # noqa: E731
        x_ticks = [(to_x(at), printable(name)) for at, name in enumerate(chart.categories)]
    styles = zip(cycle(_COLOURS), cycle(_DASHES), cycle(_MARKERS))
    lines = []
    for (name, series), (colour, dashes, marker) in zip(chart.series.items(), styles, strict=False):
        spots = [(to_x(point.x), to_y(point.y)) for point in series]
        path = _path(spots, chart.steps) if chart.is_joined else ""
        bars = [
            (to_x(p.x), to_y(p.low), to_y(p.high))
            for p in series
            if p.low is not None and p.high is not None
        ]
        style = {"colour": colour, "dashes": dashes, "marker": marker}
        if chart.is_joined:
            spots = spots[:: 1 + len(spots) // _MOST_MARKED]
        lines.append({"name": printable(name), "path": path, "spots": spots, "bars": bars, **style})
    slanted = sum(map(len, chart.categories)) > 66
    return {
        "chart": chart,
        "lines": lines,
        "x_ticks": x_ticks,
        "y_ticks": y_ticks,
        "slanted": slanted,
    }


def _path(spots: list[tuple[float, float]], has_steps: bool) -> str:
    """Steps go on to the right edge."""
    if not spots:
        return ""
    form = "H{:.1f}V{:.1f}" if has_steps else "L{:.1f},{:.1f}"
    path = "M{:.1f},{:.1f}".format(*spots[0]) + "".join(form.format(*each) for each in spots[1:])
    return f"{path}H{_RIGHT}" if has_steps else path


def _axis(
    values: list[float], log: bool, start: float, end: float, stop: float | None = None
) -> tuple[Callable[[float], float], list[tuple[float, str]]]:
    """A scale that covers the values, and its ticks at round numbers. It ends at any `stop`."""
    if stop is not None:
        values = [*values, stop]

    def scaled(value: float) -> float:
        return math.log10(max(value, 1e-6)) if log else value

    low, high = min(map(scaled, values), default=0), max(map(scaled, values), default=1)
    if high - low < 1e-9:
        if low >= 1 or log:  # widen it, but never from positive values to negative ones
            low -= 1
        else:
            high = low + 1
    step = 1 if log else _round_step(high - low)
    if all(float(value).is_integer() for value in values) and high - low > 1:
        step = max(1, step)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    span = (last if stop is None else scaled(stop) / step) - first

    def to_pixels(value: float) -> float:
        return start + (scaled(value) / step - first) / span * (end - start)

    ticks = [10.0**k if log else k * step for k in range(first, last + 1)]
    if stop is not None:
        ticks = [tick for tick in ticks if to_pixels(tick) < end - _ROOM_FOR_A_LABEL] + [stop]
    return to_pixels, [(to_pixels(tick), f"{tick:,.7g}") for tick in ticks]


def _round_step(width: float) -> float:
    """1, 2 or 5 times a power of ten, so that at most six steps cover the width."""
    size = 10.0 ** math.floor(math.log10(width / 5))
    return next(size * k for k in (1, 2, 5, 10) if width / (size * k) <= 6)
