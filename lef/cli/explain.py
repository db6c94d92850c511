"""`lef explain`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import lef
from lef.base.errors import InputError
from lef.cli import options
from lef.cli.command import Exit, print_json
from lef.cli.inputs import Input
from lef.cli.options import option
from lef.formats.output import check_outputs
from lef.report.terminal import solve_status

if TYPE_CHECKING:
    from lef.jobs.loading import Loaded


def explain(
    file: options.InstanceFile,
    source: Input,
    why_not: Annotated[
        str | None, option("Why does this agent not get this object?", "AGENT=OBJECT")
    ] = None,
    allocation: Annotated[
        Path | None, option("For --why-not: the allocation handed out.", "FILE")
    ] = None,
    aim: options.Aim = None,
    minimise: options.Measures = None,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    as_json: options.Json = False,
    report: options.Report = None,
) -> Exit:
    """Say why no envy-free allocation exists, and what would help; or why someone did not get
    what they wished for."""

    if allocation and why_not is None:
        raise InputError("--allocation goes with --why-not; `lef check` audits an allocation")
    asked = options.Aimed(minimise=minimise, aim=aim) if minimise or aim else None
    if asked is not None and why_not is None:
        flag = "--aim" if aim else "--minimise"
        raise InputError(f"{flag} gives the goal for --why-not; add that, or drop it")
    check_outputs([report], source.files(file, allocation))
    loaded = source.load(file, asked)
    answer: lef.Explanation | lef.WhyNot
    with solve_status("Explaining"):
        if why_not is None:
            answer = lef.explain(loaded.instance, time_limit, workers)
            result, told = answer.result, answer
        else:
            answer = _why_not(loaded, why_not, allocation, asked is not None, time_limit)
            result, told = answer.granted, None
    if as_json:
        print_json(answer.to_dict())
    else:
        print(answer)
    if report:
        lef.write_report(result, report, told)
    return Exit.NONE_EXISTS if answer.conflict is not None else Exit.of(result.status)


def _why_not(
    loaded: "Loaded", wish: str, file: Path | None, is_goal_typed: bool, time_limit: float | None
) -> "lef.WhyNot":
    from lef.explanations.why_not import answer_for, clock_for
    from lef.formats.allocations import read_allocation
    from lef.formats.pair_options import parse_pair
    from lef.formats.spelling import Matcher
    from lef.jobs.purpose import question_behind

    instance = loaded.instance
    names = Matcher("agent", instance.agents), Matcher("object", instance.objects)
    asked = parse_pair(wish, "--why-not", *names)
    baseline = placement = values = saved = None
    if file is not None:
        baseline, placement, values, saved = read_allocation(file, instance, loaded.job.encoding)
    instance, goal = question_behind(
        loaded, saved, is_goal_typed, has_an_allocation=file is not None
    )
    if goal is not None and placement is not None:
        goal = replace(goal, relocate=True)
    return answer_for(instance, asked, goal, baseline, placement, clock_for(time_limit), values)
