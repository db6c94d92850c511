"""The options that say what to read. With a goal, they make the job that a command starts from."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from lef.cli.options import Asked, option

if TYPE_CHECKING:
    from lef.jobs.loading import Loaded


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
    scale: Annotated[
        str | None,
        option(
            "What each choice costs: places, choices, scores, or a list as in 0,1,4,20.", "SCALE"
        ),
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

    def load(self, file: Path, asked: Asked | None = None, any_seats: bool = False) -> "Loaded":
        """A graph's vertices may be seats if the goal relocates. With `any_seats` they may be in
        any case, as long as no agent's name is among them."""
        from lef.base.errors import located
        from lef.core.goals import Goal
        from lef.core.instance import indexed, require_seated_agents
        from lef.jobs.job import Job
        from lef.jobs.loading import load
        from lef.report.terminal import remark

        goal = vars(asked or Asked())
        seats = Goal.of(**goal).relocate or (None if any_seats else False)
        loaded = load(Job.of(file, **vars(self), **goal, seats=seats))
        if seats is False:
            with located(file):
                require_seated_agents(loaded.instance)
        if not indexed(loaded.instance).has_graph:
            remark(f"{file}: no graph was given, so everyone sees everyone; see --graph")
        return loaded

    def files(self, *named: Path | None) -> list[Path]:
        """These and every other file that may be read, none of which may be written over."""
        from lef.jobs.job import Job

        return [path for file in named for path in Job.of(file, **vars(self)).files]
