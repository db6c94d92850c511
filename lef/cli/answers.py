"""Show an answer, and save it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

import lef
from lef.base.errors import warn
from lef.base.words import listing, plural
from lef.cli.command import print_json
from lef.cli.options import Outputs, SolverControl
from lef.formats.output import Writer, write_each
from lef.report.terminal import remark, show_table

if TYPE_CHECKING:
    from lef.formats.handout import Carried

_MOST_ROWS = 1_000


def with_its_reason(result: "lef.Result") -> "lef.Result":
    """If the rules cannot all be kept, say which of them clash."""
    if result.status != "infeasible" and not result.unplaced_agents:
        return result
    from lef.explanations.clash import with_the_clash_named

    return with_the_clash_named(result)


def save(
    result: "lef.Result",
    outputs: Outputs,
    *further: Writer,
    carried: "Carried | None" = None,
    explain: Callable[[], "lef.Explanation | None"] = lambda: None,
) -> None:
    if (table := outputs.output) and not result.allocation and table.suffix.lower() != ".json":
        remark(f"{table} was not written, as there is no allocation")
        table = None
    write_each(
        (table, partial(lef.write, result, carry=carried)),
        *further,
        (outputs.public_report, partial(lef.write_report, result, public=True)),
        (outputs.report, lambda path: lef.write_report(result, path, explain())),
    )


def show_steps(result: "lef.Result", outputs: Outputs, control: SolverControl) -> None:
    """What `--verbose` and `--statistics` ask for, on standard error."""
    if outputs.verbose:
        for step in (*result.steps, f"{result.method}: {result.seconds:.3f} s in all"):
            remark(step)
    if control.statistics:
        for name, value in result.statistics.items():
            remark(f"{name}: {value}")
        remark(f"build seconds: {result.build_seconds:.3f}")
        remark(f"solve seconds: {result.seconds - result.build_seconds:.3f}")
    asked_about_the_solver = control.statistics or control.solver_log or control.param
    if asked_about_the_solver and not result.statistics:
        remark(f"No solver reported on a search. The answer is from {result.method}.")


def show(result: "lef.Result", as_json: bool) -> None:
    from lef.result import value_lines

    if as_json:
        print_json(result.to_dict())
        return
    print(result.headline)
    if result.allocation and result.instance:
        show_allocation(result.instance, result.allocation, result.placement)
    for line in value_lines(result.values):
        print(line)


def warn_of_unlisted(instance: "lef.Instance", allocation: Mapping[str, str | None]) -> None:
    from lef.core.rows import tiers_received

    tiers = zip(instance.agents, tiers_received(instance, allocation), strict=True)
    if unlucky := [agent for agent, tier in tiers if tier is None and allocation[agent]]:
        warn(
            f"{plural(len(unlucky), 'agent gets', 'agents get')} something that they did not list "
            f"({listing(unlucky)}); --unranked forbidden rules that out"
        )


def show_allocation(
    instance: "lef.Instance",
    allocation: Mapping[str, str | None],
    placement: Mapping[str, str] | None,
) -> None:
    from lef.core.rows import allocation_rows, as_cells

    print()
    rows = allocation_rows(instance, allocation, placement, _MOST_ROWS)
    show_table(as_cells(rows, most_envied=12))
    if len(allocation) > _MOST_ROWS:
        print(f"… and {len(allocation) - _MOST_ROWS:,} more; -o or --json gives every row.")
