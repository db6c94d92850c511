"""`lef compare` and `lef backends`."""

import sys
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import lef
from lef.base.errors import InputError
from lef.cli import options
from lef.cli.command import Exit, print_json, typed_options
from lef.cli.inputs import Input
from lef.cli.options import option
from lef.formats.json_file import dump_json
from lef.formats.output import check_outputs, checked_suffix, write_atomically, write_each
from lef.options import ENTRIES, as_flag
from lef.report.terminal import progress_bar, remark, show_table

_SUFFIXES = (".json", ".csv", ".tex")


def compare(
    asked: options.Asked,
    source: Input,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="One instance or many.")
    ] = None,
    suite: Annotated[
        list[str] | None,
        option("In place of files, a suite of `lef instances`; repeatable.", "NAME"),
    ] = None,
    backend: Annotated[
        list[str] | None,
        option(
            "Repeat, or join with commas; by default auto, cp-sat, minizinc and milp.",
            "[LABEL=]NAME",
            "--backend",
            "--backends",
        ),
    ] = None,
    template: Annotated[
        list[Path] | None, option("A MiniZinc template as a further entrant; repeatable.", "FILE")
    ] = None,
    param: Annotated[
        list[str] | None,
        option("A solver parameter, for one entrant or all; repeatable.", "[LABEL:]NAME=VALUE"),
    ] = None,
    presolve: options.Presolve = False,
    time_limit: options.TimeLimit = 60,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    repeats: Annotated[int, option("Runs of each backend on each instance.", "N", min=1)] = 1,
    jobs: Annotated[int, option("Runs at once; more than 1 disturbs the timings.", "N", min=1)] = 1,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    as_csv: options.Csv = False,
    as_latex: Annotated[bool, option("Print the summary as LaTeX.", None, "--latex")] = False,
    output: Annotated[
        list[Path] | None,
        option(
            "Write .json (all), .csv (every run) or .tex; repeatable.", "FILE", "--output", "-o"
        ),
    ] = None,
    report: options.Report = None,
) -> Exit:
    """Run backends side by side.

    The exit status is 4 if their answers contradict each other, or if every run fails.
    """
    from lef.experiments import comparison

    if as_json + as_csv + as_latex > 1:
        raise InputError("give only one of --json, --csv and --latex; -o writes several files")
    files, outputs, templates = files or [], output or [], template or []
    _check_outputs(outputs, report, [*templates, *(p for f in files for p in source.files(f))])
    question = _of_suites(suite, files) if suite else _of_files(files, source, asked)
    names = [name.strip() for group in backend or () for name in group.split(",")]
    with progress_bar() as progress:
        outcome = comparison.compare(
            **question,
            backends=[*(names or comparison.usual_backends()), *templates],
            presolve=presolve,
            time_limit=time_limit,
            workers=workers,
            seed=seed,
            repeats=repeats,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
            parameters=_parameters(param or []),
        )
    try:
        tables = ((path, partial(_write_table, outcome)) for path in outputs)
        write_each(*tables, (report, partial(lef.write_report, outcome)))
    finally:  # a file that cannot be written must not cost the runs
        _show(outcome, as_json, as_csv, as_latex)
    return _verdict(outcome)


def _check_outputs(outputs: list[Path], report: Path | None, inputs: list[Path]) -> None:
    check_outputs([report, *outputs], inputs)
    for path in outputs:
        checked_suffix(path, _SUFFIXES)


def _verdict(outcome: "lef.Comparison") -> Exit:
    """Remark on any contradictions and new records."""
    from lef.experiments.comparison_tables import record_lines

    for line in (*(f"CONTRADICTION: {c}" for c in outcome.contradictions), *record_lines(outcome)):
        remark(line)
    if outcome.contradictions and any(entrant["template"] for entrant in outcome.setup["entrants"]):
        remark("A template that adds constraints solves another problem, which would explain this.")
    failed = outcome.contradictions or all(row.status == "error" for row in outcome.rows)
    return Exit.SOLVER_FAILED if failed else Exit.SUCCESS


def _of_files(files: list[Path], source: Input, asked: options.Asked) -> dict[str, Any]:
    """The arguments of `compare` that say what to solve."""
    if not files:
        raise InputError("there is nothing to compare; name some files, or add --suite quick")
    if source.save_job and len(files) > 1:
        raise InputError("a job file holds one instance; drop --save-job, or give one file")
    loaded = [source.load(file, asked) for file in files]
    if len({(each.goal.problem, each.goal.relocate, each.goal.labels) for each in loaded}) > 1:
        raise InputError(
            "the job files have different goals; give one with --problem or --minimise"
        )
    instances = {str(file): each.instance for file, each in zip(files, loaded, strict=True)}
    return {"instance": instances, **loaded[0].goal.keywords}


def _of_suites(names: list[str], files: list[Path]) -> dict[str, Any]:
    from lef import instances

    if files or (idle := sorted(typed_options.get() & {*ENTRIES, "save_job"})):
        given = "the files" if files else as_flag(idle[0])
        raise InputError(f"a suite has its own instances and problems; drop {given}")
    return {"instance": [entry for name in names for entry in instances.suite(name)]}


def _parameters(given: list[str]) -> dict[str, Any]:
    """As `compare` takes them. A label may hold colons, as milp:scip does, but a name cannot."""
    from lef.engine.control import parse_parameter

    parameters: dict[str, Any] = {}
    for qualified, value in map(parse_parameter, given):
        label, _, name = qualified.rpartition(":")
        if not label:
            parameters[name] = value
        elif isinstance(own := parameters.setdefault(label, {}), dict):
            own[name] = value
        else:
            raise InputError(f"--param: {label} is both a label and a parameter; rename the label")
    return parameters


def _write_table(outcome: "lef.Comparison", path: Path) -> None:
    from lef.experiments.comparison_tables import run_values
    from lef.formats.writing import as_csv

    if (suffix := path.suffix.lower()) == ".csv":
        text = as_csv(run_values(outcome))
    else:
        text = outcome.to_latex() if suffix == ".tex" else dump_json(outcome.to_dict())
    write_atomically(path, text.encode())


def _show(outcome: "lef.Comparison", as_json: bool, as_csv: bool, as_latex: bool) -> None:
    from lef.experiments import comparison_tables as tables
    from lef.formats import writing

    if as_json:
        print_json(outcome.to_dict())
    elif as_csv:
        sys.stdout.write(writing.as_csv(tables.row_values(outcome), line_end="\n"))
    elif as_latex:
        sys.stdout.write(outcome.to_latex())
    else:
        show_table(tables.summary_cells(outcome))
        print("", *tables.setup_lines(outcome), "", sep="\n")
        show_table(tables.instance_cells(outcome))


def backends(as_json: options.Json = False) -> Exit:
    """List the backends that are usable here."""
    from lef.backends import list_backends

    found = list_backends()
    if as_json:
        print_json({"format": 1, "backends": [asdict(b) | {"usable": b.usable} for b in found]})
    else:
        rows = ([b.name, "yes" if b.usable else "no", b.version or b.missing or ""] for b in found)
        show_table([["Backend", "Usable", "Version"], *rows])
    return Exit.SUCCESS
