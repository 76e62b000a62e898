"""A classroom on loopback: 30 visitors move Explore's controls once a second, while two upload a wide table."""

import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.server import ROOT, Server
from benchmarks.visitor import Visitor
from mpfa.interpolation import SCHEMES
from mpfa.problems import CATALOGUE

VISITORS = 30
UPLOADERS = 2
SECONDS = 60
KHAN = ROOT.parent / "shared" / "data" / "khan.csv"


@dataclass
class Run:
    moves: list[float] = field(default_factory=list)
    uploads: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    web_memory: list[float] = field(default_factory=list)
    job_memory: list[float] = field(default_factory=list)


def _move(settings: dict[str, Any], generator: random.Random) -> dict[str, Any]:
    """Mostly the slider, to anywhere in its range, so that few answers are in the cache."""
    options: dict[str, Any] = {"n": range(2, 201), "scheme": list(SCHEMES), "problem": list(CATALOGUE)}
    (name,) = generator.choices(list(options), weights=[6, 2, 2])
    return {**settings, name: generator.choice(options[name])}


def _explore(url: str, seed: int, run: Run) -> None:
    generator, end = random.Random(seed), time.monotonic() + SECONDS
    settings: dict[str, Any] = {}
    time.sleep(generator.random())
    with closing(Visitor(url)) as visitor:
        while (start := time.monotonic()) < end:
            try:
                visitor.ask("explore", settings)
                run.moves.append(time.monotonic() - start)
            except Exception as error:
                run.errors.append(repr(error))
            settings = _move(settings, generator)
            time.sleep(max(start + generator.uniform(0.8, 1.2) - time.monotonic(), 0))


def _upload(url: str, table: bytes, run: Run) -> None:
    time.sleep(SECONDS / 6)
    with closing(Visitor(url)) as visitor:
        start = time.monotonic()
        try:
            request = {"file": visitor.upload("table.csv", table)}
            visitor.ask("spca-read", request)
            visitor.ask("spca", request)
            run.uploads.append(time.monotonic() - start)
        except Exception as error:
            run.errors.append(repr(error))


def _table() -> tuple[str, bytes]:
    if KHAN.exists():
        return "Khan", KHAN.read_bytes()
    rows = np.random.default_rng(0).normal(size=(63, 2308))
    return "a seeded 63 x 2,308 table", "\n".join(",".join(f"{value:.4f}" for value in row) for row in rows).encode()


def _note_memory(server: Server, run: Run) -> None:
    web = jobs = 0.0
    for process in server.processes():
        with suppress(psutil.NoSuchProcess):
            if "mpfa.web.serving.jobs.child" in process.cmdline():
                jobs += process.memory_info().rss / 1e6
            else:
                web += process.memory_info().rss / 1e6
    run.web_memory.append(web)
    run.job_memory.append(jobs)


def _wait_for_rest(server: Server) -> None:
    """Until the server has finished warming up."""
    used = -1.0
    while (now := sum(sum(process.cpu_times()[:2]) for process in server.processes())) > used + 0.05:
        used = now
        time.sleep(1)


def measure(visitors: int, tables: list[bytes]) -> Run:
    """Against a new server with an empty cache."""
    run = Run()
    with tempfile.TemporaryDirectory() as directory, Server(Path(directory)) as server:
        _wait_for_rest(server)
        with ThreadPoolExecutor(visitors + len(tables)) as pool:
            tasks = [pool.submit(_explore, server.url, seed, run) for seed in range(visitors)]
            tasks += [pool.submit(_upload, server.url, table, run) for table in tables]
            for _ in range(4):
                time.sleep(SECONDS / 4)
                _note_memory(server, run)
            for task in tasks:
                task.result()
    return run


def main() -> None:
    name, table = _table()
    runs = {"1": measure(1, []), f"{VISITORS}, and {UPLOADERS} uploading": measure(VISITORS, [table] * UPLOADERS)}
    print("| Visitors | Moves | Errors | Median | 95th percentile | Web memory, each 15 s (MB) | Job memory (MB) |")
    print("|---|---|---|---|---|---|---|")
    for label, run in runs.items():
        times = " | ".join(f"{1000 * value:.0f} ms" for value in np.percentile(run.moves or [np.nan], [50, 95]))
        memory = " | ".join(", ".join(f"{value:.0f}" for value in each) for each in (run.web_memory, run.job_memory))
        print(f"| {label} | {len(run.moves):,} | {len(run.errors)} | {times} | {memory} |")
    for run in runs.values():
        if run.uploads:
            print(f"\nFrom the upload of {name} to its choices: {', '.join(f'{each:.1f} s' for each in run.uploads)}.")
        for error in sorted(set(run.errors)):
            print(f"\nError: {error}")


if __name__ == "__main__":
    main()
