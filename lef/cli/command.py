"""What all commands share: groups of options, and errors as messages with an exit status."""

import dataclasses
import functools
import inspect
import os
import sys
from collections.abc import Callable
from contextvars import ContextVar
from enum import IntEnum
from typing import Any

import typer

from lef.base.errors import AmbiguousInput, BackendError, InputError

# The options that are on the command line, and so override a job file's even at their default.
typed_options: ContextVar[set[str]] = ContextVar("typed_options")


class Exit(IntEnum):
    SUCCESS = 0
    NONE_EXISTS = 1
    BAD_INPUT = 2
    NO_ANSWER = 3
    SOLVER_FAILED = 4

    @staticmethod
    def of(status: str) -> "Exit":
        return {"infeasible": Exit.NONE_EXISTS, "unknown": Exit.NO_ANSWER}.get(status, Exit.SUCCESS)


def command(function: Callable[..., Exit]) -> Callable[..., None]:
    """Typer has no shared options, so a parameter that is a dataclass stands for its fields."""
    groups: dict[str, type] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(function).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation  # type: ignore[assignment]
            parameters += inspect.signature(groups[name]).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(function)
    def wrapper(context: typer.Context, **arguments: Any) -> None:
        sources = {name: context.get_parameter_source(name) for name in arguments}
        typed_options.set({name for name, at in sources.items() if at and at.name == "COMMANDLINE"})
        for name, group in groups.items():
            arguments[name] = group(*(arguments.pop(f.name) for f in dataclasses.fields(group)))
        raise typer.Exit(_guarded(functools.partial(function, **arguments)))

    parameters.append(
        inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context)
    )
    flat = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    wrapper.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return wrapper


def _guarded(run: Callable[[], Exit]) -> Exit:
    from lef.report.terminal import remark, showing_remarks

    try:
        with showing_remarks():
            status = run()
        sys.stdout.flush()
    except AmbiguousInput as error:
        first, *choices = error.lines
        for line in (f"error: {first}", *choices):
            remark(line)
        return Exit.BAD_INPUT
    except (InputError, BackendError) as error:
        remark(f"error: {error}")
        return Exit.BAD_INPUT if isinstance(error, InputError) else Exit.SOLVER_FAILED
    except KeyboardInterrupt:
        remark("Interrupted.")
        return Exit.NO_ANSWER
    except BrokenPipeError:  # as in `lef solve … | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.SUCCESS
    except MemoryError:
        remark("error: the memory ran out; try the auto backend, or shorter lists")
        return Exit.SOLVER_FAILED
    except Exception:  # Python would exit with 1, which here means a proof that there is none
        import traceback

        traceback.print_exc()
        remark("error: this is a fault in lef; please report it with the lines above")
        return Exit.SOLVER_FAILED
    return status


def print_json(data: dict[str, Any]) -> None:
    from lef.formats.json_file import dump_json

    text = dump_json(data)
    if (sys.stdout.encoding or "utf-8").lower() not in ("utf-8", "utf8"):
        import json

        text = json.dumps(data) + "\n"  # all ASCII
    sys.stdout.write(text)
