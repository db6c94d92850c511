"""Options that several commands take."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import lef
from lef.base.errors import located
from lef.formats.output import check_outputs, checked_suffix
from lef.options import ENTRIES, Kind, Options, as_flag


def option(description: str, metavar: str | None = None, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=description, metavar=metavar, **settings)


def from_the_table(name: str, *other_flags: str) -> Any:
    entry = ENTRIES[name]
    limits = {"min": 0} if entry.kind is Kind.NUMBER else {}
    return option(entry.help, entry.metavar, as_flag(name), *other_flags, **limits)


InstanceFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="A survey table, JSON, PrefLib or a job file.")
]
AllocationFile = Annotated[
    Path, typer.Argument(metavar="ALLOCATION", help="A table, a JSON mapping or a saved result.")
]
Json = Annotated[bool, option("Print only JSON on standard output.", None, "--json")]
Csv = Annotated[bool, option("Print the table as CSV.", None, "--csv")]
Report = Annotated[Path | None, option("Write a self-contained page.", "FILE.html")]
PublicReport = Annotated[
    Path | None, option("Write a page with only the allocation and totals.", "FILE.html")
]
TimeLimit = Annotated[
    float | None, option("Stop after this long, with the best so far.", "SECONDS")
]
Workers = Annotated[int | None, option("Threads for a solve; by default, all cores.", "N", min=1)]
Seed = Annotated[
    int, option("With one worker and no time limit, a seed repeats a run exactly.", "N", min=0)
]
BackendName = Annotated[
    str, option("Such as auto, cp-sat, minizinc or milp; `lef backends` lists them all.", "NAME")
]
Verbose = Annotated[bool, option("Show what presolve did.", None, "--verbose", "-v")]
Presolve = Annotated[bool, option("Try the polynomial shortcuts first.")]
Relocate = Annotated[bool, from_the_table("relocate")]
Measures = Annotated[str | None, from_the_table("minimise", "--minimize")]
Aim = Annotated[str | None, from_the_table("aim")]
Scheduler = Annotated[str | None, option("Run on this Dask scheduler's workers.", "ADDRESS")]


@dataclass(frozen=True)
class Asked:
    problem: Annotated[str, from_the_table("problem")] = Options.problem
    relocate: Relocate = False
    then: Annotated[str | None, from_the_table("then")] = None
    minimise: Measures = None


@dataclass(frozen=True)
class Aimed(Asked):
    """For the commands that also take an aim."""

    aim: str | None = None


@dataclass(frozen=True)
class Outputs:
    as_json: Json = False
    output: Annotated[Path | None, option("Write CSV, xlsx or JSON.", "FILE", "--output", "-o")] = (
        None
    )
    report: Report = None
    public_report: PublicReport = None
    verbose: Verbose = False

    def check(self, inputs: list[Path], *further: Path | None) -> None:
        """Find out before a long solve that its answer could not be saved."""
        from lef.formats.writing import RESULT_SUFFIXES

        check_outputs([self.output, self.report, self.public_report, *further], inputs)
        if self.output:
            checked_suffix(self.output, RESULT_SUFFIXES)


@dataclass(frozen=True)
class Searching:
    backend: BackendName = "auto"
    presolve: Presolve = True
    time_limit: TimeLimit = None
    workers: Workers = None
    seed: Seed = 0


@dataclass(frozen=True)
class SolverControl:
    param: Annotated[
        list[str] | None,
        option("Set one of the solver's own parameters; repeatable.", "NAME=VALUE"),
    ] = None
    solver_log: Annotated[
        bool, option("Print the solver's log on standard error.", None, "--solver-log")
    ] = False
    statistics: Annotated[
        bool, option("Show the model's size and the solver's effort.", None, "--statistics")
    ] = False
    start: Annotated[Path | None, option("An allocation for the search to beat.", "FILE")] = None

    def keywords(self, instance: "lef.Instance", encoding: str | None) -> dict[str, Any]:
        """What `solve` takes for these options."""
        from lef.engine.control import parse_parameter
        from lef.formats.allocations import read_allocation
        from lef.solving.route import checked_start

        start = None
        if self.start is not None:
            given = read_allocation(self.start, instance, encoding)
            start = given.saved or (given.allocation, given.placement)
            with located(self.start):
                checked_start(instance, start)
        parameters = dict(map(parse_parameter, self.param or ()))
        return {"parameters": parameters, "log": self.solver_log, "start": start}


@dataclass(frozen=True)
class OwnCode:
    extra: Annotated[
        list[Path] | None, option("MiniZinc constraints of your own; repeatable.", "FILE.mzn")
    ] = None
    template: Annotated[Path | None, option("A template that extends base.mzn.j2.", "FILE")] = None

    @property
    def files(self) -> list[Path]:
        return [*(self.extra or ()), *filter(None, [self.template])]
