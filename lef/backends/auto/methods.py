"""What the auto backend does at a stage. `scheduler.py` shares out the cores among these, and
docs/backends.md says where each of them wins."""

from lef.backends.auto import annealing, provers, small_models, uncompiled
from lef.backends.auto.envy_free import EnvyFreeShortlists, FirstShortlists
from lef.backends.auto.linear import searches as linear
from lef.backends.auto.method import Prover, Search

# Each that applies has one turn, before anything else. Most easy instances end here.
FIRST_STEPS: list[type[Search]] = [uncompiled.Repair, FirstShortlists]

# The first that applies is the one to prove with.
PROVERS: list[type[Prover]] = [
    provers.WholeMilp,
    provers.OpenObjects,
    provers.Loads,
    provers.Patterns,
    provers.FullModel,
]

# The main core begins in this order. A search that gains moves ahead of those that failed.
SEARCHES: list[type[Search]] = [
    uncompiled.Sweep,
    uncompiled.Seating,
    annealing.SeatSwaps,
    annealing.Orders,
    uncompiled.LongReassignments,
    annealing.Market,
    annealing.Chains,
    uncompiled.Reassignments,
    EnvyFreeShortlists,
    small_models.Counting,
    small_models.Neighbourhoods,
    linear.Relaxation,
    linear.Owners,
    linear.Rounding,
    linear.MilpNeighbourhoods,
]

# The other cores can run only those that release the interpreter lock.
SEARCHES_ON_SPARE_CORES: list[type[Search]] = [
    linear.MilpNeighbourhoods,
    annealing.SeatSwaps,
    annealing.Orders,
    annealing.Market,
    annealing.Chains,
]
