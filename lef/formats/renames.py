"""`--rename` holds in every table, so it acts where a mention becomes a name: in `spelling.py`."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from lef.base.errors import InputError
from lef.base.words import quote


class Renames:
    def __init__(self, pairs: list[tuple[str, str]], key_of: Callable[[str], Hashable]) -> None:
        """`key_of` gives what the spellings of one name have in common."""
        self._key_of, self._new = key_of, {key_of(old): new for old, new in pairs}
        self.unused = {key_of(old): old for old, _ in pairs}
        for old, new in pairs:
            if self._new[key_of(old)] != new or self._new.get(key_of(new), new) != new:
                raise InputError(
                    f"--rename: {quote(old)} would be read as {quote(new)} and as another name; "
                    "give each old name its final one"
                )

    def of(self, mention: str) -> str:
        key = self._key_of(mention)
        self.unused.pop(key, None)
        return self._new.get(key, mention)


_in_force: ContextVar[Renames | None] = ContextVar("renames", default=None)


def renamed(mention: str) -> str:
    renames = _in_force.get()
    return mention if renames is None else renames.of(mention)


@contextmanager
def applying(renames: Renames) -> Iterator[None]:
    token = _in_force.set(renames if renames.unused else None)
    try:
        yield
    finally:
        _in_force.reset(token)
