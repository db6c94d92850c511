"""No envy: for each agent and object, either no neighbour holds it, or the agent has nothing worse.

On the line Ann – Bo – Cy, Bo ranks b > a = c, and x[j,o] says that j gets o. The ladder literal
w[Bo,1] says that Bo has something worse than b, and so the constraint for Bo and b is

    x[Ann,b] + x[Cy,b] + w[Bo,1] ≤ 1

If Bo has b itself, then nobody else has. So w[Bo,0], which is always true, can take the last term's
place. That propagates more: it rules b out for Ann and Cy before any search.
"""

from collections.abc import Iterable, Sequence

from cp_models.builder import Builder
from cp_models.seen import SeenObject


def no_envy(builder: Builder, seen_objects: Iterable[SeenObject], ladder: Sequence[int]) -> None:
    """w[i, r_i(o) + 1] + Σ_{j in N(i)} x[j,o] ≤ 1, or for a shared object, w ⇒ ¬x[j,o]."""
    for seen in seen_objects:
        has_worse = ladder[seen.conflict_rung]
        if seen.has_one_place:
            builder.at_most_one([*seen.holders, has_worse])
        else:
            builder.none_of(seen.holders, when=[has_worse])
