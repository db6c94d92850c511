"""What one model is asked to do."""

from collections.abc import Mapping
from dataclasses import dataclass, field

ENVY = ("envious_agents", "total_envy", "max_envy", "max_envied", "envious_pairs")


@dataclass(frozen=True)
class ModelSpec:
    """Keep some measures within `limits`, and minimise a sum of measures, each with its weight.
    A solution must also come before `better_than` in lexicographic order, if that is given.
    A measure that is in none of these is left out of the model."""

    limits: Mapping[str, int] = field(default_factory=dict)
    minimise: Mapping[str, int] = field(default_factory=dict)
    relocate: bool = False
    break_symmetry: bool = True
    better_than: Mapping[str, int] = field(default_factory=dict)
    mentioned: frozenset[str] = frozenset()  # the built-in measures that expressions may ask for
    is_for_counting: bool = False  # whether each allocation must be exactly one solution

    @property
    def is_envy_free(self) -> bool:
        return any(self.limits.get(measure) == 0 for measure in ENVY)

    @property
    def measures(self) -> list[str]:
        """Those that the model must compute. Without envy, every measure of it is just 0."""
        named = dict.fromkeys([*self.limits, *self.minimise, *self.better_than])
        return [name for name in named if not (self.is_envy_free and name in ENVY)]

    @property
    def has_envy(self) -> bool:
        """Whether the model needs the network at all."""
        named = (*self.limits, *self.minimise, *self.better_than, *self.mentioned)
        return any(name in ENVY for name in named)

    def may_need(self, measure: str) -> bool:
        return measure in self.measures or (
            measure in self.mentioned and not (self.is_envy_free and measure in ENVY)
        )
