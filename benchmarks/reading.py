"""`lef.read` on CSV files of 100,000 rows, against Python's `csv` module just splitting them."""

import csv
import random
import tempfile
import time
from pathlib import Path

import lef
from benchmarks.measure import figure, row, table

PEOPLE = 100_000


def choices(objects, count):
    yield ["Name", *(f"Choice {place}" for place in range(1, count + 1))]
    for person in range(PEOPLE):
        yield [f"a{person}", *(f"o{item}" for item in random.sample(range(objects), count))]


def ranks(objects):
    yield ["Name", *(f"o{item}" for item in range(objects))]
    for person in range(PEOPLE):
        yield [f"a{person}", *random.sample(range(1, objects + 1), objects)]


def split(path):
    with path.open(newline="") as file:
        return list(csv.reader(file))


def seconds(read, path):
    began = time.perf_counter()
    read(path)
    return time.perf_counter() - began


def run():
    random.seed(0)
    table("table", "seconds", "times `csv.reader`")
    for name, rows in {
        "5 choices among 500 objects": choices(500, 5),
        "20 choices among 100,000 objects": choices(PEOPLE, 20),
        "ranks for 20 objects": ranks(20),
    }.items():
        with tempfile.TemporaryDirectory() as folder:
            with (path := Path(folder, "survey.csv")).open("w", newline="") as file:
                csv.writer(file).writerows(rows)
            ours, theirs = (min(seconds(f, path) for _ in range(3)) for f in (lef.read, split))
        row(name, figure(ours), figure(ours / theirs))
