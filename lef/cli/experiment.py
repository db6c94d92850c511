"""`lef experiment`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from lef.cli import options
from lef.cli.command import Exit
from lef.cli.options import option
from lef.formats.output import check_outputs, checked_suffix, write_atomically
from lef.report.terminal import progress_bar, remark, show_table


def experiment(
    description: Annotated[str, typer.Argument(metavar="SWEEP", help="A TOML file, or table2.")],
    log: Annotated[
        Path | None, option("The log to write or resume; by default SWEEP.jsonl here.", "FILE")
    ] = None,
    plot: Annotated[Path | None, option("The plot; by default beside the log.", "FILE.svg")] = None,
    runs: Annotated[
        int | None, option("Runs for each cell, in place of the description's number.", "N", min=1)
    ] = None,
    jobs: Annotated[
        int | None,
        option(
            "The number of processes; by default one for each core.",
            "N",
            "--jobs",
            "--workers",
            min=1,
        ),
    ] = None,
    scheduler: options.Scheduler = None,
    as_csv: options.Csv = False,
    price: Annotated[
        bool, option("Also show what avoiding envy costs in total rank.", None, "--price")
    ] = False,
) -> Exit:
    """Run, resume or extend a sweep over random instances or files."""
    from lef.base.system import available_cores
    from lef.experiments.experiment import run_experiment
    from lef.experiments.plan import read_plan
    from lef.experiments.sweep import BUILT_IN
    from lef.formats import writing
    from lef.report import sweep_summary

    path = BUILT_IN.get(description, Path(description))
    plan = read_plan(path, runs)
    log = log or Path(f"{path.stem}.jsonl")
    check_outputs([log], [path, *plan.files])
    plot = plot or log.with_suffix(".svg")
    check_outputs([plot], [path, log, *plan.files])
    checked_suffix(plot, [".svg"])
    try:
        with progress_bar() as progress:
            summaries = run_experiment(
                plan, log, jobs or available_cores(), scheduler, progress, price
            )
    except KeyboardInterrupt:
        remark(f"Interrupted. The finished runs are in {log}; the same command resumes.")
        return Exit.NO_ANSWER
    with_paper = description == "table2"
    if as_csv:
        sys.stdout.write(
            writing.as_csv(sweep_summary.summary_rows(summaries, with_paper), line_end="\n")
        )
    else:
        show_table(sweep_summary.summary_text(summaries, with_paper))
    write_atomically(plot, sweep_summary.summary_plot(plan.sweep, summaries).encode())
    remark(f"The runs are in {log}, and the plot is in {plot}.")
    if errors := sum(summary.errors for summary in summaries):
        remark(f"error: {errors:,} runs failed; their lines in the log say why")
    return Exit.SOLVER_FAILED if errors else Exit.SUCCESS
