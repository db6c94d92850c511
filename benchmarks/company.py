"""People who only name whom they want to be with, or not, beside an annealer that swaps two.

Everyone names up to three friends, mostly from a circle of eight, and every third person names
someone to avoid. The rooms take three to six, and have no spare place.
"""

import math
import tempfile
import time
from pathlib import Path
from random import Random

import numba
import numpy as np

import lef
from benchmarks.measure import row, table
from benchmarks.release_cases import compile_the_searches

SECONDS, CIRCLE, AVOIDED_WEIGHT = 10, 8, 3


def wishes(n, seed):
    rng, friends, avoided, places = Random(seed), [], [], []
    for person in range(n):
        near = [other % n for other in range(person - CIRCLE // 2, person + CIRCLE // 2)]
        named = {rng.choice(near if rng.random() < 0.6 else range(n)) for _ in range(3)}
        friends.append(sorted(named - {person})[: rng.randint(1, 3)])
        others = [other for other in near if other != person and other not in named]
        avoided.append([rng.choice(others)] if person % 3 == 0 else [])
    while sum(places) < n:
        places.append(min(rng.randint(3, 6), n - sum(places)))
    return friends, avoided, places


def in_lef(friends, avoided, places, seed):
    def cell(people):
        return "; ".join(f"P{person}" for person in people)

    with tempfile.TemporaryDirectory() as name:
        survey, rooms = Path(name, "survey.csv"), Path(name, "rooms.csv")
        rows = (f"P{at},{cell(friends[at])},{cell(avoided[at])}" for at in range(len(friends)))
        survey.write_text("\n".join(["Name,With,Not with", *rows]))
        rooms.write_text("\n".join(["Room,Capacity", *(f"R{r},{n}" for r, n in enumerate(places))]))
        instance = lef.read(survey, objects=rooms, layout="none", friends="With", avoid="Not with")
    result = lef.allocate(instance, SECONDS, seed)
    found = {priority.measure: priority for priority in result.priorities}
    alone = found["without_friend"]
    star = "" if alone.value == alone.bound else "*"
    return f"{found['with_avoided'].value}, {alone.value}{star}", f"{result.seconds:.2f}"


@numba.njit
def loss_of(person, rooms, friends, avoided):
    is_alone, loss = friends[person, 0] >= 0, 0
    for other in friends[person]:
        if other >= 0 and rooms[other] == rooms[person]:
            is_alone = False
    if avoided[person, 0] >= 0 and rooms[avoided[person, 0]] == rooms[person]:
        loss = AVOIDED_WEIGHT
    return loss + is_alone


@numba.njit
def loss_around(a, b, rooms, friends, avoided, concerned):
    total = 0
    for person in concerned[a]:
        if person < 0:
            break
        total += loss_of(person, rooms, friends, avoided)
    for person in concerned[b]:
        if person < 0:
            break
        if person not in concerned[a]:
            total += loss_of(person, rooms, friends, avoided)
    return total


@numba.njit
def anneal(rooms, friends, avoided, concerned, tries, temperature):
    n = len(rooms)
    for _ in range(tries):
        a, b = np.random.randint(n), np.random.randint(n)
        before = loss_around(a, b, rooms, friends, avoided, concerned)
        rooms[a], rooms[b] = rooms[b], rooms[a]
        rise = loss_around(a, b, rooms, friends, avoided, concerned) - before
        if rise > 0 and np.random.random() > math.exp(-rise / temperature):
            rooms[a], rooms[b] = rooms[b], rooms[a]


def padded(lists, width):
    return np.array([[*each, *[-1] * (width - len(each))] for each in lists])


def by_swaps(friends, avoided, places):
    n = len(friends)
    concerned = [[p for p in range(n) if a in (p, *friends[p], *avoided[p])] for a in range(n)]
    arrays = padded(friends, 3), padded(avoided, 1), padded(concerned, max(map(len, concerned)))
    rooms, best = np.repeat(np.arange(len(places)), places), (n, n)
    anneal(rooms, *arrays, 1, 1.0)
    began = time.perf_counter()
    while (share := (time.perf_counter() - began) / SECONDS) < 1:
        anneal(rooms, *arrays, 20_000, 0.4 * 0.2**share)
        losses = np.array([loss_of(person, rooms, *arrays[:2]) for person in range(n)])
        best = min(best, (int(sum(losses // AVOIDED_WEIGHT)), int(sum(losses % AVOIDED_WEIGHT))))
    return f"{best[0]}, {best[1]}"


def run():
    compile_the_searches()
    table("people", "seed", "lef", "s", "annealer")
    for n in (30, 300):
        for seed in (1, 2, 3):
            row(n, seed, *in_lef(*wishes(n, seed), seed), by_swaps(*wishes(n, seed)))
