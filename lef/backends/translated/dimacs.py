"""The CP-SAT model as a DIMACS file, with comments that name its variables."""

import json
from collections.abc import Callable, Iterable, Iterator

from cp_models.cnf import Cnf
from cp_models.flat import flatten
from cp_models.spec import ModelSpec
from lef.backends.cp_sat.building import build, refusing_large_models
from lef.engine.state import SolveState
from lef.version import __version__

_KEY = (
    'A line "c gets V A O" says that variable V is true when agent A gets object O, where null '
    'stands for nothing. A line "c sits V A S" says the same of seat S. Names are written as in '
    "JSON. All other variables are auxiliary."
)
_KEY_TO_VALUES = 'A line "c value N L W*V ..." says that N is L, plus the W of each true V.'


class DimacsModel:
    """The full model. Raises `Stopped` once `should_stop()` is true."""

    def __init__(
        self, state: SolveState, spec: ModelSpec, should_stop: Callable[[], bool] = bool
    ) -> None:
        self._instance = state.question.instance
        with refusing_large_models():
            self._model = build(state, spec, should_stop=should_stop)
            self.cnf = Cnf(flatten(self._model.native.proto, should_stop), should_stop)

    def as_cnf(self, meaning: str) -> bytes:
        header = f"p cnf {self.cnf.variable_count} {len(self.cnf.clauses)}"
        return self._file(meaning, [header, *map(_clause, self.cnf.clauses)])

    def as_wcnf(self, meaning: str, has_a_header: bool = True) -> bytes:
        """Since 2022 the MaxSAT Evaluations have had no header, and marked hard clauses with h."""
        soft = self.cnf.soft_clauses()
        top = sum(weight for weight, _ in soft) + 1
        header = f"p wcnf {self.cnf.variable_count} {len(self.cnf.clauses) + len(soft)} {top}"
        lines = [f"{top if has_a_header else 'h'} {_clause(clause)}" for clause in self.cnf.clauses]
        lines += [f"{weight} {literal} 0" for weight, literal in soft]
        return self._file(meaning, [header, *lines] if has_a_header else lines)

    def _file(self, meaning: str, body: Iterable[str]) -> bytes:
        comments = [f"Locally envy-free allocation, by lef {__version__}.", meaning, _KEY]
        lines = [f"c {comment}" for comment in (*comments, *self._names())]
        return "\n".join([*lines, *body, ""]).encode("ascii")

    def _names(self) -> Iterator[str]:
        agents = list(map(json.dumps, self._instance.agents))
        objects = list(map(json.dumps, (*self._instance.objects, None)))
        allocation, seating = self._model.allocation, self._model.seating
        pairs = zip(allocation.gets, allocation.data.agents, allocation.data.objects, strict=True)
        for literal, agent, item in pairs:
            yield f"gets {self.cnf.literal(literal)} {agents[agent]} {objects[item]}"
        for agent, literals in enumerate(seating.sits.tolist() if seating else []):
            for seat, literal in zip(self._instance.vertices, literals, strict=True):
                yield f"sits {self.cnf.literal(literal)} {agents[agent]} {json.dumps(seat)}"
        if chosen := self._model.expressions.variables:
            yield _KEY_TO_VALUES
        for name, value in chosen.items():
            digits = (f"{w}*{v}" for each in value.weights for w, v in self.cnf.digits(each))
            yield " ".join(["value", json.dumps(name), str(value.constant), *digits])


def _clause(literals: list[int]) -> str:
    return " ".join(map(str, [*literals, 0]))
