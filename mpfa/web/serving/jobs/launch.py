"""Start job processes. A web process has threads, so it is never forked.

On Linux they are forked from a template that has done the imports, which takes milliseconds and shares its memory.
Elsewhere that is unsafe or impossible, and each starts afresh.
"""

import os
import socket
import subprocess
import sys
import threading
from collections.abc import Collection
from typing import IO, Any, cast

from mpfa.web.serving.settings import cores, settings

Pipes = tuple[IO[bytes], IO[bytes]]

_template: tuple[subprocess.Popen[bytes], socket.socket] | None = None
_template_lock = threading.Lock()


def launch(modules: Collection[str]) -> Pipes:
    """The input and the output of a new process that has imported these modules."""
    if sys.platform == "linux" and hasattr(os, "fork"):
        return _fork(modules)
    process = _run("single", modules, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    return cast(Pipes, (process.stdin, process.stdout))


def _fork(modules: Collection[str]) -> Pipes:
    global _template
    with _template_lock:
        if _template is None or _template[0].poll() is not None:
            ours, theirs = socket.socketpair()
            with theirs:
                _template = _run("template", modules, stdin=theirs, stdout=subprocess.DEVNULL), ours
        (its_input, our_output), (our_input, its_output) = os.pipe(), os.pipe()
        pipes = os.fdopen(our_output, "wb"), os.fdopen(our_input, "rb")
        try:
            socket.send_fds(_template[1], [b"+"], [its_input, its_output])
        finally:
            os.close(its_input)
            os.close(its_output)
    return pipes


def _run(role: str, modules: Collection[str], **streams: Any) -> subprocess.Popen[bytes]:
    threads = str(max(cores() // settings().jobs, 1))
    environment = {
        **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), threads),
        **os.environ,
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
    }
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "mpfa.web.serving.jobs.child", role, *sorted(modules)],
        env=environment,
        # Out of Ctrl-C's reach. That is for the server, whose exit closes the input and so ends this process.
        # A group and not a session, since Linux weighs priorities only within a session.
        process_group=0 if os.name == "posix" else None,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        **streams,
    )
    threading.Thread(target=process.wait, daemon=True).start()
    return process
