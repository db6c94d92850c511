"""JSON, read strictly: a repeated key would otherwise drop someone's answers in silence."""

import json
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lef.base.errors import InputError
from lef.base.names import TypedNumber
from lef.base.words import listing, quote

_DEEPEST = 20


def parse_json(text: str, path: Path, decimals: Callable[[str], Any] = TypedNumber) -> Any:
    """Decimals stay text by default, as a bare 1.10 in an instance can only be a name."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(mapping := dict(pairs)) == len(pairs):
            return mapping
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        mentions = re.finditer(re.escape(json.dumps(key, ensure_ascii=False)) + r"\s*:", text)
        lines = {
            text.count("\n", 0, m.start()) + 1 for m, _ in zip(mentions, range(8), strict=False)
        }
        where = f" (see line {listing(list(map(str, sorted(lines))))})" if lines else ""
        raise InputError(f"{path}: the key {quote(key)} is repeated{where}; keep one")

    too_deep = InputError(f"{path}: brackets nest past the limit of {_DEEPEST}; the format needs 4")
    try:
        data = json.loads(text, object_pairs_hook=without_repeats, parse_float=decimals)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}: line {error.lineno}, column {error.colno}: this is not valid JSON "
            f"({error.msg}); check the commas, quotes and brackets there"
        ) from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{path}: a number has thousands of digits; put it in quotes") from None
    if _nests_past(data, _DEEPEST):
        raise too_deep
    return data


def _nests_past(value: Any, depth: int) -> bool:
    if not isinstance(value, list | dict):
        return False
    items = value.values() if isinstance(value, dict) else value
    if not {list, dict} & set(map(type, items)):
        return depth < 1
    return depth < 1 or any(_nests_past(item, depth - 1) for item in items)


def dump_json(data: dict[str, Any]) -> str:
    """Indented two levels deep, so that a ranking or the edges take one line each."""

    def render(value: Any, depth: int) -> str:
        if depth == 1 and _are_written_rules(value):
            return "[" + ",".join(f"\n    {render(rule, 2)}" for rule in value) + "\n  ]"
        if depth == 2 or not isinstance(value, dict) or not value:
            return json.dumps(value, ensure_ascii=False)
        indent = "\n" + "  " * (depth + 1)
        lines = (f"{indent}{render(k, 2)}: {render(v, depth + 1)}" for k, v in value.items())
        return "{" + ",".join(lines) + indent[:-2] + "}"

    # JSON lets these through raw, but a terminal would act on them.
    risky = "[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
    text = render(data, 0) + "\n"
    return text if text.isascii() and "\x7f" not in text else re.sub(risky, _escape, text)


def _are_written_rules(value: Any) -> bool:
    """Rules that a person may want to read or edit, which get a line each."""
    return isinstance(value, list) and any(isinstance(v, dict) and "holds" in v for v in value)


def _escape(match: re.Match[str]) -> str:
    return f"\\u{ord(match[0]):04x}"
