"""`lef check`."""

from collections.abc import Sequence
from typing import Annotated, Any

import lef
from lef.base.errors import located
from lef.base.words import printable
from lef.cli import options
from lef.cli.answers import show_allocation, warn_of_unlisted
from lef.cli.command import Exit, print_json
from lef.cli.inputs import Input


def check(
    file: options.InstanceFile,
    allocation_file: options.AllocationFile,
    source: Input,
    envy_free: Annotated[
        bool, options.option("Treat any envy as a failure.", None, "--envy-free")
    ] = False,
    minimise: options.Measures = None,
    as_json: options.Json = False,
) -> Exit:
    """Audit an allocation, without a solver.

    The exit status is 1 if it breaks a side constraint, or if a saved result misstates its figures.
    """
    from lef.formats.allocations import read_allocation
    from lef.result import misstatements

    # The allocation may come with seats, so the graph's vertices may be those.
    loaded = source.load(file, options.Asked(relocate=True, minimise=minimise), any_seats=True)
    instance, measures = loaded.instance, loaded.goal.labels if loaded.goal.is_list else ()
    given = read_allocation(allocation_file, instance, loaded.job.encoding)
    allocation, placement, values, saved = given
    if saved and saved.seed is not None and loaded.job.unplaced is None:
        instance = instance.replace(unplaced="allowed")  # as `lef allocate` had it
    with located(allocation_file):
        evaluation = lef.evaluate(instance, allocation, placement, values=values)
    faults = list(evaluation.violations)
    if saved:
        faults += misstatements(saved, instance, evaluation)
    if as_json:
        print_json(_as_json(evaluation, faults, measures))
    else:
        _show(instance, evaluation, faults, measures)
        show_allocation(instance, allocation, placement)
    if instance.unranked == "last":
        warn_of_unlisted(instance, allocation)
    return Exit.NONE_EXISTS if faults or (envy_free and evaluation.envious_agents) else Exit.SUCCESS


def _as_json(
    evaluation: "lef.Evaluation", faults: list[str], measures: Sequence[str]
) -> dict[str, Any]:
    fields = {"format": 1, "valid": not faults, **evaluation.to_dict(), "violations": faults}
    values = [{"measure": name, "value": evaluation.value(name)} for name in measures]
    return fields | {"format": 2, "priorities": values} if measures else fields


def _show(
    instance: "lef.Instance",
    evaluation: "lef.Evaluation",
    faults: list[str],
    measures: Sequence[str],
) -> None:
    """The measures that were asked for, or else all the usual ones."""
    from lef.core.evaluation import METRICS, OF_ALLOCATION
    from lef.wording.verdicts import describe

    opening = "The allocation is not valid." if faults else "The allocation keeps every constraint."
    print(opening, describe(evaluation, len(instance.agents)))
    for fault in faults:
        print(f"  {fault}")
    if not measures:
        print(", ".join(f"{name} {round(evaluation[name], 7):,.15g}" for name in METRICS))
        measures = (*OF_ALLOCATION, *instance.measures)
    print(", ".join(f"{printable(name)} {evaluation.value(name):,}" for name in measures))
