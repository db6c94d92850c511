"""Read an expression from the Python that builds it. The text is data, and is never run: only the
language's own functions and operators are known here."""

import ast
import operator
import re
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

from lef.base import limits
from lef.base.errors import InputError
from lef.base.words import quote, shortened, unknown
from lef.expressions import functions
from lef.expressions.language import NO_TRUTH_VALUE, Quantity, as_condition

_LONGEST_TEXT = 100 * limits.EXPRESSION_SIZE  # characters
_MOST_QUOTED = 60
_TAKE_NAMES = (
    "gets", "rank", "load", "envy", "shares", "sees", "sits", "measure", "integer", "boolean",
)  # fmt: skip
_COMBINE = ("maximum", "minimum", "all_of", "any_of")
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(functions, name) for name in (*_TAKE_NAMES, *_COMBINE)},
    "sum": sum,
    "abs": abs,
}
_METHODS = ("implies", "iff")
_OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,  # which only says what to write instead
    ast.FloorDiv: operator.floordiv,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.USub: operator.neg,
    ast.Invert: operator.invert,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}


def is_a_formula(text: str) -> bool:
    return re.search(r"[-+*/(<>=&|~]", text) is not None


def split_at_commas(text: str) -> list[str]:
    """Commas within brackets belong to a formula.

    >>> split_at_commas("unplaced, maximum(moves, 3)")
    ['unplaced', 'maximum(moves, 3)']
    """
    parts: list[str] = []
    for piece in text.split(","):
        if parts and parts[-1].count("(") > parts[-1].count(")"):
            parts[-1] += f",{piece}"
        else:
            parts.append(piece)
    return [part.strip() for part in parts]


def parse(text: str) -> Any:
    """An expression or a condition; or a plain value, if that is what the text comes to.

    >>> parse("~shares('Ann', 'Bo') | (lef.rank('Bo') <= 1)")
    ~lef.shares('Ann', 'Bo') | (lef.rank('Bo') <= 1)
    """
    if len(text) > _LONGEST_TEXT or text.count("(") > 2 * limits.EXPRESSION_SIZE:
        raise InputError(
            f"the expression has more than the limit of {limits.EXPRESSION_SIZE:,} parts; split "
            "it into several rules"
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # such as a backslash that escapes nothing
            tree = ast.parse(text.strip(), mode="eval")
        return _built(tree.body)
    except InputError:
        raise
    except (SyntaxError, ValueError) as error:
        place = f"character {error.offset}: " if getattr(error, "offset", None) else ""  # type: ignore[union-attr]
        said = shortened(str(getattr(error, "msg", error)), _MOST_QUOTED)
        raise InputError(
            f"{place}this is not a valid expression ({said}); check the brackets and the quotes"
        ) from None
    except (RecursionError, MemoryError):
        raise InputError(
            f"the expression nests past the limit of {limits.EXPRESSION_DEPTH} levels; write many "
            "parts as sum([a, b, …]), all_of(a, b, …) or any_of(a, b, …)"
        ) from None


def _built(node: ast.expr) -> Any:
    match node:
        case ast.Constant(value=str() | int() as value):
            return value
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return list(map(_built, items))
        case ast.BinOp():
            return _left_to_right(node)
        case ast.BoolOp() | ast.UnaryOp(op=ast.Not()) | ast.Compare(ops=[_, _, *_]):
            raise InputError(NO_TRUTH_VALUE)
        case ast.UnaryOp(op=sign, operand=operand):
            return _applied(node, sign, _built(operand))
        case ast.Compare(left=left, ops=[sign], comparators=[right]):
            return _applied(node, sign, _built(left), _built(right))
        case ast.Call(func=called, args=arguments, keywords=[] | [ast.keyword(arg="of")] as named):
            function = _function(called)
            if function.__name__ in _TAKE_NAMES:
                _check_quotes([*arguments, *(keyword.value for keyword in named)])
            keywords = {str(keyword.arg): _built(keyword.value) for keyword in named}
            return _called(node, partial(function, **keywords), list(map(_built, arguments)))
        case ast.Name(id=name):
            return functions.measure(name)
    raise _not_in_the_language(node)


def _check_quotes(arguments: list[ast.expr]) -> None:
    """Only a measure may stand by its bare name."""
    for part in (part for argument in arguments for part in ast.walk(argument)):
        if isinstance(part, ast.Name):
            raise InputError(
                f"{quote(part.id)} stands alone; put a name in quotes, as in rank('Ann')"
            )


def _left_to_right(last: ast.BinOp) -> Any:
    """a + b + c nests to the left, and a loop goes further than recursion would."""
    steps = [last]
    while isinstance(steps[-1].left, ast.BinOp):
        steps.append(steps[-1].left)
    value = _built(steps[-1].left)
    for step in reversed(steps):
        value = _applied(step, step.op, value, _built(step.right))
    return value


def _applied(node: ast.expr, sign: ast.AST, *operands: Any) -> Any:
    """Of plain values, only a number's minus sign and a comparison make sense."""
    is_plain = not any(isinstance(operand, Quantity) for operand in operands)
    is_harmless = isinstance(sign, ast.USub | ast.cmpop)
    if type(sign) not in _OPERATORS or (is_plain and not is_harmless):
        raise _not_in_the_language(node)
    return _called(node, _OPERATORS[type(sign)], operands)


def _function(called: ast.expr) -> Callable[..., Any]:
    match called:
        case ast.Name(id=name) | ast.Attribute(value=ast.Name(id="lef"), attr=name):
            if name not in _FUNCTIONS:
                raise InputError(unknown("function", name, _FUNCTIONS))
            return _FUNCTIONS[name]
        case ast.Attribute(value=owner, attr=name):
            if name not in _METHODS:
                raise InputError(unknown("method", name, _METHODS))
            method: Callable[..., Any] = getattr(as_condition(_built(owner)), name)
            return method
    raise _not_in_the_language(called)


def _called(node: ast.expr, function: Callable[..., Any], arguments: Any) -> Any:
    try:
        return function(*arguments)
    except TypeError:
        raise InputError(f"{_shown(node)} has the wrong number or kind of arguments") from None


def _not_in_the_language(node: ast.expr) -> InputError:
    return InputError(
        f"{_shown(node)} is not part of the language; use its functions and operators, whole "
        "numbers, names in quotes, and lists that are written out"
    )


def _shown(node: ast.expr) -> str:
    return f"character {node.col_offset + 1}: {quote(ast.unparse(node))}"
