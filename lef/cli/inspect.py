"""`lef inspect`."""

from typing import Annotated

from lef.cli import options
from lef.cli.command import Exit, print_json
from lef.cli.inputs import Input


def inspect(
    file: options.InstanceFile,
    source: Input,
    as_json: options.Json = False,
    verbose: Annotated[
        bool, options.option("Show the evidence for the reading.", None, "--verbose", "-v")
    ] = False,
) -> Exit:
    """Show how the files are read, without solving."""
    from lef.report.inspection import Inspection

    loaded = source.load(file, any_seats=True)
    inspection = Inspection(loaded.instance, loaded.survey, shows_evidence=verbose)
    if as_json:
        print_json(inspection.to_dict())
    else:
        print(inspection)
    return Exit.SUCCESS
