"""How a solve is to be run, as opposed to what it is asked."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from lef.base.names import as_count
from lef.base.system import available_cores
from lef.engine.control import Control, LogWriter, Parameters
from lef.engine.extension import Extension, FilePath

_MOST_WORKERS = 1024


@dataclass(frozen=True)
class Settings:
    backend: str = "auto"
    presolve: bool = True
    workers: int = 1
    seed: int = 0
    extension: Extension = field(default_factory=Extension)
    control: Control = field(default_factory=Control)

    @staticmethod
    def of(
        backend: str = "auto",
        presolve: bool = True,
        workers: int | None = None,
        seed: int = 0,
        constraint: Any = None,
        extra: FilePath | Iterable[FilePath] = (),
        template: FilePath | None = None,
        parameters: Parameters | None = None,
        log: LogWriter | bool | None = None,
    ) -> "Settings":
        """Check the arguments of `solve`. A user's own code turns presolve off."""
        extension, control = Extension.of(constraint, extra, template), Control.of(parameters, log)
        workers = available_cores() if workers is None else as_count(workers, "workers", least=1)
        return Settings(
            backend,
            presolve and not extension,
            min(workers, _MOST_WORKERS),
            as_count(seed, "seed"),
            extension,
            control,
        )
