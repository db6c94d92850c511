"""`lef generate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lef.cli.command import Exit, print_json
from lef.cli.options import option
from lef.errors import InputError, located
from lef.words import unknown

if TYPE_CHECKING:
    from lef.instance import Instance

_KINDS = (
    "random",
    "3sat",
    "3b2-sat",
    "max-independent-set",
    "independent-set",
    "multicoloured-independent-set",
)


def generate(
    kind: Annotated[str, typer.Argument(metavar="[KIND]", help=", ".join(_KINDS) + ".")] = "random",
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A DIMACS formula, or a graph.")
    ] = None,
    agents: Annotated[int | None, option("How many agents.", "N", "--agents", "-n")] = None,
    graph: Annotated[
        str | None,
        option(
            "regular:K, random:P, dag:P, line, cycle, star, grid, teams:K or complete.", "GRAPH"
        ),
    ] = None,
    preferences: Annotated[
        str | None,
        option(
            "impartial, mallows:PHI, single-peaked, identical, types:K or correlated:PULL.", "MODEL"
        ),
    ] = None,
    objects: Annotated[
        int | None, option("How many objects; by default one an agent.", "M")
    ] = None,
    choices: Annotated[
        int | None, option("How many each agent lists; by default all.", "K")
    ] = None,
    seed: Annotated[int | None, option("The same seed gives the same instance.", "N")] = None,
    size: Annotated[int | None, option("For independent-set: the size sought.", "K")] = None,
    classes: Annotated[
        Path | None, option("For multicoloured-independent-set: a vertex-and-group table.", "FILE")
    ] = None,
    output: Annotated[
        Path | None, option("By default, standard output.", "FILE.json", "--output", "-o")
    ] = None,
) -> Exit:
    """Make a random instance, or one of the paper's reductions."""
    from lef.formats.output import check_outputs
    from lef.formats.writing import write
    from lef.generators import random_instance

    if kind not in _KINDS:
        raise InputError(unknown("kind", kind, _KINDS))
    check_outputs([output], filter(None, [file, classes]))
    random = {"agents": agents, "graph": graph, "preferences": preferences}
    random |= {"objects": objects, "choices": choices, "seed": seed}
    given = {f"--{name}": value for name, value in (random | {"size": size}).items()}
    given |= {"FILE": file and str(file), "--classes": classes and str(classes)}
    needed = {
        "random": ["--agents"],
        _KINDS[4]: ["FILE", "--size"],
        _KINDS[5]: ["FILE", "--classes"],
    }
    required = needed.get(kind, ["FILE"])
    for name, value in given.items():
        if value is None and name in required:
            raise InputError(f"generating {kind} needs {name}")
        if (
            value is not None
            and name not in required
            and not (kind == "random" and name[2:] in random)
        ):
            raise InputError(f"generating {kind} takes no {name}; drop it")
    if file is None:
        instance = random_instance(**{k: v for k, v in random.items() if v is not None})  # type: ignore[arg-type]
    else:
        instance = _reduction(kind, file, size or 0, classes)
    if output:
        write(instance, output)
    else:
        print_json(instance.to_dict())
    return Exit.SUCCESS


def _reduction(kind: str, file: Path, size: int, classes: Path | None) -> "Instance":
    from lef import generators
    from lef.formats.dimacs import read_dimacs
    from lef.formats.graphs import read_classes, read_plain_graph

    if kind.endswith("sat"):
        formula = read_dimacs(file)
        with located(file):
            return (generators.from_3sat if kind == "3sat" else generators.from_3b2_sat)(formula)
    graph = read_plain_graph(file)
    parts = read_classes(classes, graph) if classes else None
    with located(file):
        if parts is not None:
            return generators.from_multicoloured_independent_set(graph, parts)
        if kind == "independent-set":
            return generators.from_independent_set(graph, size)
        return generators.from_max_independent_set(graph)
