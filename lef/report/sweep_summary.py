"""An experiment's summary as a table and as charts."""

from collections import defaultdict

from lef.experiments.experiment import Summary
from lef.experiments.sweep import Cell, Sweep
from lef.report.chart import Chart, Point, draw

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
    rows: list[list[object]] = [[*Cell._fields, *Summary._fields[1:], *["paper"] * with_paper]]
    for cell, *figures in summaries:
        paper = [_TABLE_2[cell.problem][int(cell.graph[-1]) - 1]] if with_paper else []
        rounded = [round(value, 4) if isinstance(value, float) else value for value in figures]
        rows.append([*cell, *rounded, *paper])
    return rows


def summary_text(summaries: list[Summary], with_paper: bool) -> list[list[str]]:
    """The rows as text, less the columns that say nothing."""
    header, *rows = summary_rows(summaries, with_paper)
    dull = {"backend": {"auto"}, "unproved": {0}, "errors": {0}}
    kept = [
        at for at, name in enumerate(header) if {row[at] for row in rows} != dull.get(str(name))
    ]
    return [["" if row[at] is None else str(row[at]) for at in kept] for row in (header, *rows)]


def summary_plot(sweep: Sweep, summaries: list[Summary]) -> str:
    """A chart for each problem or priority, along the longest of the sweep's axes."""
    axes = {"graph": sweep.graphs, "size": sweep.sizes, "preferences": sweep.preferences}
    along = max(axes, key=lambda axis: len(axes[axis]))
    varying = [axis for axis in axes if axis != along and len(axes[axis]) > 1]
    varying += ["backend"] * (len(sweep.backends) > 1 or not varying)
    categories = list(map(str, axes[along]))
    charts = []
    for problem, measure in dict.fromkeys((s.cell.problem, s.measure) for s in summaries):
        own = [s for s in summaries if (s.cell.problem, s.measure) == (problem, measure)]
        series = defaultdict(list)
        for cell, _, mean, low, high, *_ in own:
            name = ", ".join(
                f"n = {cell.size}" if axis == "size" else getattr(cell, axis) for axis in varying
            )
            if mean is not None:
                series[name].append(
                    Point(categories.index(str(getattr(cell, along))), mean, low, high)
                )
        title = f"{problem}: means with 95% intervals"
        charts.append(Chart(title, along, measure.replace("_", " "), series, categories))
    return draw(charts)
