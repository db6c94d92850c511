"""Every instance of the library, by suite and name. A recipe never changes once it is released,
and neither does its name, from which its seed comes."""

from typing import NamedTuple

from lef.generators import reductions
from lef.instances import side_constraints as side
from lef.instances.parts import (
    Make,
    balanced_formula,
    binary_tree,
    complete_bipartite,
    formula,
    graph,
    hypercube,
    identical,
    influenced,
    instance,
    pulled,
    regular,
    ruled,
    scale_free,
    scrambled,
    shape,
    small_world,
    watching,
)

IMPARTIAL, ALIKE = pulled(0), pulled(1)
OPTIMISATIONS = ("max-lef", "max-ne", "min-max-envy", "min-max-envied")


class Recipe(NamedTuple):
    problem: str
    make: Make
    relocate: bool = False
    theorem: tuple[int, str] | None = None  # a bound that is published, with its source


Suite = dict[str, Recipe]

_QUICK: Suite = {
    "quick-decision-sparse": Recipe("dec-lef", instance(16, regular(3), IMPARTIAL)),
    "quick-decision-dense": Recipe("dec-lef", instance(12, regular(7), IMPARTIAL)),
    **{f"quick-{p}": Recipe(p, instance(9, regular(6), IMPARTIAL)) for p in OPTIMISATIONS},
    "quick-seats": Recipe("dec-location-lef", instance(6, regular(3), IMPARTIAL)),
    "quick-directed": Recipe("max-lef", instance(10, watching(5), ALIKE)),
    "quick-one-ranking": Recipe("max-lef", instance(7, shape("cycle"), identical)),
    "quick-quotas": Recipe("max-ne", ruled(instance(10, regular(4), ALIKE, 2, 1), side.quotas)),
}

# An LEF allocation is as likely as not where each agent sees about 28% of the others.
_THRESHOLD: Suite = {
    f"threshold-{n}-{degree}": Recipe("dec-lef", instance(n, regular(degree), IMPARTIAL))
    for n in (30, 50, 80, 120)
    for degree in (round(share * n) for share in (0.24, 0.27, 0.30, 0.33))
}

_NETWORKS = {
    "regular-20": instance(20, regular(10), IMPARTIAL),
    "regular-40": instance(40, regular(14), IMPARTIAL),
    "teams-30": instance(30, shape("teams:5"), pulled(2)),
    "scale-free-60": instance(60, scale_free(3), ALIKE),
    "small-world-40": instance(40, small_world(6), influenced(0.9)),
    "complete-40": instance(40, shape("complete"), ALIKE, places=5, spare=2),
}
_OPTIMISATION: Suite = {
    f"{problem}-{name}": Recipe(problem, make)
    for problem in OPTIMISATIONS
    for name, make in _NETWORKS.items()
}

_RELOCATION: Suite = {
    **{
        f"seats-{n}-{degree}": Recipe("dec-location-lef", instance(n, regular(degree), IMPARTIAL))
        for n, degree in ((8, 5), (10, 6), (12, 7), (16, 9), (24, 12))
    },
    "seats-grid-12": Recipe("dec-location-lef", instance(12, shape("grid:3x4"), pulled(2))),
    **{
        f"seats-{p}": Recipe(p, instance(10, regular(4), pulled(3)), relocate=True)
        for p in OPTIMISATIONS
    },
}

_DIRECTED: Suite = {
    "hierarchy-50": Recipe("dec-lef", instance(50, watching(10, is_acyclic=True), ALIKE)),
    **{
        f"directed-{n}-{seen}": Recipe("dec-lef", instance(n, watching(seen), IMPARTIAL))
        for n, seen in ((30, 8), (60, 15), (100, 26))
    },
    **{f"directed-{p}": Recipe(p, instance(30, watching(6), ALIKE)) for p in OPTIMISATIONS},
}


def _three_sat(variables: int, clauses: int) -> Recipe:
    return Recipe("dec-lef", lambda draws: reductions.from_3sat(formula(variables, clauses, draws)))


def _multicoloured(colours: int, size: int, density: float) -> Recipe:
    classes = [range(at, colours * size, colours) for at in range(colours)]
    reduction = reductions.from_multicoloured_independent_set
    return Recipe(
        "dec-lef", lambda draws: reduction(graph(colours * size, density, draws), classes)
    )


def _independent_set(n: int, density: float, size: int | None = None) -> Recipe:
    if size is None:
        largest = reductions.from_max_independent_set
        return Recipe("max-lef", lambda draws: largest(graph(n, density, draws)))
    of_a_size = reductions.from_independent_set
    return Recipe("dec-location-lef", lambda draws: of_a_size(graph(n, density, draws), size))


_REDUCTIONS: Suite = {
    "3sat-3-8": _three_sat(3, 8),
    "3sat-4-17": _three_sat(4, 17),
    "3sat-5-22": _three_sat(5, 22),
    "3b2-sat-3": Recipe(
        "dec-lef", lambda draws: reductions.from_3b2_sat(balanced_formula(3, draws))
    ),
    "multicoloured-3x4": _multicoloured(3, 4, 0.5),
    "multicoloured-4x4": _multicoloured(4, 4, 0.6),
    "independent-set-20": _independent_set(20, 0.25),
    "independent-set-40": _independent_set(40, 0.15),
    "independent-seats-8": _independent_set(8, 0.4, size=3),
    "independent-seats-12": _independent_set(12, 0.4, size=6),
}

# With one ranking, max-ne is minimum linear arrangement, and min-max-envy is bandwidth.
_EACH_EDGE = "each edge of a path costs at least 1"
_HARPER = "Harper, J. Soc. Ind. Appl. Math. 12 (1964)"
_HARPER_1966 = "Harper, J. Combin. Theory 1 (1966)"
_CHVATALOVA = "Chvátalová, Discrete Mathematics 11 (1975)"
_ONE_RANKING: Suite = {
    name: Recipe(problem, instance(n, scrambled(wiring), identical), theorem=theorem)
    for name, problem, n, wiring, theorem in (
        ("arrangement-line-30", "max-ne", 30, shape("line"), (29, _EACH_EDGE)),
        ("arrangement-cube-16", "max-ne", 16, hypercube, (120, _HARPER)),
        ("arrangement-cube-128", "max-ne", 128, hypercube, (8_128, _HARPER)),
        ("arrangement-tree-127", "max-ne", 127, binary_tree, None),
        ("arrangement-grid-9", "max-ne", 9, shape("grid:3x3"), None),
        ("bandwidth-grid-20", "min-max-envy", 20, shape("grid:4x5"), (4, _CHVATALOVA)),
        ("bandwidth-grid-64", "min-max-envy", 64, shape("grid:8x8"), (8, _CHVATALOVA)),
        ("bandwidth-cube-32", "min-max-envy", 32, hypercube, (13, _HARPER_1966)),
        ("degeneracy-scale-free-60", "min-max-envied", 60, scale_free(3), None),
        ("independence-small-world-40", "max-lef", 40, small_world(4), None),
    )
}

# The ranks are the same for all, on a scale with uneven steps. Presolve proves all of these.
_ONE_VALUATION: Suite = {
    f"valuation-{name}-{n}": Recipe(
        "max-ne", ruled(instance(n, scrambled(wiring), identical, spare=spare), side.uneven_scale)
    )
    for name, n, wiring, spare in (
        ("line", 300, shape("line"), 0),
        ("cycle", 200, shape("cycle"), 20),
        ("star", 200, shape("star"), 0),
        ("clique", 100, shape("complete"), 30),
        ("bipartite", 150, complete_bipartite, 0),
        ("regular", 20, regular(5), 0),
    )
}
_ONE_VALUATION["same-ten-30"] = Recipe(
    "max-ne", instance(30, shape("complete"), identical, choices=10)
)

_SHARED = instance(24, regular(6), pulled(2), places=3, spare=2)
_SINGLE = instance(20, regular(6), ALIKE)
_SIDE_CONSTRAINTS: Suite = {
    f"{name}-{problem}": Recipe(problem, ruled(plain, *rules))
    for name, plain, rules in (
        ("quotas", _SHARED, [side.quotas, side.steep_scale]),
        ("min-sizes", _SHARED, [side.min_sizes, side.couples]),
        ("separate", _SHARED, [side.two_sexes]),
        ("pairs", _SINGLE, [side.pairs]),
        ("seniority", _SINGLE, [side.seniority]),
        ("pareto", instance(20, regular(6), IMPARTIAL), [side.pareto_optimal]),
    )
    for problem in ("max-lef", "max-ne")
}

_OPEN: Suite = {
    "open-threshold-200": Recipe("dec-lef", instance(200, regular(58), IMPARTIAL)),
    "open-regular-100": Recipe("max-lef", instance(100, regular(40), IMPARTIAL)),
    "open-regular-200": Recipe("max-ne", instance(200, regular(6), pulled(2))),
    "open-hubs-500": Recipe("max-ne", instance(500, scale_free(3), pulled(3), places=50)),
    "open-homophily-150": Recipe("max-ne", instance(150, small_world(8), influenced(0.95))),
    "open-teams-100": Recipe("max-ne", instance(100, shape("teams:10"), pulled(4), choices=30)),
    "open-complete-80": Recipe("max-lef", instance(80, shape("complete"), ALIKE, spare=20)),
    "open-directed-100": Recipe("min-max-envy", instance(100, watching(10), pulled(2))),
    "open-seats-30": Recipe("max-ne", instance(30, regular(8), pulled(3)), relocate=True),
    "open-arrangement-250": Recipe("max-ne", instance(250, regular(4), identical)),
}

CATALOGUE: dict[str, Suite] = {
    "quick": _QUICK,
    "threshold": _THRESHOLD,
    "optimisation": _OPTIMISATION,
    "relocation": _RELOCATION,
    "directed": _DIRECTED,
    "reductions": _REDUCTIONS,
    "one-ranking": _ONE_RANKING,
    "one-valuation": _ONE_VALUATION,
    "side-constraints": _SIDE_CONSTRAINTS,
    "open": _OPEN,
}
