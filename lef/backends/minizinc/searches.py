"""Which searches the MiniZinc backend runs for one stage, and the commands that repeat them."""

import math
from typing import NamedTuple

from lef.engine.state import SolveState

_SEEDS = 2**31 - 1  # they start at 1, because Chuffed takes 0 to mean the clock
_SHARE_FOR_THE_PROOF = 0.5


class Search(NamedTuple):
    for_gecode: bool = False
    in_neighbourhoods: bool = False  # and so it proves nothing
    seconds: float = math.inf


def searches_for(state: SolveState, for_gecode: bool, seconds: float) -> list[Search]:
    """Gecode's complete search finds poor allocations for the fewest envious agents. So under a
    time limit, a search in large neighbourhoods follows, and starts from scratch."""
    stage, settings = state.stage, state.settings
    counts_envious = stage.measure == "envious_agents" and not stage.is_deciding
    is_left_to_us = not (settings.extension.template or settings.control.parameters)
    if not (for_gecode and counts_envious and is_left_to_us and math.isfinite(seconds)):
        return [Search(for_gecode, False, seconds)]
    for_the_proof = _SHARE_FOR_THE_PROOF * seconds
    return [Search(True, False, for_the_proof), Search(True, True, seconds - for_the_proof)]


def solver_seed(seed: int) -> int:
    return seed % _SEEDS + 1


def command(search: Search, solver: str, seed: int) -> str:
    """For one worker. A learning solver is left free to mix its own search with the model's."""
    words = [
        "minizinc",
        "--solver",
        solver,
        "--statistics",
        "--random-seed",
        str(solver_seed(seed)),
    ]
    if not search.for_gecode:
        words.append("--free-search")
    if math.isfinite(search.seconds):
        words += ["--time-limit", str(math.ceil(1000 * search.seconds))]
    return " ".join([*words, "THIS.mzn", "DATA.dzn"])
