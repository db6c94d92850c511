"""Output for a terminal. Users' text is never read as markup or as control codes."""

import logging
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from lef.base.errors import LefWarning
from lef.base.words import aligned, printable
from lef.formats.notes import LOGGER

if TYPE_CHECKING:
    from rich.progress import Progress, ProgressColumn


def remark(message: str) -> None:
    print(printable(message), file=sys.stderr)


@contextmanager
def showing_remarks() -> Iterator[None]:
    """Send the readers' notes and the warnings to standard error, as plain lines."""
    handler, level = logging.StreamHandler(sys.stderr), LOGGER.level
    LOGGER.addHandler(handler)
    LOGGER.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", LefWarning)
            warnings.showwarning = lambda message, *_, **__: remark(f"warning: {message}")
            yield
    finally:
        LOGGER.removeHandler(handler)
        LOGGER.setLevel(level)


def show_table(cells: Sequence[Sequence[str]]) -> None:
    """Fitted to the width on a terminal; in a pipe, a whole row a line."""
    if not sys.stdout.isatty():
        print("\n".join(aligned(cells)))
        return
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    columns = (Column(Text(name), overflow="fold") for name in cells[0])
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in cells[1:]:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console().print(table)


def _display(*columns: "ProgressColumn") -> "Progress":
    from rich.console import Console
    from rich.progress import Progress

    hidden = not sys.stderr.isatty()
    return Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        disable=hidden,
        redirect_stdout=False,
    )


@contextmanager
def solve_status(
    activity: str = "Solving",
) -> Iterator[Callable[[float | None, float | None], None]]:
    """A live line with the best value and the bound, on a terminal only."""
    from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

    with _display(
        SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    ) as display:
        task = display.add_task(f"{activity} (Ctrl-C stops)")

        def update(best: float | None, bound: float | None) -> None:
            if best is not None:
                text = f"Best {best:.7g}, bound {bound:.7g} (Ctrl-C keeps the best)"
                display.update(task, description=text)

        yield update


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    from rich.progress import BarColumn, MofNCompleteColumn, TimeRemainingColumn

    with _display(BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()) as display:
        task = display.add_task("", total=None)
        yield lambda done, total: display.update(task, completed=done, total=total)
