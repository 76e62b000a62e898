import errno
import os
import shutil
import tempfile
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest

from mpfa.errors import InputError
from mpfa.web.serving.cache import cached
from mpfa.web.serving.settings import DAY
from mpfa.web.serving.storage import Unavailable, open_store
from mpfa.web.serving.uploads import UploadGone, delete_upload, find_upload, remove_expired_uploads, save_upload

TABLE = b"a,b\n1,2\n"
# As commit 6b01eea stored that table.
VERSION_1_KEY = "8b00a9d1d2b1c193573ee292951afbd0"
VERSION_1 = {
    f"record-{VERSION_1_KEY}": (
        b'{"version": 1, "name": "a.csv", "size": 8, '
        b'"sha256": "492d5ea496056f1a6a6592241032fab764c321596317930b4fa0e1e8bc3b7470"}'
    ),
    "content-492d5ea496056f1a6a6592241032fab764c321596317930b4fa0e1e8bc3b7470": TABLE,
}


def stored(name="uploads"):
    return [entry.name for entry in open_store(name, 30 * DAY).sweep()]


def age(data_directory, days):
    for path in (data_directory / "uploads").iterdir():
        then = path.stat().st_mtime - days * DAY
        os.utime(path, (then, then))


def test_a_file_comes_back_as_it_was_sent(either_storage):
    found = find_upload(save_upload("C:\\data/../wine\n.csv", [TABLE[:3], TABLE[3:]]).key)
    assert (found.name, found.size, found.read()) == ("wine.csv", len(TABLE), TABLE)


def test_a_version_1_upload_opens_is_cached_and_can_be_deleted(either_storage):
    store, calls = open_store("uploads", 30 * DAY), []
    for name, content in VERSION_1.items():
        store.write(name, [content])

    @cached()
    def text(upload):
        calls.append(1)
        return upload.read()

    assert text(find_upload(VERSION_1_KEY)) == text(find_upload(VERSION_1_KEY)) == TABLE
    assert calls == [1]
    delete_upload(VERSION_1_KEY)
    assert stored() == stored("results") == []


def test_a_version_1_upload_shares_its_bytes_with_a_new_one(either_storage):
    for name, content in VERSION_1.items():
        open_store("uploads", 30 * DAY).write(name, [content])
    delete_upload(save_upload("b.csv", [TABLE]).key)
    old = find_upload(VERSION_1_KEY)
    assert (old.name, old.read()) == ("a.csv", TABLE)
    assert not any(name.startswith("content-") for name in stored())


def test_a_class_can_send_one_new_file_at_the_same_moment(either_storage):
    together = threading.Barrier(4)

    def body():
        yield TABLE
        together.wait()

    with ThreadPoolExecutor(4) as pool:
        uploads = list(pool.map(lambda _: save_upload("a.csv", body()), range(4)))
    assert [find_upload(upload.key).read() for upload in uploads] == [TABLE] * 4


def test_two_senders_of_the_same_bytes_share_storage_and_results_but_not_fate(either_storage):
    calls = []

    @cached()
    def length(upload):
        calls.append(upload.key)
        return len(upload.read())

    mine, yours = save_upload("a.csv", [TABLE]), save_upload("a.csv", [TABLE])
    assert length(mine) == length(yours)
    assert calls == [mine.key]
    assert sum(name.startswith("sealed-") for name in stored()) == 1

    delete_upload(mine.key)
    with pytest.raises(UploadGone, match="expired or was deleted"):
        find_upload(mine.key)
    assert find_upload(yours.key).read() == TABLE

    delete_upload(yours.key)
    assert stored() == stored("results") == []


def test_only_the_key_itself_opens_or_deletes_an_upload():
    upload = save_upload("a.csv", [TABLE])
    for key in ["../x", "", None, 7, [upload.key], "0" * 32, upload.digest, upload.digest[:32], f"{upload.key}\n"]:
        delete_upload(key)
        with pytest.raises(UploadGone):
            find_upload(key)
    assert find_upload(upload.key).read() == TABLE


def test_an_upload_lasts_thirty_days_from_its_last_use(data_directory):
    key = save_upload("a.csv", [TABLE]).key
    for _ in range(2):
        age(data_directory, 29)
        assert find_upload(key).read() == TABLE
    age(data_directory, 31)
    with pytest.raises(UploadGone, match="30 days"):
        find_upload(key)
    remove_expired_uploads()
    assert not any(data_directory.glob("uploads/*"))


def test_an_upload_expires_in_redis(redis_server, monkeypatch):
    key = save_upload("a.csv", [TABLE]).key
    monkeypatch.setenv("MPFA_UPLOAD_DAYS", str(0.1 / DAY))
    find_upload(key)
    time.sleep(0.2)
    with pytest.raises(UploadGone):
        find_upload(key)


def test_the_quota_refuses_the_new_file_and_keeps_the_old(either_storage, monkeypatch):
    monkeypatch.setenv("MPFA_UPLOAD_QUOTA_MB", "0.01")
    first = save_upload("a", [b"a" * 6000])
    again = save_upload("a", [b"a" * 6000])
    with pytest.raises(Unavailable, match="space for uploads is full"):
        save_upload("b", [b"b" * 6000])
    assert sorted(name.split("-")[0] for name in stored()) == ["record", "record", "sealed", "secret"]
    delete_upload(first.key), delete_upload(again.key)
    assert save_upload("b", [b"b" * 6000]).size == 6000


def test_an_endless_or_empty_stream_is_refused_and_leaves_nothing(either_storage, monkeypatch):
    monkeypatch.setenv("MPFA_MAX_FILE_MB", "1")
    with pytest.raises(InputError, match="limit of 1 MB"):
        save_upload("a", iter(lambda: bytes(100_000), None))
    with pytest.raises(InputError, match="empty"):
        save_upload("a", [])
    assert stored() == []


def test_a_large_file_is_stored_in_little_memory():
    tracemalloc.start()
    upload = save_upload("a", (bytes(1_000_000) for _ in range(120)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    delete_upload(upload.key)
    assert upload.size == 120_000_000
    assert peak < 10_000_000


def test_uploads_outlive_the_result_cache(data_directory):
    upload = save_upload("a.csv", [TABLE])
    cached()(lambda upload: upload.size)(upload)
    shutil.rmtree(data_directory / "results")
    assert find_upload(upload.key).read() == TABLE


def test_a_damaged_file_is_never_read_as_a_table_and_sending_it_again_mends_it(data_directory):
    upload = save_upload("a.csv", [TABLE])
    (data_directory / "uploads" / f"sealed-{upload.digest}").write_bytes(bytes(100))
    with pytest.raises(Unavailable, match="damaged"):
        upload.read()
    save_upload("a.csv", [TABLE])
    assert upload.read() == TABLE


def test_an_outage_of_redis_is_not_taken_for_expiry(redis_server):
    key = save_upload("a.csv", [TABLE]).key
    redis_server.stop()
    with pytest.raises(Unavailable, match="unreachable"):
        find_upload(key)
    with pytest.raises(Unavailable, match="unreachable"):
        save_upload("a.csv", [TABLE])
    redis_server.start()
    assert find_upload(key).read() == TABLE


def test_full_storage_is_named_as_the_cause_and_loses_no_earlier_upload(either_storage, request, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "The disk is full")

    key = save_upload("a.csv", [TABLE]).key
    if "MPFA_REDIS_URL" in os.environ:
        request.getfixturevalue("redis_server").client.config_set("maxmemory", 1)
    else:
        monkeypatch.setattr(tempfile, "mkstemp", full)
    with pytest.raises(Unavailable, match="full"):
        save_upload("b.csv", [b"more"])
    assert find_upload(key).read() == TABLE
    delete_upload(key)
    assert stored() == []
