"""A few sentences for the person who asked "why not?". They name nobody else, and tell of nobody
else's wishes."""

from lef.base.words import called, plural
from lef.core.goals import LEVEL
from lef.core.instance import indexed
from lef.core.measures import ENVY, IMBALANCE, MOVES, WITH_AVOIDED, WITHOUT_FRIEND
from lef.core.rows import places_taken
from lef.explanations.why_not_answer import WhyNot, deciding_change

_HARMS = {  # each completes "Even then, …"
    "unplaced": "more people would get no place at all",
    "unlisted": "more people would get nothing that they asked for",
    "passed_over": "places that others would like would stay empty",
    "total_rank": "people would get lower choices on the whole, even counting your gain",
    MOVES: "more people would lose the place that they already have",
    IMBALANCE: "the groups would be less well mixed",
    WITH_AVOIDED: "more wishes about company would go unmet",
    WITHOUT_FRIEND: "more wishes about company would go unmet",
    **dict.fromkeys(ENVY, "people who are side by side would fare more unequally"),
}


def reply_to(answer: WhyNot) -> str:
    """For an answer about an allocation that was handed out."""
    assert answer.baseline is not None
    item, own = called("object", [answer.object]), answer.baseline[answer.agent]
    if own == answer.object:
        return f"You do get {item}."
    opening = f"You got {called('object', [own]) if own else 'no place'}, and asked about {item}."
    return " ".join(filter(None, [opening, _state_of_it(answer), _what_it_would_take(answer)]))


def _state_of_it(answer: WhyNot) -> str | None:
    instance, item = answer.granted.instance, answer.object
    assert instance is not None
    assert answer.baseline is not None
    places, taken = instance.capacities.get(item, 1), places_taken(instance, answer.baseline)[item]
    if not places:
        return "That is closed."
    if (answer.agent, item) in instance.forbidden:
        return "That is not open to you."
    if taken >= places:
        return f"That has {plural(places, 'place')}, and is full."
    if not taken and indexed(instance).min_sizes[instance.objects.index(item)] > 1:
        return "That has too few people to go ahead."
    return None


def _what_it_would_take(answer: WhyNot) -> str:
    if answer.granted.status == "infeasible":
        return "No allocation that keeps the rules can give it to you."
    if answer.granted.allocation is None:
        return "We found no allocation that keeps the rules and gives it to you."
    if (change := deciding_change(answer)) is None:
        return "Another allocation, in which you get it, is just as good, and the lot decided."
    if change.after < change.before:
        return "We have since found a better allocation, in which you get it."
    harm = _HARMS.get(change.measure, "the allocation would be worse by the agreed priorities")
    if change.measure.startswith(LEVEL):
        harm = "people with a claim at least as good as yours would get lower choices"
    return f"We looked for the best way to give it to you. Even then, {harm}."
