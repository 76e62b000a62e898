"""Job processes. They are started afresh, never forked, and are kept warm between jobs."""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, cast

from mpfa.web.serving.cache import SLOW_MODULES
from mpfa.web.serving.jobs.records import INTERRUPTED, Report
from mpfa.web.serving.settings import cores, settings

_GRACE_SECONDS = 1.0
_SPARES = 2
_idle: list["JobProcess"] = []
_idle_lock = threading.Lock()


class JobProcess:
    def __init__(self) -> None:
        threads = str(max(cores() // settings().jobs, 1))
        environment = {
            **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), threads),
            **os.environ,
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        }
        command = [sys.executable, "-P", "-m", "mpfa.web.serving.jobs.child", *sorted(SLOW_MODULES)]
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            # Out of Ctrl-C's reach. That is for the server, whose exit closes the input and so ends this process.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._input = cast(IO[bytes], self._process.stdin)
        self._reports: queue.SimpleQueue[Report] = queue.SimpleQueue()
        self._busy = False
        threading.Thread(target=self._listen, daemon=True).start()

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def begin(self, task: bytes) -> None:
        self._busy = True
        self._send(task)

    def latest_report(self, seconds: float) -> Report | None:
        """The newest report to arrive within that time. The end of the task is returned at once."""
        deadline, report = time.monotonic() + seconds, None
        with suppress(queue.Empty):
            while self._busy and (left := deadline - time.monotonic()) > 0:
                report = self._reports.get(timeout=left)
                self._busy = report.state != "finished"
        return report

    def stop_task(self) -> None:
        """Ask the task to stop at its next step, and kill the process if it does not."""
        if self._busy:
            self._send(None)
            self.latest_report(_GRACE_SECONDS)
        if self._busy:
            self.kill()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def _send(self, message: bytes | None) -> None:
        with suppress(OSError, ValueError):  # The listener reports a death.
            pickle.dump(message, self._input)
            self._input.flush()

    def _listen(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), self._process:
            while True:
                self._reports.put(pickle.load(cast(IO[bytes], self._process.stdout)))
        self._reports.put(Report("finished", error=INTERRUPTED))


def keep_one_warm() -> None:
    """Have a process ready, so that the next job does not wait for imports."""
    with _idle_lock:
        _idle[:] = [process for process in _idle if process.is_alive()] or [JobProcess()]


@contextmanager
def job_process() -> Iterator[JobProcess]:
    with _idle_lock:
        _idle[:] = [process for process in _idle if process.is_alive()]
        process = _idle.pop() if _idle else JobProcess()
    try:
        yield process
    finally:
        process.stop_task()
        with _idle_lock:
            if len(_idle) < _SPARES:
                _idle.append(process)
            else:
                process.kill()
        keep_one_warm()
