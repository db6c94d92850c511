"""An experiment's summary as a table and as charts."""

from collections import defaultdict

from lef.experiments.experiment import Summary
from lef.experiments.sweep import Cell, Sweep
from lef.report.chart import Chart, Point, draw, solved_against_time

# Table 2 of Beynier et al. (2018), by degree. Its MMPE row is set beside both readings.
_MMPE = ("0", "0.28", "0.83", "1.19", "1.42", "1.69", "1.91")
_TABLE_2 = {
    "dec-lef": ("1", "0.72", "0.22", "0.05", "0.02", "<0.01", "<0.01"),
    "max-lef": ("0", "0.28", "0.93", "1.52", "1.95", "2.44", "2.78"),
    "max-ne": ("1", "0.99", "0.99", "0.99", "0.98", "0.98", "0.98"),
    "min-max-envy": _MMPE,
    "min-max-envied": _MMPE,
    "dec-location-lef": ("1", "1", "1", "0.92", "0.49", "0.07", "<0.01"),
}


def summary_rows(summaries: list[Summary], with_paper: bool) -> list[list[object]]:
    """A header and rows. A sweep without files has no column for their names."""
    has_files = any(summary.cell.instance for summary in summaries)
    axes = ["instance"] * has_files + [axis for axis in Cell._fields if axis != "instance"]
    rows: list[list[object]] = [[*axes, *Summary._fields[1:-1], *["paper"] * with_paper]]
    for cell, *figures, _ in summaries:
        paper = [_TABLE_2[cell.problem][int(str(cell.graph)[-1]) - 1]] if with_paper else []
        rounded = [round(value, 4) if isinstance(value, float) else value for value in figures]
        rows.append([*(getattr(cell, axis) for axis in axes), *rounded, *paper])
    return rows


def summary_text(summaries: list[Summary], with_paper: bool) -> list[list[str]]:
    """The rows as text, less the columns that say nothing."""
    header, *rows = summary_rows(summaries, with_paper)
    dull: dict[str, set[object]] = {"backend": {"auto"}, "unproved": {0}, "errors": {0}}
    dull |= {axis: {None} for axis in ("size", "graph", "preferences")}
    kept = [
        at for at, name in enumerate(header) if {row[at] for row in rows} != dull.get(str(name))
    ]
    return [["" if row[at] is None else str(row[at]) for at in kept] for row in (header, *rows)]


def summary_plot(sweep: Sweep, summaries: list[Summary]) -> str:
    """For each problem: its measures, the median run times, and the runs solved against time."""
    charts = []
    for problem in sweep.problems:
        own = [summary for summary in summaries if summary.cell.problem == problem]
        by_measure = defaultdict(list)
        for summary in own:
            by_measure[summary.measure].append(summary)
        one_a_cell = by_measure[own[0].measure]
        if sweep.sizes:
            for measure, means in by_measure.items():
                title, label = f"{problem}: means with 95% intervals", measure.replace("_", " ")
                charts.append(_along_an_axis(sweep, means, title, label, is_time=False))
            title = f"{problem}: median run time"
            charts.append(_along_an_axis(sweep, one_a_cell, title, "seconds", is_time=True))
        times: dict[str, list[float]] = {backend: [] for backend in sweep.backends}
        for summary in one_a_cell:
            times[summary.cell.backend] += summary.seconds_to_solve
        charts.append(solved_against_time(f"{problem}: runs solved", times, sweep.time_limit))
    return draw(charts)


def _along_an_axis(
    sweep: Sweep, summaries: list[Summary], title: str, label: str, is_time: bool
) -> Chart:
    """The generated instances, along the longest of the sweep's axes."""
    axes = {"graph": sweep.graphs, "size": sweep.sizes, "preferences": sweep.preferences}
    along = max(axes, key=lambda axis: len(axes[axis]))
    varying = [axis for axis in axes if axis != along and len(axes[axis]) > 1]
    varying += ["backend"] * (len(sweep.backends) > 1 or not varying)
    categories = list(map(str, axes[along]))
    series = defaultdict(list)
    for summary in summaries:
        cell, height = summary.cell, summary.median_seconds if is_time else summary.mean
        if cell.instance is None and height is not None:
            parts = (f"n = {cell.size}" if a == "size" else getattr(cell, a) for a in varying)
            interval = () if is_time else (summary.low, summary.high)
            position = categories.index(str(getattr(cell, along)))
            series[", ".join(parts)].append(Point(position, height, *interval))
    return Chart(title, along, label, series, categories, log_y=is_time)
