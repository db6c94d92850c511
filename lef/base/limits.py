"""Sizes past which input is refused. docs/formats.md lists them for users."""

FILE_BYTES = 512 * 2**20
TABLE_BYTES = 128 * 2**20  # a CSV file, or an xlsx once unpacked
TABLE_CELLS = 30_000_000
AGENTS = 1_000_000
OBJECTS = 1_000_000
LISTED_PAIRS = 50_000_000
RULE_TERMS = 20_000_000  # agent–object pairs, in the rules of one kind
RANK = 1_000_000  # on any scale
EXPRESSION_SIZE = 1_000_000  # terms, numbers and operators
EXPRESSION_DEPTH = 64  # with the measures that it names; Python reads 200 nested brackets
EXPRESSION_VALUE = 10**12  # so that a float, and any sum that a solver makes, stays exact
SIZE = 10_000  # places that one agent takes
ARCS = 20_000_000
DENSE_CELLS = 30_000_000  # agents × objects, where an algorithm needs the whole table
DENSE_MODEL_SIZE = 20_000_000  # terms in a MiniZinc or MILP model
VARIABLE = 1_000_000_000  # in size, of either end of its range
