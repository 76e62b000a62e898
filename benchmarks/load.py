"""A classroom on loopback: 30 visitors move Explore's controls once a second, while two more ask for much."""

import itertools
import lzma
import random
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.server import ROOT, Server
from benchmarks.visitor import Refusal, StillWorking, Visitor
from mpfa.interpolation import SCHEMES
from mpfa.problems import CATALOGUE

VISITORS = 30
HEAVY_VISITORS = 2
SECONDS = 60
KHAN = ROOT.parent / "shared" / "data" / "khan.csv"


@dataclass
class Run:
    moves: list[float] = field(default_factory=list)
    uploads: list[float] = field(default_factory=list)
    heavy: list[tuple[str, float, str]] = field(default_factory=list)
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
                visitor.explore(settings)
                run.moves.append(time.monotonic() - start)
            except Exception as error:
                run.errors.append(repr(error))
            settings = _move(settings, generator)
            time.sleep(max(start + generator.uniform(0.8, 1.2) - time.monotonic(), 0))


def _upload(table: bytes, url: str, _number: int, run: Run) -> None:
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


def _heavy_files() -> dict[str, bytes]:
    """Files of a few kilobytes or bytes that stand for large tables."""
    matrix = b"%%MatrixMarket matrix coordinate real general\n5000 5000 2\n1 1 1.0\n2 2 2.0\n"
    return {"rows.csv.xz": lzma.compress(b"a,b\n" + b"1,2\n3,5\n" * 6_000_000, preset=1), "sparse.mtx": matrix}


def _send_heavy(files: dict[str, bytes], url: str, number: int, run: Run) -> None:
    """One costly input after another for the whole run, each a little different, so that none is in the cache."""
    end, kinds = time.monotonic() + SECONDS, ["formulas", *files]
    with closing(Visitor(url)) as visitor:
        for turn in itertools.count(number):
            if (start := time.monotonic()) > end:
                return
            kind, ending = kinds[turn % len(kinds)], "answered"
            try:
                if kind in files:
                    visitor.ask("spca-read", {"file": visitor.upload(f"{number}-{turn}-{kind}", files[kind])}, end)
                else:
                    first = f"sin({300 + number + HEAVY_VISITORS * turn}x1x2)+cos(300x3)+x4"
                    formulas = {"f1": first, "f2": "cos(300x1)+sin(300x3x4)+x2"}
                    visitor.ask("explore", {"problem": "own", "variables": 4, **formulas}, end)
            except Refusal as refusal:
                ending = f"told: {refusal}"
            except StillWorking:
                ending = "still a job at the end"
            except Exception as error:
                run.errors.append(repr(error))
                continue
            run.heavy.append((kind, time.monotonic() - start, ending))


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
                memory = process.memory_full_info()  # Forks share most of their pages, so count each once.
                jobs += getattr(memory, "pss", memory.rss) / 1e6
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


def measure(visitors: int, others: list[Callable[[str, int, Run], None]]) -> Run:
    """Against a new server with an empty cache."""
    run = Run()
    with tempfile.TemporaryDirectory() as directory, Server(Path(directory)) as server:
        _wait_for_rest(server)
        with ThreadPoolExecutor(visitors + len(others)) as pool:
            tasks = [pool.submit(_explore, server.url, seed, run) for seed in range(visitors)]
            tasks += [pool.submit(other, server.url, number, run) for number, other in enumerate(others)]
            for _ in range(4):
                time.sleep(SECONDS / 4)
                _note_memory(server, run)
            for task in tasks:
                task.result()
    return run


def main() -> None:
    name, table = _table()
    calm, heavy = measure(VISITORS, []), measure(VISITORS, [partial(_send_heavy, _heavy_files())] * HEAVY_VISITORS)
    runs = {
        "1": measure(1, []),
        f"{VISITORS}": calm,
        f"{VISITORS}, and {HEAVY_VISITORS} uploading": measure(VISITORS, [partial(_upload, table)] * HEAVY_VISITORS),
        f"{VISITORS}, and {HEAVY_VISITORS} sending costly inputs": heavy,
    }
    print("| Visitors | Moves | Errors | Median | 95th percentile | Web memory, each 15 s (MB) | Job memory (MB) |")
    print("|---|---|---|---|---|---|---|")
    for label, run in runs.items():
        times = " | ".join(f"{1000 * value:.0f} ms" for value in np.percentile(run.moves or [np.nan], [50, 95]))
        memory = " | ".join(", ".join(f"{value:.0f}" for value in each) for each in (run.web_memory, run.job_memory))
        print(f"| {label} | {len(run.moves):,} | {len(run.errors)} | {times} | {memory} |")
    ratio = np.percentile(heavy.moves, 95) / np.percentile(calm.moves, 95)
    print(f"\nThe costly inputs multiply the others' 95th percentile by {ratio:.2f}. They were:\n")
    for kind, seconds, ending in heavy.heavy:
        print(f"- {kind}, {seconds:.1f} s, {ending}")
    for run in runs.values():
        if run.uploads:
            print(f"\nFrom the upload of {name} to its choices: {', '.join(f'{each:.1f} s' for each in run.uploads)}.")
        for error in sorted(set(run.errors)):
            print(f"\nError: {error}")


if __name__ == "__main__":
    main()
