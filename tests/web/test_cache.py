import errno
import os
import shutil
import stat
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pytest

from mpfa.errors import InputError
from mpfa.web.serving import keys
from mpfa.web.serving.cache import cached
from mpfa.web.serving.storage import DiskStore, Unavailable, open_store


@dataclass(frozen=True)
class Options:
    size: int


@pytest.fixture
def calls():
    return []


@pytest.fixture
def noise(calls):
    @cached()
    def noise(seed, size=1000):
        calls.append(seed)
        return np.random.default_rng(seed).bytes(size)

    return noise


def result_files(data_directory):
    return [path for path in (data_directory / "results").rglob("*") if path.is_file()]


def digest(*arguments):
    return keys.key_for(digest, arguments, {}).digest


def test_a_result_is_computed_once_however_the_call_is_spelled(either_storage, noise, calls):
    assert noise(1) == noise(seed=1, size=1000) == noise(np.int64(1)) != noise(2)
    assert calls == [1, 2]


def test_keys_follow_content_and_not_identity():
    values = [1, 1.0, True, "1", b"1", None, (1, 2), ((1,), 2), ("ab", "c"), ("a", "bc"), Options(1), Options(2)]
    values += [np.zeros(4), np.zeros((2, 2)), np.zeros(4, int), np.arange(2000), np.arange(2000) % 1999, {"a": 1}]
    assert len({digest(value) for value in values}) == len(values)
    assert digest({"a": 1, "b": np.eye(3)[:, 0]}) == digest({"b": np.array([1.0, 0, 0]), "a": 1})
    with pytest.raises(TypeError, match="object"):
        digest(object())


def test_new_code_does_not_see_old_results(noise, calls, monkeypatch):
    noise(1)
    monkeypatch.setattr(keys, "code_version", lambda: "the next release")
    noise(1)
    assert calls == [1, 1]


def test_identical_calls_that_arrive_together_are_computed_once(either_storage, calls):
    together = threading.Barrier(8)

    @cached()
    def lengthy():
        calls.append(1)
        time.sleep(0.2)
        return 42

    def call(_):
        together.wait()
        return lengthy()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(call, range(8))) == [42] * 8
    assert calls == [1]


@pytest.mark.parametrize(("error", "runs"), [(InputError, 1), (Unavailable, 2), (ZeroDivisionError, 2)])
def test_only_a_refusal_of_the_input_is_remembered(calls, error, runs):
    @cached()
    def failing():
        calls.append(1)
        raise error("the cause")

    for _ in range(2):
        with pytest.raises(error, match="the cause"):
            failing()
    assert len(calls) == runs


def test_a_wiped_cache_is_made_again_and_is_private(noise, calls, data_directory):
    first = noise(1)
    shutil.rmtree(data_directory)
    assert noise(1) == noise(1) == first
    assert calls == [1, 1]
    (data_directory / "results").chmod(0o777)
    noise(1)
    assert stat.S_IMODE((data_directory / "results").stat().st_mode) == 0o700


@pytest.mark.parametrize(
    "damage",
    [lambda old: b"", lambda old: old[:500], lambda old: b"\xff" * 99, lambda old: old[:500] + bytes(8) + old[508:]],
    ids=["emptied", "cut", "overwritten", "changed inside the value"],
)
def test_a_damaged_result_is_computed_again(noise, calls, data_directory, damage):
    first = noise(1)
    (path,) = result_files(data_directory)
    path.write_bytes(damage(path.read_bytes()))
    assert noise(1) == noise(1) == first
    assert calls == [1, 1]


@pytest.mark.parametrize(("free", "survivors"), [(10**9, [1, 2, 3]), (500, [3]), (-(10**6), [1, 2, 3])])
def test_a_failed_save_costs_no_more_results_than_make_room_for_it(noise, calls, monkeypatch, free, survivors):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    for seed in (1, 2, 3):
        noise(seed)
        time.sleep(0.01)
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "mkstemp", full)
        patch.setattr(DiskStore, "free_bytes", lambda _: free)
        assert noise(4) == np.random.default_rng(4).bytes(1000)
    calls.clear()
    for seed in (1, 2, 3):
        noise(seed)
    assert sorted({1, 2, 3} - set(calls)) == survivors


def test_a_result_larger_than_redis_takes_is_not_sent_and_costs_no_other(redis_server, noise, calls):
    redis_server.client.config_set("proto-max-bulk-len", 2**20)
    noise(1)
    assert len(noise(2, 2**21)) == 2**21
    assert redis_server.client.info("stats")["total_net_input_bytes"] < 50_000
    noise(1)
    assert calls == [1, 2]


def test_the_oldest_results_go_at_the_byte_limit(either_storage, noise, calls, monkeypatch):
    monkeypatch.setenv("MPFA_CACHE_MB", "0.1")
    for seed in range(20):
        noise(seed, 10_000)
        time.sleep(0.01)
    assert 50_000 < sum(entry.size for entry in open_store("results", 1e6).sweep()) <= 100_000
    calls.clear()
    noise(19, 10_000), noise(0, 10_000)
    assert calls == [0]


def test_results_are_computed_while_redis_is_away_and_cached_when_it_is_back(redis_server, noise, calls):
    first = noise(1)
    redis_server.stop()
    assert noise(1) == first
    redis_server.start()
    noise(1), noise(2), noise(2)
    assert calls == [1, 1, 2]


def test_results_are_computed_when_redis_is_full(redis_server, noise):
    redis_server.client.config_set("maxmemory", 1)
    assert noise(2) == np.random.default_rng(2).bytes(1000)
