"""What a request may compute. The functions are at the top of the module, so that another process can find them."""

import os
import pickle
import time

import flask
import psutil
import pytest

from benchmarks.server import wait_until
from mpfa.errors import InputError
from mpfa.web.serving.cache import Deferred, cached, deferring
from mpfa.web.serving.jobs import attempt
from mpfa.web.serving.storage import Unavailable
from mpfa.web.serving.uploads import UploadGone, delete_upload, save_upload


@cached()
def work(kind, trace=None):
    if trace:
        with open(trace, "a") as file:
            print(os.getpid(), file=file)
    if kind == "compiled":
        sum(range(10**12))  # One call that never returns to Python, and holds its lock.
    elif kind == "asleep":
        time.sleep(600)
    elif kind == "greedy":
        hoard = b"x" * 2 * attempt.MEMORY_BYTES
        time.sleep(len(hoard))
    elif kind == "crashing":
        os._exit(1)
    elif kind == "refused":
        raise InputError("Choose another.")
    return os.getpid()


@cached(slow=True)
def always_long(number):
    return number + 1


@cached()
def content(upload):
    return upload.read()


def test_small_work_is_answered_at_once_from_another_process_and_cached(either_storage):
    with deferring():
        process = work("small")
    assert work("small") == process != os.getpid()


@pytest.mark.parametrize(
    ("kind", "lifted"),
    [
        ("compiled", ["WAITING_SECONDS"]),
        ("asleep", ["PROCESSOR_SECONDS"]),
        ("greedy", ["WAITING_SECONDS", "PROCESSOR_SECONDS"]),
        ("crashing", ["WAITING_SECONDS", "PROCESSOR_SECONDS"]),
    ],
)
def test_each_limit_alone_turns_work_into_a_job_and_ends_its_process(tmp_path, monkeypatch, kind, lifted):
    for name in lifted:
        monkeypatch.setattr(attempt, name, 1e6)
    trace = tmp_path / "trace"
    with deferring(), pytest.raises(Deferred) as deferred:
        work(kind, str(trace))
    wait_until(lambda: not psutil.pid_exists(int(trace.read_text())), 10)
    with deferring([deferred.value.task.key.digest]), pytest.raises(Deferred):
        work(kind, str(trace))
    assert len(trace.read_text().split()) == 1


def test_work_that_is_always_long_is_deferred_until_it_is_cached():
    with deferring():
        with pytest.raises(Deferred) as deferred:
            always_long(1)
        assert pickle.loads(pickle.dumps(deferred.value.task)).outcome() == always_long(1) == 2


def test_a_request_that_cannot_wait_for_a_job_is_not_held_either():
    with flask.Flask(__name__).test_request_context():
        assert work("small") != os.getpid()
        with pytest.raises(Unavailable, match="Reload the page"):
            work("compiled")


def test_refusals_arrive_as_themselves():
    upload = save_upload("a.csv", [b"a"])
    delete_upload(upload.key)
    with deferring():
        with pytest.raises(InputError, match="Choose another"):
            work("refused")
        with pytest.raises(UploadGone):
            content(upload)


def test_small_work_is_answered_while_redis_is_away(redis_server):
    redis_server.stop()
    with deferring():
        assert psutil.pid_exists(work("small"))
