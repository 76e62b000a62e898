"""Visitors' files, kept apart from the result cache.

Each upload is a small record, `record-KEY`, named by a random key that only its sender is told. The bytes are stored
once, under their hash, and go when the last record that points to them does.

Version 2 keeps them encrypted in `sealed-HASH`, with their secret in `secret-HASH`. Version 1 kept them as they came in
`content-HASH`. Such a file is read where it lies, and gets a secret for its results when it is first opened.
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
from mpfa.web.serving.keys import UPLOAD_FIELD
from mpfa.web.serving.results import forget
from mpfa.web.serving.sealing import FileSealer, UploadGone, new_secret, secret_of, unseal_file, upload_store
from mpfa.web.serving.settings import DAY, settings
from mpfa.web.serving.storage import Unavailable, locked, open_store

FORMAT_VERSION = 2
_READABLE_VERSIONS = (1, FORMAT_VERSION)


@dataclass(frozen=True)
class Upload:
    """A stored file. As the argument of a cached function it stands for its name and content, whoever sent it."""

    key: str = field(compare=False)
    name: str
    size: int
    digest: str = field(metadata=UPLOAD_FIELD)

    def read(self) -> bytes:
        store = upload_store()
        if (content := store.read(f"content-{self.digest}")) is None:
            if (sealed := store.read(f"sealed-{self.digest}")) is None:
                raise UploadGone
            content = unseal_file(secret_of(self.digest), sealed)
        if content is None or hashlib.sha256(content).hexdigest() != self.digest:
            raise Unavailable("The server's copy of this file is damaged. Upload the file again.")
        return content


def check_size(size: int) -> None:
    limit = settings().upload_bytes
    if size > limit:
        raise InputError(f"The file is over the limit of {limit / MEGABYTE:g} MB. Compress it, or keep fewer columns.")


def save_upload(name: str, chunks: Iterable[bytes]) -> Upload:
    """Store a file as it arrives, in constant memory."""
    store, key, sealer = upload_store(), secrets.token_hex(16), FileSealer()
    digest, size = hashlib.sha256(), 0
    found: bytes | None = None
    secret = new_secret()

    def sealed() -> Iterator[bytes]:
        nonlocal size, found, secret
        for chunk in chunks:
            size += len(chunk)
            check_size(size)
            digest.update(chunk)
            yield sealer.seal(chunk)
        if size == 0:
            raise InputError("The file is empty. Choose one that holds a table.")
        found = store.read(f"secret-{digest.hexdigest()}")
        secret = found or secret
        yield sealer.ending(secret)

    store.write(f"partial-{key}", sealed())
    upload = Upload(key, _plain_name(name), size, digest.hexdigest())
    record = {"version": FORMAT_VERSION, "name": upload.name, "size": size, "sha256": upload.digest}
    try:
        with _exclusive():
            _check_quota(upload)
            store.write(f"record-{key}", [json.dumps(record).encode()])
            # If someone else has just sent the same new file, their copy and their secret stand.
            if store.read(f"secret-{upload.digest}") in (None, found):
                store.write(f"secret-{upload.digest}", [secret])
                store.rename(f"partial-{key}", f"sealed-{upload.digest}")
                store.touch(f"sealed-{upload.digest}")
                store.delete(f"content-{upload.digest}")
    except Unavailable:
        with suppress(Unavailable):
            delete_upload(key)  # Nobody will be told this key, so nobody else could delete what was stored so far.
        raise
    finally:
        store.delete(f"partial-{key}")
    return upload


def find_upload(key: object) -> Upload:
    """The upload that a key from a link or a request names. Finding it renews it."""
    upload, store = _read_record(key), upload_store()
    if upload is None or not store.touch(f"record-{upload.key}"):
        raise UploadGone
    if not (store.touch(f"sealed-{upload.digest}") or store.touch(f"content-{upload.digest}")):
        raise UploadGone
    if not store.touch(f"secret-{upload.digest}"):
        with suppress(Unavailable), _exclusive():  # In a full store the file still opens, with nothing cached.
            if store.touch(f"content-{upload.digest}") and not store.touch(f"secret-{upload.digest}"):
                store.write(f"secret-{upload.digest}", [new_secret()])
    return upload


def delete_upload(key: object) -> None:
    """Delete an upload and the results computed from it. Someone else's upload of the same bytes stays."""
    upload = _read_record(key)
    if upload is None:
        return
    store = upload_store()
    with ExitStack() as stack:
        with suppress(Unavailable):  # A full store cannot grant a lock, and deleting is how room is made.
            stack.enter_context(_exclusive())
        store.delete(f"record-{upload.key}")
        others = (_read_record(entry.name.removeprefix("record-")) for entry in store.sweep())
        if not any(other and other.digest == upload.digest for other in others):
            for kind in ("secret", "sealed", "content"):
                store.delete(f"{kind}-{upload.digest}")
            forget(upload.digest)  # After the secret, which a result that is being saved now will then find gone.
    store.purge()


def remove_expired_uploads() -> None:
    upload_store().sweep()


def _check_quota(upload: Upload) -> None:
    entries = upload_store().sweep()
    others = sum(each.size for each in entries if upload.digest not in each.name and "partial-" not in each.name)
    if upload.size + others > settings().upload_quota_bytes:
        raise Unavailable("The server's space for uploads is full. Delete an earlier upload, or try later.")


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
        record = json.loads(upload_store().read(f"record-{key}") or b"")
        if record["version"] in _READABLE_VERSIONS:
            return Upload(key, record["name"], record["size"], record["sha256"])
    except Unavailable:
        raise
    except (ValueError, KeyError, TypeError):
        pass
    return None


def _plain_name(name: str) -> str:
    """The name is only ever shown. Its end is kept, since that tells the format."""
    return "".join(filter(str.isprintable, re.split(r"[/\\]", name)[-1]))[-120:] or "table"
