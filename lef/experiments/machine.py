"""The hardware and software on which a run took place."""

import contextlib
import os
import platform
import re
from functools import cache
from pathlib import Path

from lef.base.system import available_cores
from lef.version import __version__


@cache
def this_machine() -> str:
    """Such as `Intel Xeon, 2 cores, 24 GB; Linux 6.1 on x86_64; Python 3.11.7; lef 0.4.0`."""
    hardware = [_processor(), f"{available_cores()} cores"]
    with contextlib.suppress(AttributeError, ValueError, OSError):  # not every system tells
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        hardware.append(f"{memory / 2**30:.0f} GB")
    system = f"{platform.system()} {platform.release()} on {platform.machine()}"
    return f"{', '.join(hardware)}; {system}; Python {platform.python_version()}; lef {__version__}"


def _processor() -> str:
    with contextlib.suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return found[1].strip()
    return platform.processor() or platform.machine()
