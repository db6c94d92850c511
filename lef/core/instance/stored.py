"""An instance as the JSON format has it, and the constructor's arguments from that."""

from collections.abc import Mapping
from typing import Any

from lef import rules
from lef.base.errors import InputError, located
from lef.base.names import as_list, as_mapping, check_format, check_keys
from lef.core.instance import standing
from lef.core.instance.graph_input import Graph
from lef.core.measures.vocabulary import Vocabulary
from lef.core.rankings import Preferences
from lef.core.scales import PLACES, SCORES, ScaleName

FORMAT = 4
PAIR_KEYS = ("capacities", "fixed", "forbidden")
_FIRST_FORMATS = {"unplaced": 2} | dict.fromkeys(("scale", "measures", *standing.KEYS), 3)
# Those of the constructor that are also attributes and keys, beside the preferences and objects
KEYWORDS = ("unranked", *_FIRST_FORMATS, *PAIR_KEYS, *rules.KEYS)


def wishes_and_graph(
    preferences: Preferences, scale: ScaleName, unranked: str, graph: Graph | None
) -> dict[str, Any]:
    data: dict[str, Any] = {}
    if scale != PLACES:
        data["scale"] = scale if isinstance(scale, str) else list(scale)
    if scale == SCORES:
        data["preferences"] = preferences.scored()
    else:
        data["preferences"] = {
            agent: [entry if isinstance(entry, str) else list(entry) for entry in ranking]
            for agent, ranking in preferences.items()
        }
    data |= {"objects": list(preferences.object_names.names), "unranked": unranked}
    if graph is not None:
        names, (tails, heads) = graph.vertices.names, graph.network.edges
        edges = [[names[i], names[j]] for i, j in zip(tails.tolist(), heads.tolist(), strict=True)]
        data["graph"] = {"directed": graph.network.directed, "vertices": [*names], "edges": edges}
    return data


def lowest_format(data: Mapping[str, Any], vocabulary: Vocabulary) -> int:
    if vocabulary.needs_format_4:
        return 4
    formats = [_FIRST_FORMATS.get(key, 1) for key in data]
    return max(formats + [rule.file_format for rule in vocabulary.data.rules])


def arguments_from_dict(data: Any) -> dict[str, Any]:
    """The constructor's arguments for the JSON format's structure."""
    data = as_mapping(data, 'an object with the key "preferences"')
    check_format(data, FORMAT)
    check_keys(data, ("$schema", "format", "preferences", "objects", "graph", *KEYWORDS))
    if "preferences" not in data:
        raise InputError('"preferences" is missing; add each agent with its list of objects')
    arguments = {key: data[key] for key in data if key not in ("format", "graph", "$schema")}
    if data.get("graph") is not None:
        with located("graph"):
            graph = as_mapping(data["graph"], 'an object with the key "edges"')
            check_keys(graph, ("directed", "vertices", "edges"))
            arguments["graph"] = as_list(graph.get("edges", []), '"edges", a list')
        arguments.update(directed=graph.get("directed"), vertices=graph.get("vertices") or [])
    return arguments
