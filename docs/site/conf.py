"""Sphinx's settings. The site is the README, the pages in docs/, and the docstrings."""

import re
import shutil
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert

import lef

ROOT = Path(__file__).resolve().parents[2]
MODULES = (lef, lef.instances, lef.generators, lef.algorithms)
SECTIONS = {
    "First steps": "installing tutorial",
    "For administrators": "browser spreadsheets rules allocating explanations",
    "For modellers": "cookbook constraints problems models",
    "For researchers": "backends library optima experiments certificates presolve performance",
    "Reference": "formats api reference architecture",
}

project, release, html_title = "lef", lef.__version__, "lef"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions, myst_heading_anchors = ["dollarmath"], 3
default_role = "code"  # docstrings mark code as Markdown does
autodoc_member_order, autodoc_typehints, napoleon_use_ivar = "bysource", "description", True
html_theme, html_math_renderer, html_show_copyright = "furo", "mathml", False


def for_the_site(text):
    """The rest of the repository is not on the site, so a link into it becomes its text."""
    text = text.replace("](../README.md", "](index.md").replace("](docs/", "](")
    text = text.replace("```minizinc", "```text")  # Pygments does not know the language
    return re.sub(r"\[([^][]*)\]\((?:\.\./|CITATION)[^)]*\)", r"\1", text)


def contents():
    for caption, pages in SECTIONS.items():
        yield "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", *pages.split(), "```"])


def reference():
    yield "Reference\n========="
    yield "These are the docstrings of :doc:`the public names <api>`."
    for module in MODULES:
        yield f"{module.__name__}\n{'-' * len(module.__name__)}"
        for name in sorted(module.__all__, key=str.lower):
            if isinstance(value := getattr(module, name), type):
                yield f".. autoclass:: {module.__name__}.{name}\n   :members:"
            elif callable(value):
                yield f".. autofunction:: {module.__name__}.{name}"


def gather(app, _):
    manual = Path(app.srcdir)
    shutil.copytree(ROOT / "docs" / "images", manual / "images", dirs_exist_ok=True)
    pages = {page.name: page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md")}
    pages["index.md"] = "\n\n".join([(ROOT / "README.md").read_text("utf-8"), *contents()])
    for name, text in pages.items():
        (manual / name).write_text(for_the_site(text), "utf-8")
    (manual / "reference.rst").write_text("\n\n".join(reference()), "utf-8")


def write_mathml(writer, node):
    """Browsers show MathML without any script, so nothing is loaded from the internet."""
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    writer.body.append(convert(node.astext(), display=display))
    raise nodes.SkipNode


def setup(app):
    app.connect("config-inited", gather)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
