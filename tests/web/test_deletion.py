"""What is left of an upload after it is deleted: nothing."""

import pytest

from benchmarks.server import wait_until
from mpfa.web.serving import results
from mpfa.web.serving.cache import Deferred, cached, deferring
from mpfa.web.serving.jobs.manager import follow, start
from mpfa.web.serving.jobs.progress import report_progress
from mpfa.web.serving.jobs.records import Job
from mpfa.web.serving.sealing import UploadGone, secret_of
from mpfa.web.serving.settings import DAY
from mpfa.web.serving.storage import open_store
from mpfa.web.serving.uploads import delete_upload, find_upload, save_upload

TABLE = b"patient,pressure\nconfidential,120\n"


def stored_results():
    return open_store("results", DAY).sweep()


def is_on_disk(directory, text):
    try:
        return any(text in path.read_bytes() for path in directory.rglob("*") if path.is_file())
    except FileNotFoundError:  # Redis is replacing its files.
        return is_on_disk(directory, text)


@cached()
def joined(*uploads):
    return b"".join(upload.read() for upload in uploads)


@cached(slow=True)
def endless(upload):
    while True:
        report_progress(0.5, "Reading")


def test_neither_a_file_nor_its_results_are_ever_stored_as_they_are(either_storage, tmp_path):
    assert joined(save_upload("a.csv", [TABLE])) == TABLE
    assert len(stored_results()) == 1
    assert is_on_disk(tmp_path, b"a.csv")
    assert not is_on_disk(tmp_path, b"confidential")


def test_a_result_that_is_finished_after_the_deletion_is_not_kept(either_storage):
    @cached()
    def parsed(upload):
        content = upload.read()
        delete_upload(upload.key)
        return content

    parsed(save_upload("a.csv", [TABLE]))
    assert stored_results() == []


def test_nor_is_one_that_is_being_written_during_the_deletion(either_storage, monkeypatch):
    upload, write = save_upload("a.csv", [TABLE]), results._write
    monkeypatch.setattr(results, "_write", lambda *arguments: (delete_upload(upload.key), write(*arguments)))
    joined(upload)
    assert stored_results() == []


@pytest.mark.parametrize("deleted", [0, 1])
def test_a_result_of_two_uploads_goes_with_either(either_storage, deleted):
    uploads = [save_upload("a.csv", [TABLE]), save_upload("new.csv", [b"more"])]
    joined(*uploads), joined(uploads[1 - deleted])
    delete_upload(uploads[deleted].key)
    assert len(stored_results()) == 1
    with pytest.raises(UploadGone):
        joined(*uploads)


def test_results_that_an_earlier_release_cached_go_too(either_storage):
    upload = save_upload("a.csv", [TABLE])
    open_store("results", DAY).cache(upload.digest).set("result", TABLE)
    delete_upload(upload.key)
    assert stored_results() == []


def test_a_deletion_stops_the_upload_s_job():
    upload = save_upload("a.csv", [TABLE])
    with deferring(), pytest.raises(Deferred) as deferred:
        endless(upload)
    start(job := Job.create(deferred.value.task))
    wait_until(lambda: follow(job).words == "Reading")
    delete_upload(upload.key)
    wait_until(lambda: follow(job).state == "finished", 20)
    assert "was deleted" in follow(job).error


@pytest.mark.parametrize("is_busy", [False, True])
def test_the_secret_and_the_name_leave_the_files_of_redis(redis_server, tmp_path, is_busy):
    client = redis_server.client
    kept, upload = save_upload("kept.csv", [b"a,b"]), save_upload("ward-seven.csv", [TABLE])
    secret = secret_of(upload.digest)
    client.config_set("save", "3600 1")
    client.config_set("rdbcompression", "no")
    client.save()
    if is_busy:  # With a rewrite that began before the deletion, and so holds the secret.
        client.config_set("rdb-key-save-delay", 50_000)
        client.bgrewriteaof()
    assert is_on_disk(tmp_path, secret)
    delete_upload(upload.key)
    wait_until(lambda: not is_on_disk(tmp_path, secret) and not is_on_disk(tmp_path, b"ward-seven"), 30)
    redis_server.stop()
    redis_server.start()
    assert find_upload(kept.key).read() == b"a,b"


def test_a_redis_that_refuses_to_rewrite_still_deletes_and_is_named_in_the_log(redis_server, caplog):
    upload = save_upload("a.csv", [TABLE])
    redis_server.client.execute_command("ACL", "SETUSER", "default", "-bgrewriteaof", "-config", "-info")
    delete_upload(upload.key)
    assert "Redis refused" in caplog.text
    with pytest.raises(UploadGone):
        find_upload(upload.key)
