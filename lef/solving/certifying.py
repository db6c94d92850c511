"""`certify`: a formula and a DRAT proof, with which an outside checker can confirm a result."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import Any

from cp_models.builder import Stopped
from cp_models.spec import ModelSpec
from lef.backends.translated import HOW_TO_INSTALL
from lef.backends.translated.dimacs import DimacsModel
from lef.base.errors import BackendError, InputError
from lef.base.words import listing, plural, printable
from lef.core.goals import Goal, Minimise
from lef.core.instance import Instance, as_instance
from lef.engine import workers
from lef.engine.clock import Clock
from lef.engine.extension import FilePath
from lef.engine.settings import Settings
from lef.engine.state import SolveState
from lef.formats.output import make_folder, write_atomically
from lef.formats.writing import write
from lef.result import Result
from lef.solving.route import solve

FILE_NAMES = ("problem.cnf", "proof.drat", "result.json")
_SHARE_FOR_SOLVING = 0.5
_PROVER = "cadical195"
_PROPAGATOR = "minisat22"  # it propagates each unit clause as it is added


@dataclass(frozen=True)
class Certificate:
    """A result, and the files that confirm it.

    `claim` says what the proof proves, and is None where there is no proof. `complete` is true if
    the files confirm all that was asked: with a proof, or with an allocation that needs none.
    """

    result: Result
    files: tuple[Path, ...]
    claim: str | None
    complete: bool

    def __str__(self) -> str:
        if self.claim is not None:
            formula, proof = (printable(str(file)) for file in self.files[:2])
            return f"{proof} refutes {formula}, which proves that {self.claim}."
        if self.complete:
            return "No proof is needed, as the allocation shows this. `lef check` confirms it."
        if Goal(self.result.problem).is_settled_by(self.result.status):
            return "The search for a proof was stopped before it ended, so no proof was written."
        return "The answer was not proved in time, so no proof was written."


def certify(
    instance: Instance,
    folder: FilePath,
    problem: str = "max-lef",
    *,
    relocate: bool = False,
    then: str | None = None,
    minimise: Minimise = None,
    time_limit: float | None = None,
    **options: Any,
) -> Certificate:
    """Solve a problem, and write a proof that there is no allocation, or no better one.

    The formula is the full model, without presolve, whatever backend found the answer.
    Arguments that are not listed are as for `solve`.

    Args:
        instance: The instance.
        folder: Gets `problem.cnf`, `proof.drat` and `result.json`. It is made if it is missing,
            and earlier files of these names are replaced or removed.
        time_limit: In seconds, for the answer and the proof together. The answer may take half.
        options: The other keywords of `solve`, except those that add code of your own.
    """
    clock, goal = Clock(time_limit), Goal.of(problem, relocate, then, minimise)
    if any(options.get(name) for name in ("constraint", "extra", "template")):
        raise InputError("a certificate cannot hold code of your own; write it as rules instead")
    if find_spec("pysat") is None:
        raise BackendError(f"certify needs PySAT; {HOW_TO_INSTALL}")
    make_folder(Path(folder))
    files = tuple(Path(folder, name) for name in FILE_NAMES)
    seconds = None if time_limit is None else _SHARE_FOR_SOLVING * time_limit
    with clock.catching_interrupt():
        result = solve(instance, **goal.keywords, time_limit=seconds, **options)
        state = SolveState(as_instance(instance), goal, clock, Settings(presolve=False))
        is_settled = goal.is_settled_by(result.status)
        to_beat = _values_to_beat(state, result) if is_settled else None
        contents = None if to_beat is None else _refutation(state, to_beat)
    _clear(files)  # an earlier proof must never pass for this result's
    write(result, files[-1])
    if to_beat is None or contents is None:
        return Certificate(result, files[-1:], None, complete=is_settled and to_beat is None)
    for file, content in zip(files, contents, strict=False):
        write_atomically(file, content)
    return Certificate(result, files, _claim(state, to_beat), complete=True)


def _clear(files: tuple[Path, ...]) -> None:
    for file in files:
        try:
            file.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"{file}: cannot be replaced ({error.strerror})") from None


def _values_to_beat(state: SolveState, result: Result) -> dict[str, int] | None:
    """Costs that no allocation beats in lexicographic order. With none, no allocation exists at
    all. None if the result has nothing to prove, because every cost is 0."""
    last = result.history[-1]
    if result.status != "infeasible":
        assert last.costs is not None
        values = dict(zip(state.question.measures, last.costs, strict=True))
    elif state.question.goal.is_decision:
        # The question is about the allocations that place the most.
        main = state.question.main_stage
        if main and last.bounds[main] == 0:  # nothing fits at all
            return {}
        values = dict(zip(state.question.measures, (*last.bounds[:main], 1), strict=False))
    else:
        return {}
    while values and next(reversed(values.values())) == 0:
        values.popitem()
    return values or None


def spec_to_beat(to_beat: Mapping[str, int]) -> ModelSpec:
    """The model of the allocations that are better. Leading costs of 0 can only be matched, and
    the first other cost is a limit too."""
    limits, rest = {}, dict(to_beat)
    for name, value in to_beat.items():
        limits[name] = value
        if value > 0:
            break
        del rest[name]
    if len(rest) == 1:
        return ModelSpec(limits | {name: value - 1 for name, value in rest.items()})
    return ModelSpec(limits, better_than=rest)


def _claim(state: SolveState, to_beat: Mapping[str, int]) -> str:
    if not to_beat:
        return "no allocation keeps all the constraints"
    priorities = state.question.priorities
    values = [
        f"{json.dumps(priorities.label(name))[1:-1]} {priorities.shown(name, value)}"
        for name, value in to_beat.items()
    ]
    if state.question.goal.is_decision and list(to_beat)[-1] == state.question.goal.measure:
        if unplaced := to_beat.get("unplaced"):
            return (
                f"no allocation leaves fewer than {plural(unplaced, 'agent')} unplaced, and none "
                "that leaves that many is locally envy-free"
            )
        which = " that places everyone" if "unplaced" in to_beat else ""
        return f"no allocation{which} is locally envy-free"
    order = ", in this order" if len(values) > 1 else ""
    return f"no allocation is better than {listing(values, len(values))}{order}"


def _refutation(state: SolveState, to_beat: Mapping[str, int]) -> tuple[bytes, bytes] | None:
    """The formula and its proof, or None if the time ran out."""
    clock, claim = state.stage.clock, _claim(state, to_beat)
    try:
        model = DimacsModel(state, spec_to_beat(to_beat), lambda: clock.expired)
        proof = workers.call(_prove, (model.cnf.clauses,), give_up=lambda: clock.expired)
    except (Stopped, workers.GaveUp):
        return None
    except workers.Crash as crash:
        raise BackendError(f"the search for a proof failed: {crash}") from None
    if proof is None:
        raise BackendError(f"the solve claims that {claim}, but a SAT solver found otherwise")
    return model.as_cnf(f"If this formula is unsatisfiable, then {claim}."), proof


def _prove(clauses: list[list[int]]) -> bytes | None:
    """Runs in a worker, since CaDiCaL cannot be interrupted. None if there is a solution."""
    from pysat.solvers import Solver

    with Solver(name=_PROVER, bootstrap_with=clauses, with_proof=True) as solver:
        if solver.solve():
            return None
        steps = [step.strip() for step in solver.get_proof()]
    return "\n".join([*_with_last_step(clauses, steps), ""]).encode()


def _with_last_step(clauses: list[list[int]], steps: list[str]) -> list[str]:
    """A formula that is refuted while it loads leaves no empty clause. Nor does a proof that a
    full disk or an unflushed buffer has cut short. Only in the first does propagation yield it."""
    from pysat.solvers import Solver

    if "0" in steps:
        return steps
    lemmas = (list(map(int, step.split()[:-1])) for step in steps if not step.startswith("d"))
    with Solver(name=_PROPAGATOR) as propagator:
        if all(propagator.add_clause(each, no_return=False) for each in chain(clauses, lemmas)):
            raise BackendError("the SAT solver's proof was cut short; check the free disk space")
    return [*steps, "0"]
