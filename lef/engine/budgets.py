"""The guesses at running times, and the sizes at which the strategy changes, with their reasons.
A constant that tunes just one search stands in that search's own file.

The times are generous, and were measured on one core. They only matter for steps that cannot be
stopped midway: such a step is not started unless the time limit leaves room for it.
"""

# Seconds for each unit of work
FLOW_PER_PAIR = 6e-6
MATCHING_PER_PAIR = FLOW_PER_PAIR / 4  # for a square instance, which needs no flow
AUCTION_PER_PAIR = 8e-7
ASSIGNMENT_SET_UP_PER_PAIR = 4e-7
PRICING_PER_PAIR = 1.5e-6
MEAN_FIELD_PER_CELL = 1.2e-7
MATCHING_FILTER_PER_CELL = 5e-7
ANNEALER_SET_UP_PER_ENTRY = 4e-7
SUBSETS_PER_CELL = 6e-8  # and class of twins
SWEEP_PER_ENTRY = 3e-6
LAST_MOVES_PER_AGENT = 2e-4
POLISH_PER_ARC = 4e-7
LOADING_PER_LITERAL = 1.5e-7  # CP-SAT cannot be stopped while it loads a model
LOADING_THE_ANNEALER = 1.2  # importing Numba, and reading the compiled code
WAIT_FOR_THE_COMPILER = 90  # the least time left with which one worker waits for it
SHORTEST_COOLING = 1.5  # with less time left than this, a fresh run of the market takes it all
TIME_FOR_A_LARGE_MODEL = 40  # the least time left with which one is built against a wide gap
SECONDS_FOR_A_TIE_BREAK = 2.5  # where its share would be less; most are proved by then
GRACE = 0.3  # a step may overrun by this much, well within the promised 10% + 1 s

# Shares of the time limit
KEPT_FOR_EACH_LATER_MEASURE = 0.12
MOST_KEPT_FOR_LATER_MEASURES = 0.5
SHARE_FOR_THE_ALLOWANCE = 0.7  # at most, which also serves the priorities before `passed_over`
KEPT_FOR_A_TIE_BREAK, SHARE_FOR_A_TIE_BREAK = 0.03, 0.07  # at least, and at most
SHARE_FOR_ENVY_IN_TIES = 0.2  # is kept for it, and is how long it may go without a gain
SHARE_FOR_A_TRIAL_PROOF = 0.2  # after which the full model must look like closing the gap
SHARE_BEFORE_GIVING_WAY = 0.15  # of a stage's own time, without a gain

# Sizes
SMALL_INSTANCE_PAIRS = 400  # up to here, the full model is as quick as any heuristic
MOST_CELLS_IN_EXCHANGES = 1_000_000  # each exchange looks at every pair
MOST_MEASURES_IN_A_FLOW = 12  # more could not be weighed in 64 bits
MOST_PAIRS_WITHOUT_MENDING = 2_000  # up to here, the full model soon keeps any conditions
QUICK_MODEL_LITERALS = 2_500_000  # a larger model waits until the heuristics stall
MOST_PAIRS_IN_A_FLOW = 3_000_000  # beyond this, flows see only each agent's first choices
MOST_PAIRS_IN_A_MILP = 60_000  # the relaxation of more is not solved in seconds
MOST_PAIRS_IN_A_DENSE_MILP = 15_000  # with more, CP-SAT on shortlists is far quicker
MOST_TERMS_OF_ENVY_IN_A_MILP = 100_000  # arcs times the length of a list
MOST_AGENTS_REPAIRED_FIRST = 2_000  # with more, a local mend beats a new assignment
MOST_AGENTS_IN_NEIGHBOURHOOD_SEARCH = 5_000  # each small model still lists every agent
MOST_PAIRS_WITH_OPEN_OBJECTS = 200_000  # a larger linear relaxation is not solved in minutes
MOST_OBJECTS_BRANCHED_ON, MOST_PAIRS_BRANCHED_ON = 14, 100_000  # boxes grow exponentially
MOST_NAMES_WITH_PATTERNS, MOST_TERMS_WITH_PATTERNS = 5_000, 1_000_000  # a round takes seconds
LARGE_TEAM = 30  # agents on average; smaller teams seldom have envy that needs counting
FEWEST_AGENTS_IN_AN_AUCTION = 50_000  # with fewer, the exact assignment takes under a second
FIRST_SHORTLIST_WIDTH = 6  # nearly every yes lies within this many objects an agent
WIDEST_EARLY_SHORTLIST = 15  # an optimisation soon does better to look beyond "no envy"
SHORTLIST_TO_FULL_MODEL = 12  # shortlists are widened first while this many times smaller
EASY_ROUNDS_OF_A_DECISION = 3  # most end within these, without loading the compiled search
MOST_ENTRIES_ANNEALED = 50_000_000  # arcs and listed pairs; only huge teams have more
MOST_CELLS_IN_THE_MARKET = 10_000_000  # its tables take five bytes for each pair
MOST_DEGREE_IN_THE_MARKET = 300  # on average; chains count the envy in a complete network by loads
SHARED_OBJECT = 2  # places on average, from which the market always beats the chains
WIDE_GAP = 10  # no full model has been seen to close a wider one all at once
LONG_LIST = 200  # from here on, reassigning independent sets beats the compiled moves
MOST_STEPS_WHILE_COMPILING = 1_600  # so that the compiled search is soon looked for again
MOST_RUNS_IN_A_TURN = 8  # of the market, so that the other searches get their turns
MOST_THREADS = 64
LAST_DOUBLING = 30  # the round after which efforts grow no more
FRUITLESS_ROUNDS = 4  # after which auto gives up, if no model can prove anything

# Effort in CP-SAT's deterministic seconds, which repeat exactly
FIRST_SHORTLIST_EFFORT = 0.02
FIRST_ROUND_EFFORT = 0.25
FIRST_TURN_EFFORT = 1.0
EFFORT_PER_AGENT = 1 / 5_000  # just loading a model takes this
NEIGHBOURHOOD_EFFORT = 0.05
BOXES_PER_EFFORT = 200
PROOF_TO_ROUND_EFFORT = 4  # one worker spends most of its time on the proof
