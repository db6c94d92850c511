"""The direct encoding on Glucose 4, with order literals so that envy takes binary clauses."""

from pysat.card import CardEnc, EncType
from pysat.solvers import Glucose4


def solve(ranks, arcs, problem, seconds):
    n = len(ranks)
    gets = [[1 + i * n + o for o in range(n)] for i in range(n)]
    at_or_below = [[1 + (n + i) * n + r for r in range(n)] for i in range(n)]
    neighbours = [[] for _ in range(n)]
    for i, j in arcs:
        neighbours[i].append(j)
    with Glucose4() as solver:
        add, top = solver.add_clause, 2 * n * n
        for i, ladder in enumerate(at_or_below):
            order = sorted(range(n), key=ranks[i].__getitem__)
            usable = n - len(neighbours[i])
            add([ladder[0]])
            for r, o in enumerate(order):
                if r >= usable:
                    add([-gets[i][o]])
                    continue
                lower = ladder[r + 1 : min(r + 2, usable)]
                add([-gets[i][o], ladder[r]])
                add([-ladder[r], gets[i][o], *lower])
                for literal in lower:
                    add([-gets[i][o], -literal])
                    add([-literal, ladder[r]])
                for j in neighbours[i]:
                    add([-ladder[r], -gets[j][o]])
        for takers in zip(*gets, strict=True):
            encoding = CardEnc.equals(list(takers), top_id=top, encoding=EncType.seqcounter)
            solver.append_formula(encoding.clauses)
            top = max(top, encoding.nv)
        if not solver.solve():
            return None, True
        true = set(solver.get_model())
    return [next(o for o, literal in enumerate(row) if literal in true) for row in gets], True
