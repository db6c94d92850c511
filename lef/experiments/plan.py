"""A sweep that is ready to run: its files are read, and its solvers and graphs are tried out."""

import glob
import json
import tomllib
from dataclasses import replace
from pathlib import Path

from lef import backends
from lef.base.errors import InputError, located
from lef.base.words import quote
from lef.core.instance import require_seated_agents
from lef.experiments.entrants import Entrant, entrants_of, fingerprint
from lef.experiments.runner import PlannedSolve
from lef.experiments.sweep import Cell, Sweep
from lef.formats.text import read_text
from lef.generators import random_instance
from lef.jobs.reading import read

_LARGEST_DESCRIPTION = 2**20
_SHARED_OPTIONS = ("time_limit", "presolve", "relocate", "then", "minimise")


class Plan:
    """Making one meets an impossible graph or a missing solver now, not hours into the sweep.

    Paths start from `folder`. `fingerprints` show whether a file has changed since a log began.
    """

    def __init__(self, sweep: Sweep, folder: Path) -> None:
        self.sweep = sweep = replace(sweep, instances=_matching_files(sweep.instances, folder))
        self._instances = {name: read(folder / name) for name in sweep.instances}
        for name, instance in self._instances.items():
            if not all(sweep.goal(problem).relocate for problem in sweep.problems):
                with located(name):
                    require_seated_agents(instance)
        by_label = {e.label: e for e in entrants_of(sweep.backends, sweep.parameters, folder)}
        self.entrants = {name: by_label[Entrant.parse(name).label] for name in sweep.backends}
        self.files = [folder / name for name in sweep.instances]
        self.fingerprints = {
            name: fingerprint(json.dumps(instance.to_dict()).encode())
            for name, instance in self._instances.items()
        }
        for name, entrant in self.entrants.items():
            backends.find(entrant.backend).version()
            if entrant.template is not None:
                self.files.append(entrant.template)
                self.fingerprints[name] = entrant.to_dict()["template_sha256"]
        for size in sweep.sizes:
            for graph in sweep.graphs:
                random_instance(size, graph, choices=1)
            for model in sweep.preferences:
                random_instance(size, "line", model, choices=sweep.choices)

    def run(self, cell: Cell, run: int) -> PlannedSolve:
        sweep = self.sweep
        seed = sweep.instance_seed(cell, run)
        options = {key: getattr(sweep, key) for key in _SHARED_OPTIONS}
        options |= self.entrants[cell.backend].options
        options |= {"problem": cell.problem, "workers": 1, "seed": seed}
        if cell.instance is not None:
            return PlannedSolve(self._instances[cell.instance], options)
        recipe = {"agents": cell.size, "graph": cell.graph, "preferences": cell.preferences}
        return PlannedSolve(recipe | {"choices": sweep.choices, "seed": seed}, options)


def _matching_files(patterns: tuple[str, ...], folder: Path) -> tuple[str, ...]:
    names = []
    for pattern in patterns:
        if (folder / pattern).is_file():
            names.append(pattern)
        elif matches := glob.glob(pattern, root_dir=folder, recursive=True):  # noqa: PTH207
            names += sorted(matches)
        else:
            raise InputError(
                f"instances: no file matches {quote(pattern)}; a path starts from the folder "
                "that this description is in"
            )
    return tuple(dict.fromkeys(names))


def read_plan(path: Path, runs: int | None = None) -> Plan:
    text = read_text(path, limit=_LARGEST_DESCRIPTION)
    with located(path):
        try:
            description = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"this is not valid TOML: {error}") from None
        if runs is not None:
            description["runs"] = runs
        return Plan(Sweep.from_dict(description), path.parent)
