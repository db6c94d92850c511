"""`lef solve`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from lef.cli import options
from lef.cli.command import Exit, print_json
from lef.cli.options import option

if TYPE_CHECKING:
    from lef.core.instance import Instance
    from lef.core.result import Result

_MOST_ROWS = 1_000
_EXPLAINING_SECONDS = 5.0
_MOST_AGENTS_EXPLAINED = 200


def solve(
    file: options.InstanceFile,
    question: options.Question,
    source: options.Input,
    own: options.OwnCode,
    backend: Annotated[
        str, option("auto, cp-sat, minizinc[:SOLVER] or milp[:SOLVER]; see `lef backends`.", "NAME")
    ] = "auto",
    presolve: Annotated[bool, option("Try the polynomial shortcuts first.")] = True,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    output: Annotated[
        Path | None, option("Write CSV, xlsx or JSON.", "FILE", "--output", "-o")
    ] = None,
    report: options.Report = None,
    verbose: Annotated[bool, option("Show what presolve did.", None, "--verbose", "-v")] = False,
) -> Exit:
    """Find who gets what."""
    from lef.formats.output import check_outputs
    from lef.formats.writing import RESULT_SUFFIXES, checked_suffix, write
    from lef.report.terminal import remark, solve_status
    from lef.solving import route as solving

    check_outputs([output, report], source.files(file, *own.files))
    suffix = output and checked_suffix(output, RESULT_SUFFIXES)
    instance = source.read(file, question.has_seats)
    with solve_status() as progress:
        result = solving.solve(
            instance,
            **vars(question),
            backend=backend,
            presolve=presolve,
            time_limit=time_limit,
            workers=workers,
            seed=seed,
            extra=own.extra or (),
            template=own.template,
            progress=progress,
        )
    for step in (
        (*result.steps, f"{result.method}: {result.seconds:.3f} s in all") if verbose else ()
    ):
        remark(step)
    try:
        if output and (result.allocation or suffix == ".json"):
            write(result, output)
        elif output:
            remark(f"{output} was not written, as there is no allocation")
        if report:
            _write_report(result, report, time_limit, plain=not (question.has_seats or own.files))
    finally:  # a file that cannot be written must not cost the answer
        _show(result, instance, as_json)
    if result.status == "infeasible" and not (as_json or question.has_seats or own.files):
        remark("`lef explain` with the same input shows why, and what would help.")
    return Exit.of(result.status)


def _show(result: "Result", instance: "Instance", as_json: bool) -> None:
    if result.allocation:
        warn_of_unlisted(instance, result.allocation)
    if as_json:
        print_json(result.to_dict())
        return
    print(result.verdict)
    if result.allocation:
        show_allocation(instance, result.allocation, result.placement)


def warn_of_unlisted(instance: "Instance", allocation: Mapping[str, str | None]) -> None:
    from lef.base.errors import warn
    from lef.base.words import listing, plural
    from lef.core.rows import listed_ranks

    ranks = zip(instance.agents, listed_ranks(instance, allocation), strict=True)
    if unlucky := [agent for agent, rank in ranks if rank is None]:
        warn(
            f"{plural(len(unlucky), 'agent gets', 'agents get')} something that they did not list "
            f"({listing(unlucky)}); --unranked forbidden rules that out"
        )


def show_allocation(
    instance: "Instance", allocation: Mapping[str, str | None], placement: Mapping[str, str] | None
) -> None:
    from lef.core.rows import allocation_rows, as_cells
    from lef.report.terminal import show_table

    print()
    show_table(
        as_cells(allocation_rows(instance, allocation, placement, _MOST_ROWS), most_envied=12)
    )
    if len(allocation) > _MOST_ROWS:
        print(f"… and {len(allocation) - _MOST_ROWS:,} more; -o or --json gives every row.")


def _write_report(result: "Result", path: Path, time_limit: float | None, plain: bool) -> None:
    """Where envy is proved unavoidable, the page also says why, if there is time to find out."""
    from lef.explanations.demands import can_explain
    from lef.explanations.explanation import explain
    from lef.report.page import write_report
    from lef.report.terminal import solve_status

    instance, explanation = result.instance, None
    assert instance is not None
    envious = result.status == "optimal" and result.metrics and result.metrics.envious_agents
    small = len(instance.agents) <= _MOST_AGENTS_EXPLAINED and can_explain(instance)
    seconds = _EXPLAINING_SECONDS
    if time_limit is not None:
        seconds = min(seconds, max(0, time_limit - result.seconds))
    if plain and small and (envious or result.status == "infeasible"):
        with solve_status("Explaining"):
            explanation = explain(instance, time_limit=seconds)
    write_report(result, path, explanation)
