"""Readers say how they understood a file. The command line shows this on standard error."""

import logging

from lef.words import printable

LOGGER = logging.getLogger("lef")


def note(message: str) -> None:
    LOGGER.info(printable(message))
