"""What one model is asked to do."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class ModelSpec:
    """Keep `measure` within `limit` and the total rank within `rank_limit`, and minimise one
    of them, or both in that order. With no measure, envy is left out of the model."""

    measure: str | None
    limit: int | None = None
    minimise: Literal["envy", "rank", "both"] | None = None
    rank_limit: int | None = None
    relocate: bool = False
    break_symmetry: bool = True
