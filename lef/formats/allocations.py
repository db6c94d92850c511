"""Read an allocation that is to be checked: a table, a JSON mapping or a saved result."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from lef.base.errors import InputError, error_at, located
from lef.base.names import check_format
from lef.base.words import listing, nearest, quote
from lef.core.evaluation import checked_values
from lef.core.instance import Instance
from lef.formats.json_file import parse_json
from lef.formats.notes import note, warn
from lef.formats.spelling import Matcher
from lef.formats.tables.pairs import read_pairs
from lef.formats.tables.sources import read_side_table
from lef.formats.text import read_text
from lef.result import FORMAT as RESULT_FORMAT
from lef.result import Result, stored_names

_LIKELY_A_SLIP = 0.85  # how alike two names are


class Given(NamedTuple):
    allocation: Mapping[str, str | None]
    placement: Mapping[str, str] | None
    values: Mapping[str, int]
    saved: Result | None  # if that is what the file is


def read_allocation(path: Path, instance: Instance, encoding: str | None = None) -> Given:
    if path.suffix.lower() == ".json":
        return read_json_allocation(path, encoding)
    agents, objects = Matcher("agent", instance.agents), Matcher("object", instance.objects)
    seats = Matcher("seat", instance.vertices)
    rows = read_side_table(
        path, encoding, agents, lambda table: read_pairs(table, agents, objects, seats)
    )
    allocation: dict[str, str | None] = {}
    placement = {}
    for place, agent, item, seat, _ in rows:
        if agent in allocation:
            raise error_at(place, f"{quote(agent)} has a row already; keep one")
        allocation[agent] = item
        if seat is not None:
            placement[agent] = seat
    return Given(allocation, placement or None, {}, None)


def read_previous(
    source: Any, instance: Instance, closed: set[str], encoding: str | None
) -> dict[str, str]:
    """What agents had, less those who have left, who had nothing, or whose object is gone."""
    agents, objects = Matcher("agent", instance.agents), Matcher("object", instance.objects)
    label = str(source) if isinstance(source, str | Path) else "previous"
    rows = _previous_rows(source, label, agents, objects, encoding)
    previous, left, lost = {}, [], []
    new_agents = agents.names.keys() - {agents.find(person) for _, person, _ in rows}
    new_objects = objects.names.keys() - {item and objects.find(item) for _, _, item in rows}
    for place, person, item in rows:
        if (agent := agents.find(person)) is None:
            left.append(person)
            _warn_of_a_slip(place, person, new_agents)
        elif agent in previous:
            raise error_at(place, f"{quote(agent)} has a row already; keep one")
        elif item is None:
            continue
        elif (found := objects.find(item)) is None:
            lost.append(agent)
            _warn_of_a_slip(place, item, new_objects)
        elif found in closed:
            lost.append(agent)
        else:
            previous[agent] = found
    if len(left) == len(rows):
        raise InputError(f"{label}: this allocation names none of the people; check the file")
    for names, why in ((left, "they no longer take part"), (lost, "their object is gone")):
        if names:
            note(f"{label}: {listing(names)} cannot count as moved, as {why}")
    return previous


def _previous_rows(
    source: Any, label: str, agents: Matcher, objects: Matcher, encoding: str | None
) -> list[tuple[str, str, str | None]]:
    """Each place, person and object, even of those who are no longer known."""
    if isinstance(source, Result):
        source = source.allocation
    if isinstance(source, str | Path) and Path(source).suffix.lower() == ".json":
        source = read_json_allocation(Path(source), encoding)[0]
    if isinstance(source, Mapping):
        return [(label, *pair) for pair in stored_names(source).items()]
    lenient = _Lenient("agent", agents.names), _Lenient("object", objects.names)
    table = read_side_table(source, encoding, agents, lambda t: read_pairs(t, *lenient))
    return [row[:3] for row in table]


def _warn_of_a_slip(place: str, name: str, newcomers: set[str]) -> None:
    """A name that has gone, while one like it has come, is probably the same one misspelt."""
    if (alike := nearest(name, sorted(newcomers), _LIKELY_A_SLIP)) is not None:
        warn(f"{place}: {quote(name)} is taken to be gone; correct it if it is {quote(alike)}")


class _Lenient(Matcher):
    """A name that is not known stays as it was typed."""

    def __call__(self, mention: str) -> str:
        return self.find(mention) or mention


def read_json_allocation(path: Path, encoding: str | None) -> Given:
    text = read_text(path, encoding)
    data, saved = parse_json(text, path), None
    if not isinstance(data, dict) or isinstance(data.get("allocation", ""), str | int):
        data = {"allocation": data}  # a bare mapping, even if an agent is called "allocation"
    with located(path):
        check_format(data, RESULT_FORMAT)
        if data["allocation"] is None:
            raise InputError("this result holds no allocation; give one that does")
        if "status" in data and "method" in data:
            saved = Result.from_dict(parse_json(text, path, float))
        allocation, placement = (
            stored_names(part) for part in (data["allocation"], data.get("placement") or {})
        )
        values = checked_values(data.get("values") or {})
    return Given(allocation, placement or None, values, saved)
