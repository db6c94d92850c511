"""A seating plan for 28 pupils in four rows, beside a compiled annealer that swaps two seats.

Each pupil names three friends, and loses 1 for each who is not in the next seat, before or behind.
Ten pairs lose 3 if they are neighbours, and five pupils lose 2 if they are not in the front row.
"""

import math
import time
from random import Random

import numba
import numpy as np

import lef
from benchmarks.measure import row, table
from benchmarks.release_cases import compile_the_searches

ROWS, COLUMNS, SECONDS = 4, 7, 8
N = ROWS * COLUMNS


def wishes(seed):
    """What each two lose as neighbours, what each loses on each seat, and a loss for everyone."""
    rng, beside, on_seat = Random(seed), np.zeros((N, N), np.int64), np.zeros((N, N), np.int64)
    for pupil in range(N):
        beside[pupil, rng.sample([other for other in range(N) if other != pupil], 3)] = -1
    for _ in range(10):
        beside[*rng.sample(range(N), 2)] += 3
    on_seat[rng.sample(range(N), 5), COLUMNS:] = 2
    return beside + beside.T, on_seat, 3 * N


def in_lef(plan, beside, on_seat, base, seed):
    names = plan.agents
    loss = base + sum(
        int(beside[a, b]) * lef.sees(names[a], names[b]) for a, b in np.argwhere(np.triu(beside))
    )
    loss += sum(2 * ~lef.sits(names[a], names[:COLUMNS]) for a in np.flatnonzero(on_seat[:, -1]))
    result = lef.solve(plan, relocate=True, minimise=loss, time_limit=SECONDS, seed=seed)
    final = result.history[-1].costs
    return result.priorities[0].value, next(m.seconds for m in result.history if m.costs == final)


@numba.njit
def loss_on(seat, occupants, neighbours, beside, on_seat):
    total = on_seat[occupants[seat], seat]
    for other in neighbours[seat]:
        if other >= 0:
            total += beside[occupants[seat], occupants[other]]
    return total


@numba.njit
def cool(heat, occupants, losses, *tables):
    for _ in range(20_000):
        u, v = np.random.randint(N), np.random.randint(N)
        before = loss_on(u, occupants, *tables) + loss_on(v, occupants, *tables)
        occupants[u], occupants[v] = occupants[v], occupants[u]
        rise = loss_on(u, occupants, *tables) + loss_on(v, occupants, *tables) - before
        if rise <= 0 or np.random.random() < math.exp(-rise / heat):
            losses[0] += rise
            losses[1] = min(losses[0], losses[1])
        else:
            occupants[u], occupants[v] = occupants[v], occupants[u]


def annealed(plan, beside, on_seat, base):
    arcs = [tuple(map(plan.agents.index, arc)) for arc in plan.arcs()]
    neighbours = np.array([([v for u, v in arcs if u == seat] + [-1, -1])[:4] for seat in range(N)])
    first = base + sum(beside[arc] for arc in arcs) // 2 + np.trace(on_seat)
    state = (np.arange(N), np.array([first, first]), neighbours, beside, on_seat)
    cool(1.0, *state)
    began = time.perf_counter()
    while (spent := (time.perf_counter() - began) / SECONDS) < 1:
        cool(0.15**spent, *state)
    return state[1][1]


def run():
    compile_the_searches()
    pupils = {f"Pupil {number}": ["room"] for number in range(N)}
    plan = lef.Instance(pupils, f"grid:{ROWS}x{COLUMNS}", capacities={"room": N})
    table("class", "lef", "found after, s", "annealer")
    for seed in range(3):
        loss, seconds = in_lef(plan, *wishes(seed), seed)
        row(seed + 1, loss, f"{seconds:.1f}", annealed(plan, *wishes(seed)))
