"""Where the compiled searches are kept between runs."""

import atexit
import hashlib
import importlib.metadata
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from lef.base.system import cache_home

_KEY_LENGTH = 16
_DAYS_KEPT, _MOST_KEPT = 30, 12  # folders of other versions and processors
_SECONDS_IN_A_DAY = 86_400


def _key() -> str:
    """All that Numba's own cache depends on. Machines of one kind can thus share a folder."""
    from llvmlite import binding

    sources = sorted(Path(__file__).parent.rglob("*.py"))
    stamps = [(str(path), path.stat().st_mtime, path.stat().st_size) for path in sources]
    versions = [importlib.metadata.version(name) for name in ("numba", "numpy")]
    processor = [binding.get_process_triple(), binding.get_host_cpu_name()]
    processor += [os.environ.get(f"NUMBA_CPU_{part}", "") for part in ("NAME", "FEATURES")]
    with suppress(RuntimeError):  # some platforms do not tell
        processor.append(binding.get_host_cpu_features().flatten())
    digest = hashlib.sha256(repr([stamps, versions, sys.version, processor]).encode())
    return digest.hexdigest()[:_KEY_LENGTH]


def open_folder(stop_compiler: Callable[[], None]) -> Path:
    """The folder for this code on this kind of processor. If none can be written, it is one for
    this process alone, which is removed at exit, once the compiler has been stopped."""
    folder = Path(os.environ.get("LEF_CACHE") or cache_home() / "lef", _key())
    try:
        folder = folder.expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        os.utime(folder)  # it is in use, and so is not to be cleaned away
    except (OSError, RuntimeError):  # the latter if there is no home folder
        folder = Path(tempfile.mkdtemp(prefix="lef-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        atexit.register(stop_compiler)  # these run last first
    return folder


def clean_beside(folder: Path) -> None:
    """Remove the caches that have been out of use for long, or are too many. `LEF_CACHE` may name
    a folder that holds other things too, so only what we made is touched."""
    with suppress(OSError):  # another process may be cleaning too
        others = [each for each in folder.parent.iterdir() if each != folder and _is_ours(each)]
        others.sort(key=lambda each: each.stat().st_mtime, reverse=True)
        for number, other in enumerate(others):
            days_unused = (time.time() - other.stat().st_mtime) / _SECONDS_IN_A_DAY
            if days_unused > _DAYS_KEPT or (number >= _MOST_KEPT and days_unused > 1):
                shutil.rmtree(other, ignore_errors=True)


def _is_ours(path: Path) -> bool:
    has_our_name = re.fullmatch(f"[0-9a-f]{{{_KEY_LENGTH}}}", path.name) is not None
    return has_our_name and any((path / name).exists() for name in ("lock", "begun"))
