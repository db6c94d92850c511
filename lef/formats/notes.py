"""Readers say how they understood a file. The command line shows this on standard error."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from lef.base import errors
from lef.base.words import printable

LOGGER = logging.getLogger("lef")
_is_trial = ContextVar("is_trial", default=False)


def note(message: str) -> None:
    if not _is_trial.get():
        LOGGER.info(printable(message))


def warn(message: str) -> None:
    if not _is_trial.get():
        errors.warn(message)


@contextmanager
def trial() -> Iterator[None]:
    """Hold back the notes and warnings of a reading that is only being tried."""
    token = _is_trial.set(True)
    try:
        yield
    finally:
        _is_trial.reset(token)
