"""`lef export`."""

from pathlib import Path
from typing import Annotated, Any

import lef
from lef.base.errors import InputError
from lef.base.words import listing
from lef.cli import options
from lef.cli.command import Exit
from lef.cli.inputs import Input
from lef.formats.output import check_outputs, checked_suffix
from lef.report.terminal import remark


def export(
    file: options.InstanceFile,
    output: Annotated[
        Path,
        options.option(
            ".mzn (with its .dzn and a checker), .pb, .pbtxt, .mps, .lp, .cnf or .wcnf; .json is "
            "the instance.",
            "FILE",
            "--output",
            "-o",
        ),
    ],
    asked: options.Asked,
    source: Input,
    own: options.OwnCode,
    header: Annotated[
        bool, options.option("Without it, .wcnf is as the MaxSAT Evaluations now have it.")
    ] = True,
    backend: Annotated[
        str | None,
        options.option("Make a .mzn file repeat this backend's search.", "minizinc:SOLVER"),
    ] = None,
    time_limit: Annotated[
        float | None, options.option("That of the run to repeat.", "SECONDS")
    ] = None,
    seed: Annotated[int, options.option("That of the run to repeat.", "N")] = 0,
) -> Exit:
    """Write the model for another program to solve."""
    from lef.solving import exporting

    suffix = checked_suffix(output, exporting.SUFFIXES + (".json",) * (not own.files))
    if suffix == ".json" and (not header or backend):
        raise InputError("--no-header is for a .wcnf file, and --backend for a .mzn file; drop it")
    beside = (".dzn", exporting.CHECKER, exporting.NEIGHBOURHOODS) if suffix == ".mzn" else ()
    check_outputs([output, *map(output.with_suffix, beside)], source.files(file, *own.files))
    loaded = source.load(file, asked, any_seats=suffix == ".json")
    if suffix == ".json":
        lef.write(loaded.instance, output)
        written = [output]
    else:
        run: dict[str, Any] = {
            "header": header,
            "backend": backend,
            "time_limit": time_limit,
            "seed": seed,
        }
        written = exporting.export(
            loaded.instance, output, **loaded.goal.keywords | vars(own) | run
        )
    if suffix == ".mzn":
        written.append(output.with_suffix(exporting.CHECKER))
    remark(f"wrote {listing(list(map(str, written)))}")
    return Exit.SUCCESS
