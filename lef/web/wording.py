"""The library's messages and measures in the words of the page."""

import re

from markupsafe import Markup

from lef.base.words import printable
from lef.core.measures import entry_of
from lef.web.controls import CONTROLS

_OPTION = re.compile(r"(?:the |an? )?--([a-z]+(?:-[a-z]+)*)( table)?")
AIMS = {  # each with its title, and what it means
    "choices": ("The best choices", "People get choices as high as can be. Envy only breaks ties."),
    "both": ("Some of each", "Most of the envy goes, and few people get a lower choice for it."),
    "envy": (
        "The least envy",
        "Neighbours envy each other as little as can be, at a cost in choices.",
    ),
}
_ROLES = {
    "name_column": "the role Name",
    "choice_column": "the role Answer",
    "fix_column": "the role Must get",
    "forbid_column": "the role Must not get",
    "minimise": "the priorities",
}


def as_priority(measure: str) -> str:
    return entry_of(measure).as_priority or f"Keep {printable(measure)} low"


def with_aims_named(sentence: str) -> str:
    for aim, (title, _) in AIMS.items():
        sentence = sentence.replace(f"--aim {aim}", f"“{title}”")
    return re.sub(
        ", run lef allocate with --minimise .*", ", see the manual on priorities.", sentence
    )


def with_controls_named(message: str) -> Markup:
    """Each option of the command line gives way to the label of its control."""
    parts, end = [], 0
    for match in _OPTION.finditer(message):
        name = match[1].replace("-", "_")
        if name in CONTROLS or name in _ROLES:
            label = Markup("<em>{}</em>").format(_ROLES.get(name) or f"“{CONTROLS[name].label}”")
            parts += [message[end : match.start()], label]
            end = match.end()
    return Markup().join([*parts, message[end:]])
