"""`lef export`."""

from pathlib import Path
from typing import Annotated

from lef.cli import options
from lef.cli.command import Exit


def export(
    file: options.InstanceFile,
    output: Annotated[
        Path,
        options.option(
            ".mzn (and its .dzn), .pb, .pbtxt, .mps, .lp, .cnf or .wcnf; .json is the instance.",
            "FILE",
            "--output",
            "-o",
        ),
    ],
    question: options.Question,
    source: options.Input,
    own: options.OwnCode,
) -> Exit:
    """Write the model for another program to solve."""
    from lef.formats.output import check_outputs
    from lef.formats.writing import checked_suffix, write
    from lef.report.terminal import remark
    from lef.solving import exporting

    suffix = checked_suffix(output, exporting.SUFFIXES + (".json",) * (not own.files))
    data_file = output.with_suffix(".dzn") if suffix == ".mzn" else None
    check_outputs([output, data_file], source.files(file, *own.files))
    if suffix == ".json":
        write(source.read(file, seats=question.has_seats or None), output)
        written = [output]
    else:
        instance = source.read(file, question.has_seats)
        written = exporting.export(
            instance, output, **vars(question), extra=own.extra or (), template=own.template
        )
    remark(f"wrote {' and '.join(map(str, written))}")
    return Exit.SUCCESS
