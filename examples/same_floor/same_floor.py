"""One constraint, written for CP-SAT and for MiniZinc: Ada and Dev must be on the same floor."""

from pathlib import Path

import lef

HERE = Path(__file__).parent
UPSTAIRS = ("Attic", "Tower", "Studio")


def same_floor(model, variables):
    def is_upstairs(agent):
        return sum(variables.gets(agent, office) for office in UPSTAIRS)

    model.add(is_upstairs("Ada") == is_upstairs("Dev"))


if __name__ == "__main__":
    offices = lef.read(HERE.parent / "offices.json")
    print(lef.solve(offices, then="min-rank", constraint=same_floor), end="\n\n")
    print(lef.solve(offices, then="min-rank", extra=HERE / "same_floor.mzn"))
