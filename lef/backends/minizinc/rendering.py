"""Render our templates, or a user's. Nothing that a user's template says may be dropped."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import jinja2
from jinja2 import nodes
from jinja2.sandbox import SandboxedEnvironment

from lef.backends.minizinc.text import string
from lef.base.errors import InputError
from lef.base.words import quote, unknown
from lef.formats.text import read_text

_BASE = "base.mzn.j2"


def template_folder() -> Path:
    """Inside the package when installed from a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[2]
    installed = package / "minizinc_templates"
    return installed if installed.is_dir() else package.parent / "minizinc"


@cache
def _environment(*more_folders: Path) -> jinja2.Environment:
    environment = SandboxedEnvironment(
        loader=jinja2.FileSystemLoader([template_folder(), *more_folders]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["string_literal"] = string
    return environment


def checker_text(context: dict[str, object]) -> str:
    return _environment().get_template("checker.mzc.j2").render(context | {"checks": []})


def model_text(template: Path | None, context: dict[str, object]) -> str:
    if template is None:
        return _environment().get_template(_BASE).render(context)
    source, environment = read_text(template), _environment(template.resolve().parent)
    try:
        _checked_blocks(environment, source, str(template))
        return environment.from_string(source).render(context)
    except jinja2.TemplateSyntaxError as error:
        raise InputError(f"{template}: line {error.lineno}: {error.message}") from None
    except jinja2.TemplateNotFound as error:
        raise InputError(f'{template}: no template "{error}"; extend "{_BASE}"') from None
    except InputError:
        raise
    except Exception as error:  # a template is code, and can fail in any way
        raise InputError(f"{template}: the template failed: {error}") from None


def _checked_blocks(environment: jinja2.Environment, source: str, name: str) -> set[str]:
    """A template's blocks, with those that it inherits.

    Jinja silently drops whatever a child template has outside its parent's blocks.
    """
    tree = environment.parse(source)
    own = {block.name for block in tree.find_all(nodes.Block)}
    extends = tree.find(nodes.Extends)
    if extends is None:
        return own
    parent = extends.template.value if isinstance(extends.template, nodes.Const) else _BASE
    assert environment.loader is not None
    inherited = _checked_blocks(
        environment, environment.loader.get_source(environment, parent)[0], parent
    )
    is_past_extends = False
    for node in _outside_blocks(tree):
        is_past_extends = is_past_extends or node is extends
        if isinstance(node, nodes.Block) and node.name not in inherited:
            complaint = unknown("block", node.name, sorted(inherited))
            raise InputError(f"{name}: line {node.lineno}: {complaint}")
        if is_past_extends and (text := _dropped_text(node)):
            raise InputError(
                f"{name}: line {node.lineno}: {text} stands outside any block, and would be "
                "dropped; put it inside {% block constraints %}"
            )
    return own | inherited


def _outside_blocks(parent: nodes.Node) -> Iterator[nodes.Node]:
    for node in parent.iter_child_nodes():
        yield node
        if isinstance(node, nodes.If | nodes.For | nodes.With | nodes.FilterBlock):
            yield from _outside_blocks(node)


def _dropped_text(node: nodes.Node) -> str | None:
    if isinstance(node, nodes.Include | nodes.CallBlock):
        return "this tag"
    for part in node.nodes if isinstance(node, nodes.Output) else ():
        if not isinstance(part, nodes.TemplateData):
            return "this expression"
        for line in map(str.strip, part.data.splitlines()):
            if line and not line.startswith("%"):
                return quote(line)
    return None
