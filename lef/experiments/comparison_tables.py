"""A comparison as tables: for the terminal and the page, for CSV, and for LaTeX."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from statistics import fmean
from typing import Any

from lef.base.words import listing, plural, printable, sentence
from lef.experiments.findings import SEVERAL, ComparisonRow, Findings
from lef.experiments.scores import VIRTUAL_BEST
from lef.experiments.standings import record_line
from lef.result import Priority

Cells = list[list[str]]
_LATEX_ESCAPES = {ord(character): f"\\{character}" for character in "#$%&_{}"} | {
    ord("\\"): r"\textbackslash{}",
    ord("~"): r"\textasciitilde{}",
    ord("^"): r"\textasciicircum{}",
    ord("<"): r"\textless{}",
    ord(">"): r"\textgreater{}",
    ord("|"): r"\textbar{}",
    ord("["): "{[}",  # or the end of the row above would take it for a length
    ord("*"): "{*}",
}


def _shown(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def uses_the_library(comparison: Findings) -> bool:
    return any(row.best_known is not None for row in comparison.rows)


def summary_cells(comparison: Findings) -> Cells:
    """A row a backend. The column of errors is there only if there were any."""
    cells = [["Backend", "Solved", "PAR2 (s)", "Mean gap", "Primal integral (s)", "Errors"]]
    for score in comparison.summary:
        figures = [
            f"{score.par2:.3f}",
            f"{score.mean_gap:.1%}",
            _shown(score.primal_integral, ".3f"),
        ]
        cells.append([score.backend, f"{score.solved}/{score.runs}", *figures, str(score.errors)])
    if uses_the_library(comparison):
        column = ["Gap to best known", *(f"{gap:.1%}" for gap in _gaps_to_the_best(comparison))]
        cells = [[*row[:-1], cell, row[-1]] for row, cell in zip(cells, column, strict=True)]
    has_errors = any(score.errors for score in comparison.summary)
    return cells if has_errors else [row[:-1] for row in cells]


def _gaps_to_the_best(comparison: Findings) -> Iterator[float]:
    """The mean over the instances, for each row of the summary."""
    gaps: dict[str, dict[str, float]] = defaultdict(dict)
    for row in comparison.rows:
        if row.gap_to_best is not None:
            gaps[row.instance][row.backend] = row.gap_to_best
    for score in comparison.summary:
        yield fmean(own.get(score.backend, min(own.values())) for own in gaps.values())


def record_lines(comparison: Findings) -> list[str]:
    return [f"NEW RECORD: {printable(record_line(dict(each)))}" for each in comparison.records]


def row_fields(comparison: Findings) -> list[dict[str, Any]]:
    """Without those of the library, unless it was used."""
    left_out = (
        () if uses_the_library(comparison) else ("value", "value_is", "best_known", "gap_to_best")
    )
    return [{k: v for k, v in vars(row).items() if k not in left_out} for row in comparison.rows]


def instance_cells(comparison: Findings) -> Cells:
    """A row for each instance and backend. The library's records are in the measure, and not in the
    objective, so a column says what the figures count."""
    header, figures = ["Objective", "Bound"], _objective_and_bound
    if uses_the_library(comparison):
        header, figures = ["Value", "Best known", "Gap"], _beside_the_record
    cells = [
        ["Instance", "Backend", "Status", *header, "Of", "Build s", "Solve s", "CPU s", "Note"]
    ]
    for row in comparison.rows:
        times = [
            _shown(each, ".3f") for each in (row.build_seconds, row.solve_seconds, row.cpu_seconds)
        ]
        cells.append([row.instance, row.backend, row.status, *figures(row), *times, row.note or ""])
    return cells


def _objective_and_bound(row: ComparisonRow) -> list[str]:
    if row.priorities is None or row.status == "infeasible":
        return [_shown(row.objective, ".7g"), _shown(row.bound, ".7g"), row.objective_is or ""]
    values = ", ".join(str(p.value) for p in row.priorities if p.value is not None)
    return [values, ", ".join(str(p.bound) for p in row.priorities), "the priorities"]


def _beside_the_record(row: ComparisonRow) -> list[str]:
    values = [_shown(row.value, ","), _shown(row.best_known, ",")]
    return [*values, _shown(row.gap_to_best, ".1%"), row.value_is or ""]


def setup_lines(comparison: Findings) -> list[str]:
    """What a paper must say about how the figures were made."""
    if not (setup := comparison.setup):
        return []
    limit = comparison.time_limit
    settings = [
        "no time limit" if limit is None else f"a time limit of {limit:g} s",
        plural(setup["workers"], "worker"),
        f"presolve {'on' if setup['presolve'] else 'off'}",
    ]
    first, last = setup["seeds"][0], setup["seeds"][-1]
    seeds = f"the seed {first}" if first == last else f"the seeds {first} to {last}"
    lines = [
        f"The goal was {_goal(comparison)}, on {plural(len(setup['instances']), 'instance')}, "
        f"with {seeds}.",
        f"Each run had {listing(settings)}. The runs began at "
        f"{setup['started']}, and went {setup['jobs']} at a time.",
        *(f"Machine: {machine}." for machine in setup["machines"]),
        *map(_entrant_line, setup["entrants"]),
    ]
    if "warning" in setup:
        lines.append(sentence(setup["warning"]))
    if any(row.objective_is == "content agents" for row in comparison.rows):
        lines.append(
            "For max-lef an objective counts content agents, and a value or a gap envious ones."
        )
    return list(map(printable, lines))


def _goal(comparison: Findings) -> str:
    setup = comparison.setup
    if comparison.problem == SEVERAL:
        return "each instance's own"
    goal = ", then ".join(setup["minimise"] or [comparison.problem, *filter(None, [setup["then"]])])
    return f"{goal} with relocation" if setup["relocate"] else goal


def _entrant_line(entrant: dict[str, Any]) -> str:
    parts = [] if entrant["backend"] == entrant["label"] else [entrant["backend"]]
    parts += entrant["versions"] or ["it did not run"]
    parts += [f"{name}={value}" for name, value in entrant["parameters"].items()]
    if entrant["template"]:
        parts.append(f"template {entrant['template']}")
    return f"{entrant['label']}: {'; '.join(parts)}."


def row_values(comparison: Findings) -> list[list[Any]]:
    """For CSV: a line for each instance and backend."""
    return _as_table(map(_flat, row_fields(comparison)))


def run_values(comparison: Findings) -> list[list[Any]]:
    """For CSV: a line for each run, with its statistics."""
    return _as_table(_flat(vars(run)) | dict(run.statistics) for run in comparison.runs)


def _flat(fields: dict[str, Any]) -> dict[str, Any]:
    """Each of the priorities gets a column, and one for its bound."""
    flat = {k: v for k, v in fields.items() if k not in ("priorities", "statistics", "history")}
    priorities: Iterable[Priority] = fields["priorities"] or ()
    for priority in priorities:
        flat[priority.measure] = priority.value
        flat[f"{priority.measure}_bound"] = priority.bound
    return flat


def _as_table(records: Iterator[dict[str, Any]]) -> list[list[Any]]:
    rows = list(records)
    header = list(dict.fromkeys(key for fields in rows for key in fields))
    return [header, *(list(map(fields.get, header)) for fields in rows)]


def as_latex(comparison: Findings) -> str:
    header, *rows = summary_cells(comparison)

    def line(cells: list[str]) -> str:
        return " & ".join(printable(cell).translate(_LATEX_ESCAPES) for cell in cells) + r" \\"

    lines = [f"% {text}" for text in setup_lines(comparison)]
    lines += [f"% CONTRADICTION: {printable(text)}" for text in comparison.contradictions]
    lines += [r"% This table needs \usepackage{booktabs}."]
    lines += [rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}", r"\toprule", line(header)]
    for row in rows:
        if row is rows[0] or row[0] == VIRTUAL_BEST:
            lines.append(r"\midrule")
        lines.append(line(row))
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])
