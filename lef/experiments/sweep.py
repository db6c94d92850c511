"""The description of an experiment, and the runs that it stands for."""

import hashlib
import json
import math
import tomllib
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields, replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from lef import backends
from lef.base.errors import InputError, located
from lef.base.names import as_count, check_keys
from lef.base.words import quote
from lef.core.goals import PRIORITIES, Goal
from lef.engine.clock import Clock
from lef.experiments.runner import PlannedSolve
from lef.formats.text import read_text
from lef.generators import random_instance

BUILT_IN = {"table2": Path(__file__).parent / "sweeps" / "table2.toml"}
_MOST_RUNS = 10_000_000
_AXES = ("sizes", "graphs", "preferences", "problems", "backends")


class Cell(NamedTuple):
    size: int
    graph: str
    preferences: str
    problem: str
    backend: str


@dataclass(frozen=True)
class Sweep:
    sizes: tuple[int, ...]
    graphs: tuple[str, ...]
    preferences: tuple[str, ...] = ("impartial",)
    problems: tuple[str, ...] = ("dec-lef",)
    backends: tuple[str, ...] = ("auto",)
    runs: int = 100
    seed: int = 0
    time_limit: float = 60
    presolve: bool = True
    relocate: bool = False
    then: str | None = None
    choices: int | None = None
    minimise: tuple[str, ...] | None = None

    @staticmethod
    def from_dict(data: dict[str, Any]) -> "Sweep":
        check_keys(data, (field.name for field in fields(Sweep)))
        for key in ("sizes", "graphs"):
            if key not in data:
                raise InputError(f'"{key}" is missing; add sizes = [8] and graphs = ["line"], say')
        axes = {key: _axis(key, data[key]) for key in _AXES if key in data}
        if data.get("minimise") is not None:
            axes["minimise"] = Goal.of(PRIORITIES, False, None, data["minimise"]).labels
            if axes.setdefault("problems", (PRIORITIES,)) != (PRIORITIES,):
                raise InputError("minimise stands in place of problems; give one or the other")
        sweep = Sweep(**{**data, **axes})
        runs, seed = as_count(sweep.runs, "runs", least=1), as_count(sweep.seed, "seed")
        sweep = replace(sweep, runs=runs, seed=seed)
        Clock(sweep.time_limit)
        for key in ("presolve", "relocate"):
            if not isinstance(value := getattr(sweep, key), bool):
                raise InputError(f"{key} must be true or false, not {quote(value)}")
        for problem in sweep.problems:
            sweep.goal(problem)
        if sweep.total > _MOST_RUNS:
            raise InputError(
                f"{sweep.total:,} runs pass the limit of {_MOST_RUNS:,}; split the sweep"
            )
        return sweep

    def to_dict(self) -> dict[str, Any]:
        """Without priorities, this is what a log of format 1 holds."""
        data = {k: list(v) if isinstance(v, tuple) else v for k, v in asdict(self).items()}
        return {key: value for key, value in data.items() if key != "minimise" or value}

    def goal(self, problem: str) -> Goal:
        return Goal.of(problem, self.relocate, self.then, self.minimise)

    @property
    def total(self) -> int:
        return self.runs * math.prod(len(getattr(self, axis)) for axis in _AXES)

    def cells(self) -> list[Cell]:
        return [Cell(*values) for values in product(*(getattr(self, axis) for axis in _AXES))]

    def places(self) -> Iterator[tuple[Cell, int]]:
        """Run by run rather than cell by cell, so that an unfinished sweep covers every cell."""
        cells = self.cells()
        return ((cell, run) for run in range(self.runs) for cell in cells)

    def instance_seed(self, cell: Cell, run: int) -> int:
        """From the run's place alone. Every problem and backend meets the same instances."""
        place = json.dumps([self.seed, cell.size, cell.graph, cell.preferences, run])
        return int.from_bytes(hashlib.sha256(place.encode()).digest()[:6])

    def run(self, cell: Cell, run: int) -> PlannedSolve:
        seed = self.instance_seed(cell, run)
        instance = {"agents": cell.size, "graph": cell.graph, "preferences": cell.preferences}
        shared = ("time_limit", "presolve", "relocate", "then", "minimise")
        options = {key: getattr(self, key) for key in shared}
        options |= {"problem": cell.problem, "backend": cell.backend, "workers": 1, "seed": seed}
        return PlannedSolve(instance | {"choices": self.choices, "seed": seed}, options)

    def try_out(self) -> None:
        """Meet an impossible graph or a missing solver now, not hours into the sweep."""
        for name in self.backends:
            backends.find(name).version()
        for size in self.sizes:
            for graph in self.graphs:
                random_instance(size, graph, choices=1)
            for model in self.preferences:
                random_instance(size, "line", model, choices=self.choices)


def _axis(key: str, given: Any) -> tuple[Any, ...]:
    values = given if isinstance(given, list) else [given]
    kind, called = (int, "whole numbers") if key == "sizes" else (str, "names in quotes")
    if (
        not values
        or any(type(value) is not kind for value in values)
        or len(set(values)) < len(values)
    ):
        raise InputError(f"{key} must be a list of different {called}, not {quote(given)}")
    return tuple(values)


def read_sweep(path: Path, runs: int | None = None) -> Sweep:
    text = read_text(path, limit=2**20)
    with located(path):
        try:
            sweep = Sweep.from_dict(tomllib.loads(text))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"this is not valid TOML: {error}") from None
        sweep.try_out()
    return sweep if runs is None else Sweep.from_dict(replace(sweep, runs=runs).to_dict())
