"""Real servers for the tests of faults, all on loopback."""

import os
import shutil
import sys
from pathlib import Path

import redis

from benchmarks.server import Server, Service, free_port

SAMPLE = (sys.executable, "-m", "tests.web.sample_page")


class Redis(Service):
    def __init__(self, directory, *options):
        program = shutil.which("redis-server", path=f"{os.environ['PATH']}{os.pathsep}{Path(sys.executable).parent}")
        assert program, "redis-server is missing; `make test` installs it"
        port = str(free_port())
        self.url = f"redis://127.0.0.1:{port}/0"
        self.client = redis.Redis.from_url(self.url)
        saving = ["--dir", str(directory), "--save", "", "--appendonly", "yes", "--appendfsync", "always"]
        super().__init__(directory, [program, "--bind", "127.0.0.1", "--port", port, *saving, *options])

    def is_ready(self):
        try:
            return self.client.ping()
        except redis.RedisError:
            return False


class Gates:
    """The test's end of the sample page's slow work."""

    def __init__(self, directory):
        self.directory = directory

    def open(self, name):
        (self.directory / name).touch()

    def runs(self, name):
        """The id of the process of each run so far."""
        path = self.directory / f"{name}.runs"
        return [int(line) for line in path.read_text().split()] if path.exists() else []


def sample_server(directory, gates, workers=2, **environment):
    command = [*SAMPLE, "serve", "--port", "{port}", "--workers", str(workers)]
    return Server(directory, command, SAMPLE_GATES=str(gates.directory), **environment)


def sample_worker(directory, gates, url):
    return Service(directory, [*SAMPLE, "worker"], SAMPLE_GATES=str(gates.directory), MPFA_REDIS_URL=url)
