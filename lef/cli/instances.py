"""`lef instances`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import lef
from lef.base.errors import InputError
from lef.base.words import plural
from lef.cli import options
from lef.cli.command import Exit, print_json
from lef.cli.options import option
from lef.formats.output import make_folder
from lef.report.terminal import remark, show_table

if TYPE_CHECKING:
    from lef.instances import Entry


def instances(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Suites or single instances; by default all."),
    ] = None,
    output: Annotated[
        Path | None,
        option(
            "Write each one here, with a job file; or one as FILE.json.", "FOLDER", "--output", "-o"
        ),
    ] = None,
    as_json: options.Json = False,
) -> Exit:
    """List the library of instances, with the best known values, or write them."""
    from lef import instances as library

    by_name = {
        entry.name: entry
        for name in names or ["all"]
        for entry in (
            library.suite(name) if name in (*library.SUITES, "all") else [library.get(name)]
        )
    }
    entries = list(by_name.values())
    if output is not None:
        _write(entries, output)
        remark(f"wrote {plural(len(entries), 'instance')} to {output}")
    if as_json:
        print_json({"format": 1, "instances": [entry.to_dict() for entry in entries]})
    elif output is None:
        header = ["Instance", "Suite", "Problem", "Agents", "Best", "Bound", "Source of the bound"]
        show_table([header, *map(_row, entries)])
    return Exit.SUCCESS


def _row(entry: "Entry") -> list[str]:
    moves = entry.relocate and entry.problem != "dec-location-lef"
    figures = entry.to_dict()["agents"], entry.best_value, entry.best_bound
    problem = entry.problem + " --relocate" * moves
    return [entry.name, entry.suite, problem, *(f"{n:,}" for n in figures), entry.bound_source]


def _write(entries: "list[Entry]", output: Path) -> None:
    """The job file holds the problem, which the instance's own file cannot."""
    from lef.jobs.job_file import write_job

    if output.suffix.lower() == ".json":
        if len(entries) > 1:
            raise InputError(f"{output}: a file holds one instance; name one, or give a folder")
        lef.write(entries[0].instance, output)
        return
    make_folder(output)
    for entry in entries:
        lef.write(entry.instance, file := output / f"{entry.name}.json")
        job = {"file": file, "problem": entry.problem, "relocate": entry.relocate}
        write_job(file.with_suffix(".toml"), job)
