"""`lef explain`."""

from pathlib import Path
from typing import Annotated

from lef.base.errors import InputError
from lef.cli import options
from lef.cli.command import Exit, print_json
from lef.cli.inputs import Input
from lef.cli.options import option


def explain(
    file: options.InstanceFile,
    source: Input,
    why_not: Annotated[
        str | None, option("Why does this agent not get this object?", "AGENT=OBJECT")
    ] = None,
    allocation: Annotated[
        Path | None, option("For --why-not: the allocation handed out.", "FILE")
    ] = None,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    as_json: options.Json = False,
    report: options.Report = None,
) -> Exit:
    """Say why no envy-free allocation exists, and what would help."""
    from lef.explanations import explanation
    from lef.explanations import why_not as wishes
    from lef.formats.allocations import read_allocation
    from lef.formats.output import check_outputs
    from lef.formats.pair_options import parse_pair
    from lef.formats.spelling import Matcher
    from lef.report.page import write_report
    from lef.report.terminal import solve_status

    if allocation and why_not is None:
        raise InputError("--allocation goes with --why-not; `lef check` audits an allocation")
    check_outputs([report], source.files(file, allocation))
    instance = source.load(file).instance
    answer: explanation.Explanation | wishes.WhyNot
    with solve_status("Explaining"):
        if why_not is None:
            answer = explanation.explain(instance, time_limit, workers)
            result, told = answer.result, answer
        else:
            names = Matcher("agent", instance.agents), Matcher("object", instance.objects)
            wish = parse_pair(why_not, "--why-not", *names)
            baseline = (
                read_allocation(allocation, instance, source.encoding)[0] if allocation else None
            )
            answer = wishes.why_not(instance, *wish, baseline, time_limit)
            result, told = answer.granted, None
    if as_json:
        print_json(answer.to_dict())
    else:
        print(answer)
    if report:
        write_report(result, report, told)
    return Exit.NONE_EXISTS if answer.conflict is not None else Exit.of(result.status)
