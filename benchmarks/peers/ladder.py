"""Our own at-most-one encoding, with Observation 1, on Glucose 4 with native cardinalities."""

from pysat.solvers import Gluecard4


def solve(ranks, arcs, problem, seconds):
    n = len(ranks)
    gets = [[1 + i * n + o for o in range(n)] for i in range(n)]
    neighbours = [[] for _ in range(n)]
    for i, j in arcs:
        neighbours[i].append(j)
    usable = [n - len(seen) for seen in neighbours]
    with Gluecard4() as solver:

        def exactly_one(literals):
            solver.add_clause(literals)
            solver.add_atmost(literals, 1)

        for i in range(n):
            reaches = [1 + (n + i) * n + r for r in range(usable[i])]
            solver.add_clause(reaches[:1])
            for r, o in enumerate(sorted(range(n), key=ranks[i].__getitem__)[: usable[i]]):
                exactly_one([-reaches[r], gets[i][o], *reaches[r + 1 : r + 2]])
                holders = [gets[j][o] for j in neighbours[i] if ranks[j][o] < usable[j]]
                solver.add_atmost([reaches[r], *holders], 1)
        for o in range(n):
            exactly_one([gets[i][o] for i in range(n) if ranks[i][o] < usable[i]])
        if not solver.solve():
            return None, True
        true = set(solver.get_model())
    chosen = (
        [o for o in range(n) if ranks[i][o] < usable[i] and gets[i][o] in true] for i in range(n)
    )
    return [objects[0] for objects in chosen], True
