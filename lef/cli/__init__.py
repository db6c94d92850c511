"""The command line: it parses, calls the library, and prints.

Commands use `lef`'s public names, which load on first use, or import inside their bodies. So
`lef --help` loads neither NumPy nor a solver.
"""

import signal
import sys
from typing import Annotated

import typer

from lef.base.system import prepare_output
from lef.cli import (
    allocate,
    certify,
    check,
    compare,
    count,
    experiment,
    explain,
    export,
    front,
    generate,
    inspect,
    instances,
    lists,
    serve,
    solve,
)
from lef.cli.command import Command, command
from lef.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"lef {__version__}")
        raise typer.Exit


@app.callback()
def lef(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Give each person one office, project or shift, so that nobody envies a neighbour.

    Exit status: 0 an allocation or success, 1 proved that there is none, 2 bad input or usage,
    3 stopped with no answer, 4 a solver missing or failing.
    """


for function in (
    serve.serve,
    allocate.allocate,
    lists.lists,
    solve.solve,
    inspect.inspect,
    check.check,
    explain.explain,
    count.count,
    front.front,
    compare.compare,
    compare.backends,
    export.export,
    certify.certify,
    generate.generate,
    instances.instances,
    experiment.experiment,
):
    app.command(function.__name__, cls=Command)(command(function))


def main() -> None:
    prepare_output()
    # A batch system ends a job with SIGTERM, which then saves the best answer as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Typer works out the options of every command, which takes a tenth of a second.
    named = [each for each in app.registered_commands if [each.name] == sys.argv[1:2]]
    app.registered_commands = named or app.registered_commands
    app(prog_name="lef")
