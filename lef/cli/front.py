"""`lef front`."""

from pathlib import Path
from typing import Annotated

import lef
from lef.base.errors import InputError
from lef.cli import options
from lef.cli.command import Exit, print_json
from lef.cli.inputs import Input
from lef.cli.options import option
from lef.formats.json_file import dump_json
from lef.formats.output import check_outputs, checked_suffix, write_atomically, write_each
from lef.report.terminal import solve_status


def front(
    file: options.InstanceFile,
    source: Input,
    search: options.Searching,
    minimise: Annotated[
        str | None,
        option("Two measures, such as total_envy,total_rank.", "A,B", "--minimise", "--minimize"),
    ] = None,
    relocate: options.Relocate = False,
    as_json: options.Json = False,
    output: Annotated[
        Path | None,
        option("Write the points, with an allocation for each.", "FILE.json", "--output", "-o"),
    ] = None,
    report: options.Report = None,
) -> Exit:
    """Show what it costs on one measure to do better on another."""
    check_outputs([output, report], source.files(file))
    if output:
        checked_suffix(output, [".json"])
    loaded = source.load(file, options.Asked(relocate=relocate, minimise=minimise))
    if not loaded.goal.is_list:
        raise InputError("a front needs two measures; add --minimise total_envy,total_rank, say")
    with solve_status("Walking along the front"):
        goal = loaded.goal
        found = lef.front(loaded.instance, goal.wishes, relocate=goal.relocate, **vars(search))
    if as_json:
        print_json(found.to_dict())
    else:
        print(found)
    write_each(
        (output, lambda path: write_atomically(path, dump_json(found.to_dict()).encode())),
        (report, lambda path: lef.write_report(found, path)),
    )
    return Exit.of_a_search(bool(found.points), found.complete)
