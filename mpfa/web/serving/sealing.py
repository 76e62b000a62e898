"""An upload's secret, and the encryption (AES-256-GCM) of all that is stored under it.

A file and every result computed from it can be read only with its secret. So deleting those 32 bytes destroys them
all at once, even a copy that a job is just writing, or one in a journal.
"""

import hashlib
import secrets
from typing import Any

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from mpfa.web.serving.settings import DAY, settings
from mpfa.web.serving.storage import Store, Unavailable, open_store

_KEY_BYTES = 32
_NONCE_BYTES = 12
_TAG_BYTES = 16
_SEALED_KEY_BYTES = _NONCE_BYTES + _KEY_BYTES + _TAG_BYTES


class UploadGone(Unavailable):
    """The key names no upload. One that expired, was deleted or never existed all look the same."""

    def __init__(self) -> None:
        super().__init__(
            f"This upload has expired or was deleted (files are kept for {settings().upload_days:g} days "
            "after their last use). Upload the file again."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return UploadGone, ()


def upload_store() -> Store:
    return open_store("uploads", settings().upload_days * DAY)


def new_secret() -> bytes:
    return secrets.token_bytes(_KEY_BYTES)


def secret_of(digest: str) -> bytes:
    """The secret of the file with this content digest, for as long as some upload holds that file."""
    secret = upload_store().read(f"secret-{digest}")
    if secret is None:
        raise UploadGone
    return secret


def _cipher(secret: bytes, nonce: bytes) -> Cipher[modes.GCM]:
    """A secret of any length will do, such as those of two uploads joined."""
    return Cipher(algorithms.AES(hashlib.sha256(secret).digest()), modes.GCM(nonce))


def seal(secret: bytes, content: bytes) -> bytes:
    """The nonce, the encrypted content and its tag."""
    nonce = secrets.token_bytes(_NONCE_BYTES)
    encryptor = _cipher(secret, nonce).encryptor()
    return b"".join([nonce, encryptor.update(content), encryptor.finalize(), encryptor.tag])


def unseal(secret: bytes, sealed: bytes | memoryview) -> bytes | None:
    """The content, or None if it is damaged or the secret is another."""
    view = memoryview(sealed)
    try:
        decryptor = _cipher(secret, bytes(view[:_NONCE_BYTES])).decryptor()
        content = decryptor.update(view[_NONCE_BYTES:-_TAG_BYTES])
        decryptor.finalize_with_tag(bytes(view[-_TAG_BYTES:]))
    except (InvalidTag, ValueError):
        return None
    return content


class FileSealer:
    """Seals a file as it arrives. Its secret depends on its digest, which is known only at the end.

    So the file is sealed under a key of its own, and is followed by that key, sealed under the secret.
    """

    def __init__(self) -> None:
        self._key = new_secret()
        self._unsent_nonce = secrets.token_bytes(_NONCE_BYTES)
        self._encryptor = _cipher(self._key, self._unsent_nonce).encryptor()

    def seal(self, chunk: bytes) -> bytes:
        nonce, self._unsent_nonce = self._unsent_nonce, b""
        return nonce + self._encryptor.update(chunk)

    def ending(self, secret: bytes) -> bytes:
        return self._encryptor.finalize() + self._encryptor.tag + seal(secret, self._key)


def unseal_file(secret: bytes, sealed: bytes) -> bytes | None:
    view = memoryview(sealed)
    key = unseal(secret, view[-_SEALED_KEY_BYTES:])
    return key and unseal(key, view[:-_SEALED_KEY_BYTES])
