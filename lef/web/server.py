"""Listen on this computer only, and leave nothing behind."""

import logging
import secrets
import signal
import sys
import threading
import time
import webbrowser
from pathlib import Path
from typing import Any

from waitress.server import create_server

from lef.base.errors import InputError
from lef.base.system import interrupt_when_the_terminal_closes
from lef.heuristics.annealing.loading import stop_compiler
from lef.report.terminal import remark
from lef.web.app import create_app
from lef.web.guards import HOST, MOST_BYTES
from lef.web.saving import open_file
from lef.web.storage import Storage, private_folder
from lef.web.workspace import Workspace

_SECONDS_TO_CONFIRM = 10


def serve_until_stopped(file: Path | None, port: int, opens_a_browser: bool) -> None:
    interrupt_when_the_terminal_closes()
    with private_folder() as folder:
        workspace, key = Workspace(Storage(folder)), secrets.token_urlsafe(24)
        if file is not None:
            open_file(workspace, file)
        server = _listening(create_app(workspace, key), port)
        address = f"http://{HOST}:{server.effective_port}/{key}/"
        try:
            _ask_before_losing_work(workspace)
            print(address, flush=True)
            remark("Open this address in a browser on this computer. Ctrl-C ends the work.")
            if opens_a_browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            server.run()
        finally:
            for number in (signal.SIGINT, signal.SIGTERM):  # nothing may cut the cleaning short
                signal.signal(number, signal.SIG_IGN)
            workspace.close()
            stop_compiler()
            server.close()


def _listening(app: Any, port: int) -> Any:
    logging.getLogger("waitress").setLevel(logging.ERROR)
    try:
        return create_server(app, host=HOST, port=port, max_request_body_size=MOST_BYTES)
    except OSError as error:
        raise InputError(
            f"port {port} cannot be used ({error.strerror}); leave --port out to get a free one"
        ) from None


def _ask_before_losing_work(workspace: Workspace) -> None:
    """Only someone at a terminal can answer, so otherwise one Ctrl-C is enough."""
    asked_at = -float("inf")

    def on_interrupt(*_: object) -> None:
        nonlocal asked_at
        has_confirmed = time.monotonic() < asked_at + _SECONDS_TO_CONFIRM
        if has_confirmed or not (workspace.has_unsaved_work and sys.stdin and sys.stdin.isatty()):
            raise KeyboardInterrupt
        asked_at = time.monotonic()
        remark("The latest work has not been saved. Press Ctrl-C again to end all the same.")

    signal.signal(signal.SIGINT, on_interrupt)
