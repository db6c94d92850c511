"""What a user has added to the models."""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lef.base.errors import InputError
from lef.base.words import listing

FilePath = str | os.PathLike[str]
_HARMLESS_BLOCKS = {"header", "includes", "solve", "output"}
_COMMENT = re.compile(r"\{#.*?#\}|(?<![{-])%(?!\})[^\n]*", re.DOTALL)
_MODEL_CODE = re.compile(r"\b(constraint|var)\b|\{%-?\s*(include|import|from)\b")


@dataclass(frozen=True)
class Extension:
    """A user's own constraints: a CP-SAT hook, MiniZinc text, or a MiniZinc template."""

    hook: Callable[[Any, Any], object] | None = None
    extra: tuple[Path, ...] = ()
    template: Path | None = None

    @staticmethod
    def of(
        hook: Callable[[Any, Any], object] | None,
        extra: FilePath | Iterable[FilePath],
        template: FilePath | None,
    ) -> "Extension":
        files = [extra] if isinstance(extra, str | os.PathLike) else extra or ()
        extension = Extension(hook, tuple(map(Path, files)), Path(template) if template else None)
        if hook is not None and not callable(hook):
            raise InputError("constraint must be a function of the model and its variables")
        if hook is not None and extension.in_minizinc:
            raise InputError("no backend takes both a CP-SAT hook and MiniZinc code; give one")
        return extension

    @property
    def in_minizinc(self) -> bool:
        return bool(self.extra or self.template)

    @property
    def changes_only_the_search(self) -> bool:
        """Whether it is just a template that gives our model another solve item."""
        if self.template is None or self.extra:
            return False
        code = _COMMENT.sub("", self.template.read_text(encoding="utf-8", errors="replace"))
        blocks = set(re.findall(r"\bblock\s+(\w+)", code))
        return "base.mzn.j2" in code and blocks <= _HARMLESS_BLOCKS and not _MODEL_CODE.search(code)

    @property
    def files(self) -> list[Path]:
        return [*self.extra, *filter(None, [self.template])]

    @property
    def description(self) -> str:
        if self.hook is not None:
            name = getattr(self.hook, "__name__", "")
            return f"the hook {name}" if name.isidentifier() else "a hook"
        return listing([file.name for file in self.files])

    def __bool__(self) -> bool:
        return self.hook is not None or self.in_minizinc
