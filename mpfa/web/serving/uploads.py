"""Visitors' files, kept apart from the result cache.

Each upload is a small record, named by a random key that only its sender is told. The bytes are stored once, under
their hash, and go when the last record that points to them does.
"""

import hashlib
import json
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field

from mpfa.errors import InputError
from mpfa.tables.limits import MEGABYTE
from mpfa.web.serving.cache import forget
from mpfa.web.serving.keys import GROUP_FIELD
from mpfa.web.serving.settings import DAY, settings
from mpfa.web.serving.storage import Store, Unavailable, locked, open_store

FORMAT_VERSION = 1


class UploadGone(Unavailable):
    """The key names no upload. One that expired, was deleted or never existed all look the same."""

    def __init__(self) -> None:
        super().__init__(
            f"This upload has expired or was deleted (files are kept for {settings().upload_days:g} days "
            "after their last use). Upload the file again."
        )


@dataclass(frozen=True)
class Upload:
    """A stored file. As the argument of a cached function it stands for its name and content, whoever sent it."""

    key: str = field(compare=False)
    name: str
    size: int
    digest: str = field(metadata=GROUP_FIELD)

    def read(self) -> bytes:
        content = _store().read(f"content-{self.digest}")
        if content is None:
            raise UploadGone
        if hashlib.sha256(content).hexdigest() != self.digest:
            raise Unavailable("The server's copy of this file is damaged. Upload the file again.")
        return content


def check_size(size: int) -> None:
    limit = settings().upload_bytes
    if size > limit:
        raise InputError(f"The file is over the limit of {limit / MEGABYTE:g} MB. Compress it, or keep fewer columns.")


def save_upload(name: str, chunks: Iterable[bytes]) -> Upload:
    """Store a file as it arrives, in constant memory."""
    store, key = _store(), secrets.token_hex(16)
    digest, size = hashlib.sha256(), 0

    def measured() -> Iterator[bytes]:
        nonlocal size
        for chunk in chunks:
            size += len(chunk)
            check_size(size)
            digest.update(chunk)
            yield chunk
        if size == 0:
            raise InputError("The file is empty. Choose one that holds a table.")

    store.write(f"partial-{key}", measured())
    upload = Upload(key, _plain_name(name), size, digest.hexdigest())
    content = f"content-{upload.digest}"
    record = {"version": FORMAT_VERSION, "name": upload.name, "size": size, "sha256": upload.digest}
    try:
        with _exclusive():
            others = [entry for entry in store.sweep() if entry.name != content and "partial-" not in entry.name]
            if size + sum(entry.size for entry in others) > settings().upload_quota_bytes:
                raise Unavailable("The server's space for uploads is full. Delete an earlier upload, or try later.")
            store.write(f"record-{key}", [json.dumps(record).encode()])
            store.rename(f"partial-{key}", content)
            store.touch(content)
    finally:
        store.delete(f"partial-{key}")
    return upload


def find_upload(key: object) -> Upload:
    """The upload that a key from a link or a request names. Finding it renews it."""
    upload = _read_record(key)
    store = _store()
    if upload is None or not (store.touch(f"record-{upload.key}") and store.touch(f"content-{upload.digest}")):
        raise UploadGone
    return upload


def delete_upload(key: object) -> None:
    """Delete an upload and the results computed from it. Someone else's upload of the same bytes stays."""
    upload = _read_record(key)
    if upload is None:
        return
    store = _store()
    with ExitStack() as stack:
        with suppress(Unavailable):  # A full store cannot grant a lock, and deleting is how room is made.
            stack.enter_context(_exclusive())
        store.delete(f"record-{upload.key}")
        others = (_read_record(entry.name.removeprefix("record-")) for entry in store.sweep())
        if not any(other and other.digest == upload.digest for other in others):
            store.delete(f"content-{upload.digest}")
            forget(upload.digest)


def remove_expired_uploads() -> None:
    _store().sweep()


def _store() -> Store:
    return open_store("uploads", settings().upload_days * DAY)


@contextmanager
def _exclusive() -> Iterator[None]:
    with locked(open_store("locks", DAY), "uploads", patience=30) as held:
        if not held:
            raise Unavailable("The server is busy with other uploads. Try again in a moment.")
        yield


def _read_record(key: object) -> Upload | None:
    if not isinstance(key, str) or not re.fullmatch(r"[0-9a-f]{32}", key):
        return None
    try:
        record = json.loads(_store().read(f"record-{key}") or b"")
        if record["version"] == FORMAT_VERSION:
            return Upload(key, record["name"], record["size"], record["sha256"])
    except Unavailable:
        raise
    except (ValueError, KeyError, TypeError):
        pass
    return None


def _plain_name(name: str) -> str:
    """The name is only ever shown. Its end is kept, since that tells the format."""
    return "".join(filter(str.isprintable, re.split(r"[/\\]", name)[-1]))[-120:] or "table"
