"""`lef allocate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import lef
from lef.base.errors import InputError
from lef.cli import options
from lef.cli.answers import save, show, show_steps, with_its_reason
from lef.cli.command import Exit
from lef.cli.inputs import Input
from lef.cli.lists import Listing
from lef.cli.options import option
from lef.formats.output import write_atomically
from lef.report.terminal import solve_status

if TYPE_CHECKING:
    from lef.formats.handout import Carried
    from lef.jobs.loading import Loaded


def allocate(
    file: options.InstanceFile,
    source: Input,
    own: options.OwnCode,
    outputs: options.Outputs,
    control: options.SolverControl,
    listing: Listing,
    lists: Annotated[
        Path | None, option("Write lists to hand out, as HTML or xlsx.", "FILE")
    ] = None,
    aim: options.Aim = None,
    minimise: options.Measures = None,
    relocate: options.Relocate = False,
    backend: options.BackendName = "auto",
    presolve: options.Presolve = True,
    time_limit: options.TimeLimit = 30,
    workers: options.Workers = None,
    seed: Annotated[int, option("The random seed with which ties are broken.", "N", min=0)] = 0,
) -> Exit:
    """Find an allocation to hand out.

    It places as many people as possible, gives as many as possible something that they listed,
    and then follows --aim. Nobody who could simply move to a better free place is left so.
    """
    outputs.check(source.files(file, control.start, *own.files), lists)
    asked = options.Aimed(relocate=relocate, minimise=minimise, aim=aim)
    loaded = source.load(file, asked, is_handed_out=True)
    carried = _carried(loaded, listing, outputs.output, lists)
    with solve_status() as progress:
        result = lef.allocate(
            loaded.instance,
            time_limit,
            seed,
            aim=loaded.goal.aim,
            minimise=None if loaded.goal.aim else loaded.goal.wishes,
            unplaced=loaded.instance.unplaced,
            backend=backend,
            presolve=presolve,
            relocate=loaded.goal.relocate,
            workers=workers,
            extra=own.extra or (),
            template=own.template,
            progress=progress,
            **control.keywords(loaded.instance, loaded.job.encoding),
        )
    result = with_its_reason(result)
    show_steps(result, outputs, control)

    def write_lists(path: Path) -> None:
        if result.allocation is not None:
            content = listing.content(loaded, result.allocation, result.placement, path)
            write_atomically(path, content)

    try:
        save(result, outputs, (lists, write_lists), carried=carried)
    finally:  # a file that cannot be written must not cost the answer
        show(result, outputs.as_json)
    return Exit.of(result.status)


def _carried(
    loaded: "Loaded", listing: Listing, output: Path | None, lists: Path | None
) -> "Carried":
    """The people columns for the table. Lists are tried here too, before the search."""
    from lef.formats.handout import check_carried

    names, is_a_table = listing.carry or [], output and output.suffix.lower() != ".json"
    if lists is not None:
        listing.content(loaded, dict.fromkeys(loaded.instance.agents), None, lists)
        names = [name for name in names if is_a_table and not loaded.catalogue.title_of(name)]
    elif listing.by is not None or listing.title:
        raise InputError("--by and --title are for lists; add --lists with an HTML or xlsx file")
    elif names and not is_a_table:
        raise InputError("--carry copies a column into a table; add -o with an xlsx or CSV file")
    carried = loaded.people.carried(names)
    check_carried(carried)
    return carried
