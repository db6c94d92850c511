"""Print each suite's figures as Markdown: `python -m benchmarks [SUITE ...]`."""

import sys
from functools import partial

from benchmarks import (
    company,
    decision,
    jobs,
    language,
    networks,
    optimisation,
    page,
    reading,
    real,
    release,
    scale,
    seating,
    tasks,
)
from benchmarks.measure import ours, regular

SUITES = {
    "networks": networks.run,
    "samples": networks.samples,
    "orderings": networks.orderings,
    "first-run": networks.first_run,
    "real": real.run,
    "allocate": real.allocate,
    "decision": decision.run,
    "optimisation": optimisation.run,
    "language": language.run,
    "seating": seating.run,
    "company": company.run,
    "jobs": jobs.run,
    "scale": scale.run,
    "million": scale.run_million,
    "reading": reading.run,
    "page": page.run,
    "small": tasks.small,
    "singles": tasks.singles,
    "limits": tasks.limits,
    "release": partial(release.run, "decision", "small", "scale"),
    "release-real": partial(release.run, "real", "networks", "orderings"),
}

if strangers := [name for name in sys.argv[1:] if name not in SUITES]:
    sys.exit(f"unknown suite {strangers[0]}; choose from {', '.join(SUITES)}")
ours(regular(30, 10, 0, 0), "max-lef", None)  # loads the solver, as each peer's first call does
for name in sys.argv[1:] or SUITES:
    print(f"\n## {name}")
    SUITES[name]()
