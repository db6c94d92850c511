"""Proofs of small optima, and the quality of answers where no proof is in reach."""

from benchmarks import peers
from benchmarks.measure import check_agreement, figure, ours, peer, regular, row, table

SECONDS = 10
CASES = [("max-lef", (40, 14, 0)), ("max-ne", (40, 14, 0)), ("max-ne", (500, 6, 2))]


def shown(outcome):
    if outcome.cost is None:
        return "nothing"
    return f"{outcome.cost:,}" + (f", proved in {figure(outcome.seconds)} s" * outcome.proved)


def run():
    table("problem", "(n, degree, pull)", "seed", "lef", *peers.OPTIMISATION)
    for problem, family in CASES:
        for seed in (11, 12, 13):
            instance = regular(*family, seed)
            outcomes = [ours(instance, problem, SECONDS)]
            outcomes += [
                peer(s, instance, problem, SECONDS, grace=3) for s in peers.OPTIMISATION.values()
            ]
            check_agreement(outcomes)
            row(problem, family, seed, *map(shown, outcomes))
