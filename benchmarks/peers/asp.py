"""An answer set program on clingo, chained through the ranks so that grounding stays quadratic."""

import clingo

PROGRAM = """
usable(A, O, R) :- rank(A, O, R), degree(A, D), R < n - D.
1 { gets(A, O) : usable(A, O, _) } 1 :- degree(A, _).
:- O = 0..n - 1, not 1 { gets(A, O) } 1.
reaches(A, R) :- gets(A, O), usable(A, O, R).
reaches(A, R - 1) :- reaches(A, R), R > 0.
:- arc(A, B), gets(B, O), usable(A, O, R), reaches(A, R).
#heuristic reaches(A, R) : usable(A, _, R). [-1, sign]
#show gets/2.
"""


def solve(ranks, arcs, problem, seconds):
    degrees = [0] * len(ranks)
    for i, _ in arcs:
        degrees[i] += 1
    facts = [f"rank({i},{o},{r})." for i, row in enumerate(ranks) for o, r in enumerate(row)]
    facts += [f"arc({i},{j})." for i, j in arcs]
    facts += [f"degree({i},{degree})." for i, degree in enumerate(degrees)]
    control = clingo.Control(["-c", f"n={len(ranks)}", "--heuristic=Domain"])
    control.add("base", [], PROGRAM + "".join(facts))
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        for model in models:
            atoms = model.symbols(shown=True)
            return [
                o for _, o in sorted([a.number for a in atom.arguments] for atom in atoms)
            ], True
    return None, True
