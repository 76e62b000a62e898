"""A real dashboard on a free loopback port, for benchmarks and tests."""

import os
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

import psutil

ROOT = Path(__file__).resolve().parents[1]
MPFA = (sys.executable, "-c", "import sys, mpfa.cli; sys.exit(mpfa.cli.main())")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition: Callable[[], object], seconds: float = 90) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still waiting after {seconds} seconds.")
        time.sleep(0.05)


class Service:
    """A command that runs for the length of a `with` block, with its data and its log in `directory`.

    Keywords are environment variables. The caller's own `MPFA_*` variables are not passed on.
    """

    def __init__(self, directory: Path, command: Sequence[str], cwd: Path = ROOT, **environment: str) -> None:
        directory.mkdir(parents=True, exist_ok=True)
        self.data = directory / "data"
        self.log = directory / "log.txt"
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("MPFA_")}
        self._environment = {**inherited, "MPFA_DATA_DIR": str(self.data), **environment}
        self._command = command
        self._cwd = cwd

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self._command, stdout=log, stderr=log, env=self._environment, cwd=self._cwd)
        try:
            wait_until(lambda: self.process.poll() is not None or self.is_ready())
            if self.process.poll() is not None:
                raise RuntimeError(f"{self._command} stopped:\n{self.log.read_text()}")
        except BaseException:
            self.stop()
            raise

    def is_ready(self) -> bool:
        return True

    def processes(self) -> list[psutil.Process]:
        """The command's process and all its descendants."""
        if self.process.poll() is not None:
            return []
        top = psutil.Process(self.process.pid)
        return [top, *top.children(recursive=True)]

    def stop(self) -> None:
        for process in self.processes():
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()


class Server(Service):
    """`mpfa serve`, or another command that has `{port}` in it. `url` has no slash at its end."""

    def __init__(
        self,
        directory: Path,
        command: Sequence[str] = (*MPFA, "serve", "--port", "{port}", "--workers", "2"),
        cwd: Path = ROOT,
        **environment: str,
    ) -> None:
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        super().__init__(directory, [word.replace("{port}", str(port)) for word in command], cwd, **environment)

    def is_ready(self) -> bool:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with suppress(OSError), direct.open(f"{self.url}/healthz", timeout=30):
            return True
        return False
