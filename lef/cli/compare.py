"""`lef compare` and `lef backends`."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from lef.base.errors import InputError
from lef.cli import options
from lef.cli.command import Exit, print_json
from lef.cli.options import option


def compare(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="One instance or many.")],
    question: options.Question,
    source: options.Input,
    backend: Annotated[
        list[str] | None,
        option(
            "Repeat, or join with commas; by default the usable exact ones.",
            "NAME",
            "--backend",
            "--backends",
        ),
    ] = None,
    presolve: options.Presolve = False,
    time_limit: options.TimeLimit = 60,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    repeats: Annotated[int, option("Runs a backend and instance, for medians.", "N", min=1)] = 1,
    jobs: Annotated[int, option("Runs at once; more than 1 disturbs the timings.", "N", min=1)] = 1,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    as_csv: options.Csv = False,
    report: options.Report = None,
) -> Exit:
    """Run backends side by side.

    The exit status is 4 if their answers contradict each other, or if every run fails.
    """
    from lef.experiments import comparison
    from lef.formats import writing
    from lef.formats.output import check_outputs
    from lef.report.page import write_report
    from lef.report.terminal import progress_bar, remark, show_table

    if as_json and as_csv:
        raise InputError("give --json or --csv, not both")
    check_outputs([report], source.files(*files))
    instances = {str(file): source.read(file, question.has_seats) for file in files}
    names = [name.strip() for group in backend for name in group.split(",")] if backend else None
    with progress_bar() as progress:
        outcome = comparison.compare(
            instances,
            **vars(question),
            backends=names,
            presolve=presolve,
            time_limit=time_limit,
            workers=workers,
            seed=seed,
            repeats=repeats,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    if as_json:
        print_json(outcome.to_dict())
    elif as_csv:
        sys.stdout.write(writing.as_csv(comparison.comparison_values(outcome), line_end="\n"))
    else:
        show_table(comparison.comparison_cells(outcome))
    for contradiction in outcome.contradictions:
        remark(f"CONTRADICTION: {contradiction}")
    if report:
        write_report(outcome, report)
    failed = outcome.contradictions or all(row.status == "error" for row in outcome.rows)
    return Exit.SOLVER_FAILED if failed else Exit.SUCCESS


def backends(as_json: options.Json = False) -> Exit:
    """List the backends that are usable here."""
    from lef.backends import list_backends
    from lef.report.terminal import show_table

    found = list_backends()
    if as_json:
        print_json({"format": 1, "backends": [asdict(b) | {"usable": b.usable} for b in found]})
    else:
        rows = ([b.name, "yes" if b.usable else "no", b.version or b.missing or ""] for b in found)
        show_table([["Backend", "Usable", "Version"], *rows])
    return Exit.SUCCESS
