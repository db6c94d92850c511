"""Options that several commands take."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from lef.core.instance import Instance
    from lef.jobs.loading import Loaded


def option(description: str, metavar: str | None = None, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=description, metavar=metavar, **settings)


InstanceFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="Preferences: a table, JSON or PrefLib.")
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
Seed = Annotated[int, option("With one worker, a seed repeats a run exactly.", "N", min=0)]
Backend = Annotated[
    str, option("Such as auto, cp-sat, minizinc or milp; `lef backends` lists them all.", "NAME")
]
Verbose = Annotated[bool, option("Show what presolve did.", None, "--verbose", "-v")]
Presolve = Annotated[bool, option("Try the polynomial shortcuts first.")]
Relocate = Annotated[bool, option("Also choose who sits at which vertex.", None, "--relocate")]
Minimise = Annotated[
    str | None,
    option(
        "Measures in order of priority, from unplaced, unlisted, passed_over, envious_agents, "
        "total_envy, max_envy, max_envied, total_rank and worst_rank.",
        "A,B,C",
        "--minimise",
        "--minimize",
    ),
]
Scheduler = Annotated[str | None, option("Run on this Dask scheduler's workers.", "ADDRESS")]


@dataclass(frozen=True)
class Input:
    graph: Annotated[
        str | None,
        option(
            "Who sees whom: a file, or line, cycle, star, complete, grid:RxC or teams:K.",
            "FILE|SHAPE",
        ),
    ] = None
    directed: Annotated[
        bool, option("An edge lets only its first end envy.", None, "--directed")
    ] = False
    undirected: Annotated[
        bool, option("Every edge counts both ways, whatever its file says.", None, "--undirected")
    ] = False
    drop_strangers: Annotated[
        bool, option("Leave out vertices that are not agents.", None, "--drop-strangers")
    ] = False
    unranked: Annotated[
        str | None, option("Whether unlisted objects rank last or are forbidden.", "last|forbidden")
    ] = None
    unplaced: Annotated[
        str | None, option("Whether an agent may get nothing.", "allowed|forbidden")
    ] = None
    together: Annotated[
        list[str] | None, option("People who get the same object; repeatable.", "A,B|FILE")
    ] = None
    apart: Annotated[
        list[str] | None, option("People who must not share an object; repeatable.", "A,B|FILE")
    ] = None
    fix: Annotated[
        list[str] | None, option("Give an agent an object; repeatable.", "AGENT=OBJECT|FILE")
    ] = None
    forbid: Annotated[
        list[str] | None, option("Keep an object from an agent; repeatable.", "AGENT=OBJECT|FILE")
    ] = None
    objects: Annotated[
        Path | None, option("A table of objects, capacities and groups.", "FILE")
    ] = None
    capacity_column: Annotated[
        str | None, option("The capacities in the --objects table.", "COLUMN")
    ] = None
    min_column: Annotated[
        str | None, option("The minimum sizes in the --objects table.", "COLUMN")
    ] = None
    drop_unknown: Annotated[
        bool, option("Leave out the choices that --objects does not list.", None, "--drop-unknown")
    ] = False
    fix_column: Annotated[
        list[str] | None, option("A survey column with an object that a person must get.", "COLUMN")
    ] = None
    forbid_column: Annotated[
        list[str] | None, option("A survey column with objects to rule out; repeatable.", "COLUMN")
    ] = None
    quotas: Annotated[
        Path | None, option("A table of groups or objects, with a min and a max.", "FILE")
    ] = None
    layout: Annotated[
        str | None,
        option("choices, ranks, scores, long or ticks; recognised by default.", "LAYOUT"),
    ] = None
    values: Annotated[str | None, option("What a table's numbers are.", "ranks|scores")] = None
    sheet: Annotated[str | None, option("The workbook's sheet with the preferences.", "NAME")] = (
        None
    )
    transpose: Annotated[bool, option("People are columns.", None, "--transpose")] = False
    skip_rows: Annotated[int, option("Leave out this many rows at the top.", "N", min=0)] = 0
    header_rows: Annotated[
        int | None, option("How many rows the header has; 0 for none.", "N", min=0)
    ] = None
    number_rows: Annotated[
        bool, option("There are no names, so number the people.", None, "--number-rows")
    ] = False
    name_column: Annotated[
        list[str] | None, option("The column of names; repeat to join several.", "COLUMN")
    ] = None
    choice_column: Annotated[
        list[str] | None, option("A column of answers, or C:H; repeat, best first.", "COLUMN")
    ] = None
    rank_word: Annotated[
        list[str] | None, option("A word that stands for a rank; repeat, best first.", "WORD")
    ] = None
    blank_word: Annotated[
        list[str] | None, option("An answer that stands for no answer; repeatable.", "WORD")
    ] = None
    keep_last: Annotated[
        bool, option("Keep the last row of anyone who answered twice.", None, "--keep-last")
    ] = False
    encoding: Annotated[
        str | None, option("The code page of files that are not Unicode.", "NAME")
    ] = None

    def read(self, file: Path, seats: bool | None = False) -> "Instance":
        return self.load(file, seats).instance

    def load(self, file: Path, seats: bool | None = False) -> "Loaded":
        from lef.base.errors import located
        from lef.core.instance import indexed, require_seated_agents
        from lef.jobs.job import Job
        from lef.jobs.loading import load
        from lef.report.terminal import remark

        loaded = load(Job.of(file, **vars(self), seats=seats))
        instance = loaded.instance
        if seats is False:
            with located(file):
                require_seated_agents(instance)
        if not indexed(instance).has_graph:
            remark(f"{file}: no graph was given, so everyone sees everyone; see --graph")
        return loaded

    def files(self, *more: Path | None) -> list[Path]:
        """Every file that may be read, none of which may be written over."""
        from lef.jobs.job import Job

        return [path for file in more for path in Job.of(file, **vars(self)).files]


@dataclass(frozen=True)
class Question:
    problem: Annotated[
        str,
        option(
            "dec-lef, max-lef, max-ne, min-max-envy, min-max-envied or dec-location-lef.", "NAME"
        ),
    ] = "max-lef"
    relocate: Relocate = False
    then: Annotated[
        str | None, option("Among the best allocations, take the lowest total rank.", "min-rank")
    ] = None
    minimise: Minimise = None

    @property
    def has_seats(self) -> bool:
        from lef.core.goals import Goal

        return Goal.of(**vars(self)).relocate


@dataclass(frozen=True)
class Outputs:
    as_json: Json = False
    output: Annotated[Path | None, option("Write CSV, xlsx or JSON.", "FILE", "--output", "-o")] = (
        None
    )
    report: Report = None
    public_report: PublicReport = None
    verbose: Verbose = False

    def check(self, inputs: list[Path]) -> None:
        """Find out before a long solve that its answer could not be saved."""
        from lef.formats.output import check_outputs
        from lef.formats.writing import RESULT_SUFFIXES, checked_suffix

        check_outputs([self.output, self.report, self.public_report], inputs)
        if self.output:
            checked_suffix(self.output, RESULT_SUFFIXES)


@dataclass(frozen=True)
class Search:
    backend: Backend = "auto"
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

    def keywords(self, instance: "Instance", source: Input) -> dict[str, Any]:
        """What `solve` takes for these options."""
        from lef.base.errors import located
        from lef.engine.control import parse_parameter
        from lef.formats.allocations import read_allocation
        from lef.solving.route import start_positions

        start = None
        if self.start is not None:
            start = read_allocation(self.start, instance, source.encoding)[:2]
            with located(self.start):
                start_positions(instance, start)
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
