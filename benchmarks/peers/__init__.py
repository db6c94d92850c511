"""Other ways to solve the paper's problems, each written as its own users would write it.

A peer takes the rank matrix, the arcs, the problem and its seconds. It returns each agent's
object, or None, and whether that answer is proved.
"""

from benchmarks.peers import asp, gecode, ladder, sat, textbook

DECISION = {
    "ladder": ladder.solve,
    "Gecode": gecode.solve,
    "Glucose": sat.solve,
    "clingo": asp.solve,
    "CP-SAT textbook": textbook.cp_sat,
    "SCIP": textbook.scip,
}
OPTIMISATION = {"CP-SAT textbook": textbook.cp_sat, "SCIP": textbook.scip}
