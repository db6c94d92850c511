"""Seeded random instances, and the paper's hardness constructions."""

from lef.generators.random import random_instance
from lef.generators.reductions import (
    from_3b2_sat,
    from_3sat,
    from_independent_set,
    from_max_independent_set,
    from_multicoloured_independent_set,
)

__all__ = [
    "from_3b2_sat",
    "from_3sat",
    "from_independent_set",
    "from_max_independent_set",
    "from_multicoloured_independent_set",
    "random_instance",
]
