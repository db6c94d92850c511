"""Notice a survey in which people only name each other, and offer the options that read it so."""

from lef.formats.groups import mentions_in
from lef.formats.offers import Offer, offer
from lef.formats.people_columns import ByPartOfName
from lef.formats.spelling import Matcher
from lef.formats.survey.frame import Frame
from lef.formats.survey.names import namings
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import Kind

_MOST_PEOPLE, _PEOPLE_COMPARED = 10_000, 50
_OUTCOME = "takes the names as wishes about company, and the objects from --objects"


def offer_company(frame: Frame, answers: tuple[int, ...] = ()) -> Offer | None:
    """None unless some columns name other people, among them any that are read as `answers`."""
    named_by = namings(frame, taken=answers)[0].columns
    if not named_by or frame.columns[named_by[0]].kind is Kind.NUMBER or frame.body[_MOST_PEOPLE:]:
        return None
    names = [" ".join(row.cells[at] for at in named_by) for row in frame.body]
    people = ByPartOfName(Matcher("agent", filter(None, names)))

    def names_others(at: int) -> bool:
        are_others = [
            people.find(mention) not in (None, own)
            for own, row in zip(names[:_PEOPLE_COMPARED], frame.body, strict=False)
            for mention in mentions_in(row.cells[at], people)
        ]
        return at not in named_by and 2 * sum(are_others) > len(are_others)

    if not all(map(names_others, answers)):
        return None
    roles: dict[str, tuple[str, ...]] = {}
    for at in filter(names_others, frame.table.columns):
        role = "avoid" if frame.columns[at].says(vocabulary.UNWILLING) else "friends"
        roles[role] = (*roles.get(role, ()), frame.handle(at))
    doubt = f"{frame.table.source}: people name each other here"
    return offer({"layout": "none", **roles}, _OUTCOME, doubt=doubt) if roles else None
