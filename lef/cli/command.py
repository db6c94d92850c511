"""What all commands share: groups of options, and errors as messages with an exit status."""

import functools
import inspect
import os
import sys
from collections.abc import Callable
from contextvars import ContextVar
from copy import copy
from enum import IntEnum
from inspect import signature
from typing import Any

import typer

from lef.base.errors import AmbiguousInput, BackendError, InputError
from lef.base.system import is_a_closed_pipe
from lef.base.words import listing, quote
from lef.cli.help import GroupedHelp
from lef.formats.json_file import dump_json
from lef.report.terminal import remark, showing_remarks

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

    @staticmethod
    def of_a_search(has_found: bool, is_complete: bool) -> "Exit":
        if has_found:
            return Exit.SUCCESS
        return Exit.NONE_EXISTS if is_complete else Exit.NO_ANSWER


class Command(GroupedHelp):
    """The parser keeps only the last value of an option that is given twice, so say which lost."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        rest = super().parse_args(ctx, list(args))

        singles = [p for p in self.params if p.param_type_name == "option" and not p.multiple]
        values = self._every_value(ctx, args)
        for option in singles:
            *earlier, last = [_as_typed(option, value) for value in values.get(option.name, [""])]
            if lost := [each for each in dict.fromkeys(earlier) if each != last]:
                remark(f"warning: {listing(lost)} is ignored, as {last} replaces it")
        return rest

    def _every_value(self, ctx: Any, args: list[str]) -> dict[Any, Any]:
        """Parse again, as if each option could be repeated."""
        twin = copy(self)
        twin.params = list(map(copy, self.params))
        for parameter in twin.params:
            parameter.multiple = parameter.param_type_name == "option"
        return twin.make_parser(ctx).parse_args(list(args))[0]


def _as_typed(option: Any, value: object) -> str:
    if isinstance(value, bool):
        return str((option.opts if value else option.secondary_opts)[0])
    return f"{option.opts[0]} {quote(value)}"


def command(function: Callable[..., Exit]) -> Callable[..., None]:
    """Typer has no shared options, so a parameter of a class stands for that class's own."""
    groups: dict[str, type] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in signature(function).parameters.items():
        if inspect.isclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters += signature(groups[name]).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(function)
    def wrapper(context: typer.Context, **arguments: Any) -> None:
        sources = {name: context.get_parameter_source(name) for name in arguments}
        typed_options.set({name for name, at in sources.items() if at and at.name == "COMMANDLINE"})
        for name, group in groups.items():
            arguments[name] = group(
                **{key: arguments.pop(key) for key in signature(group).parameters}
            )
        raise typer.Exit(_guarded(functools.partial(function, **arguments)))

    parameters.append(
        inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context)
    )
    flat = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    wrapper.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return wrapper


def _guarded(run: Callable[[], Exit]) -> Exit:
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
    except MemoryError:
        remark("error: the memory ran out; try the auto backend, or shorter lists")
        return Exit.SOLVER_FAILED
    except Exception as error:  # Python would exit with 1, which here means that there is none
        if is_a_closed_pipe(error):  # as in `lef solve … | head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return Exit.SUCCESS
        import traceback

        traceback.print_exc()
        remark("error: this is a fault in lef; please report it with the lines above")
        return Exit.SOLVER_FAILED
    return status


def print_json(data: dict[str, Any]) -> None:
    text = dump_json(data)
    if (sys.stdout.encoding or "utf-8").lower() not in ("utf-8", "utf8"):
        import json

        text = json.dumps(data) + "\n"  # all ASCII
    sys.stdout.write(text)
