"""A million agents with 10 choices each, built in Python and solved."""

import resource
import time

import numpy as np

import lef
from lef.generators import random_instance

AGENTS, CHOICES, DEGREE = 1_000_000, 10, 10


def measure():
    """The seconds to build and to solve, the peak memory in MB, and the status."""
    drawn = random_instance(AGENTS, "line", choices=CHOICES)
    wishes, objects = dict(drawn.preferences), drawn.objects
    del drawn
    names, rng = np.array(list(wishes), dtype=object), np.random.default_rng(0)
    rings = [names[rng.permutation(AGENTS)] for _ in range(DEGREE // 2)]
    edges = [edge for ring in rings for edge in zip(ring, np.roll(ring, 1), strict=True)]
    began = time.perf_counter()
    instance = lef.Instance(wishes, edges, objects=objects)
    del wishes, edges
    built = time.perf_counter()
    status = lef.solve(instance, "dec-lef").status
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return built - began, time.perf_counter() - built, peak, status
