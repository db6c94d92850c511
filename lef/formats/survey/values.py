"""Tell ranks from scores. Ranks count up from 1; where nothing decides, both are offered."""

from collections.abc import Iterable
from dataclasses import dataclass

from lef.formats.survey.candidate import CERTAIN, CONVINCING, PLAUSIBLE
from lef.formats.tables import vocabulary
from lef.formats.tables.vocabulary import mentions

MOST = 0.8  # of the people must count up; the others made a slip
_FEWEST_TO_OVERLOOK_A_SLIP = 5
_MANY_RANKS = 15
_SHORTEST_SCALE = 5
ZEROS = frozenset({"0"})


@dataclass(frozen=True)
class Meaning:
    name: str  # "ranks" or "scores"
    evidence: float
    blanks: frozenset[str] = frozenset()
    cautions: tuple[str, ...] = ()


def counts_up(values: Iterable[float]) -> bool:
    """From 1 without gaps, ties aside: 1, 2, 2, 3 or 1, 2, 2, 4."""
    ordered = sorted(values)
    first_places = {value: place for place, value in reversed(list(enumerate(ordered, 1)))}
    is_dense = sorted(first_places) == list(range(1, len(first_places) + 1))
    return is_dense or all(value == place for value, place in first_places.items())


def counts_up_strictly(values: list[float]) -> bool:
    return sorted(values) == list(range(1, len(values) + 1))


def could_be_ids(lists: list[list[float]]) -> bool:
    """Whether numbers could name objects: whole, with few gaps, and different for each person."""
    pool = {value for values in lists for value in values}
    if not pool or any(value % 1 for value in pool):
        return False
    repeats = sum(len(set(values)) < len(values) for values in lists)
    return 2 * len(pool) > max(pool) - min(pool) and 10 * repeats <= len(lists)


def meanings(
    lists: list[list[float]], question: str, objects: int, asked: str | None, are_worded: bool
) -> list[Meaning]:
    """What each person's numbers may mean.

    `question` is their header, `asked` is what the user said, and `are_worded` is for cells such
    as "2nd choice".
    """
    lists = [values for values in lists if values]
    listed = [[value for value in values if value] for values in lists]
    blanks = ZEROS if _zero_is_unlisted(lists, listed) else frozenset()
    if blanks:
        lists = [values for values in listed if values]
    are_ranks = _are_ranks(lists)
    says_scores = mentions(question, vocabulary.SCORE)
    says_ranks = mentions(question, vocabulary.ORDER if are_ranks else vocabulary.RANK)
    if asked is not None:
        evidence = CONVINCING if are_ranks or are_worded or says_scores else PLAUSIBLE
        return [Meaning(asked, evidence, blanks if asked == "ranks" else frozenset())]
    if are_worded:
        return [Meaning("ranks", CERTAIN, blanks)]
    if says_scores and not says_ranks:
        return [Meaning("scores", CONVINCING)]
    if says_ranks and not says_scores:
        return [Meaning("ranks", CERTAIN if are_ranks else CONVINCING - 1, blanks)]
    # 3, 2, 1 and zeros, the same for everyone, are as likely to be points.
    if are_ranks and (not blanks or len(set(map(len, lists))) > 1):
        return [_as_ranks(lists, blanks)]
    if are_ranks or _could_be_ranks(lists, objects):
        evidence = CONVINCING if are_ranks else PLAUSIBLE
        return [Meaning("ranks", evidence, blanks), Meaning("scores", evidence)]
    return [Meaning("scores", PLAUSIBLE)]


def _zero_is_unlisted(lists: list[list[float]], listed: list[list[float]]) -> bool:
    """Rather than the best of ranks that start at 0, which everyone would use just once."""
    zeros = {len(values) - len(rest) for values, rest in zip(lists, listed, strict=True)}
    return not zeros <= {0} and zeros != {1} and _are_ranks([rest for rest in listed if rest])


def _are_ranks(lists: list[list[float]]) -> bool:
    if all(map(counts_up, lists)):
        return bool(lists)
    strict = sum(map(counts_up_strictly, lists))
    return len(lists) >= _FEWEST_TO_OVERLOOK_A_SLIP and strict >= MOST * len(lists)


def _as_ranks(lists: list[list[float]], blanks: frozenset[str]) -> Meaning:
    levels = sum(len(set(values)) for values in lists)
    if levels == len(lists):  # only ticks
        return Meaning("ranks", PLAUSIBLE, blanks)
    cautions = []
    if 3 * levels < 2 * sum(map(len, lists)):
        cautions.append(
            "the numbers are taken as ranks, with 1 as the best, but have many ties; "
            "if they are ratings, say --values scores"
        )
    if 2 * sum(map(counts_up_strictly, lists)) < len(lists):  # with ties, counting up is easier
        return Meaning("ranks", CONVINCING - 1 - len(cautions), blanks, tuple(cautions))
    return Meaning("ranks", CONVINCING + (levels >= _MANY_RANKS), blanks)


def _could_be_ranks(lists: list[list[float]], objects: int) -> bool:
    longest = max(_SHORTEST_SCALE, objects)
    if all(value.is_integer() and 1 <= value <= longest for values in lists for value in values):
        return True
    # Zeros for "not ranked", ranks from 0, tied ranks as 1.5, or ranks with a slip of the finger.
    rank_like = sum(
        counts_up(filter(None, values)) or sum(values) == len(values) * (len(values) + 1) / 2
        for values in lists
    )
    return 3 * rank_like >= 2 * len(lists)
