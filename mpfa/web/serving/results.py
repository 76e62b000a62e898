"""Where cached results are kept: in Flask-Caching's backends, sealed under the secrets of the uploads they come from.

The backends store and expire them. The limit in bytes is kept here, since the one on disk can only count items, and
Redis must evict nothing while it holds the uploads.

The cache is never the only copy of anything: whatever goes wrong with it, the result is computed again.
"""

import logging
import pickle
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from flask_caching.backends.base import BaseCache

from mpfa.web.serving.keys import Key
from mpfa.web.serving.sealing import UploadGone, seal, secret_of, unseal
from mpfa.web.serving.settings import DAY, settings
from mpfa.web.serving.storage import Entry, Store, Unavailable, open_store

logger = logging.getLogger(__name__)

RESULT_DAYS = 7
MISSING = object()

_LABEL_DIGITS = 32
"""How much of an upload's digest labels its results. A folder's name has room for seven such labels."""
_SURELY_SMALL_BYTES = 1_000_000
"""No Redis can be set to refuse a value of this size, so it need not be asked."""
_WRAPPING_BYTES = 1000
"""More than a backend adds to a value."""
_TRIMS_PER_FILL = 20
"""Listing the cache is slow, so it is done only after this fraction of the limit has been written."""


def load(key: Key) -> Any:
    """What was saved under the key, or `MISSING`."""
    try:
        secret = _secret(key)
        sealed = _backend(key).get(key.digest)
        if sealed is not None and (payload := unseal(secret, sealed)) is not None:
            return pickle.loads(payload)
    except UploadGone:
        pass
    except Exception as error:
        logger.warning("A cached result could not be read, and will be computed again: %r", error)
    return MISSING


def save(key: Key, outcome: Any, seconds: int | None = None) -> None:
    """Keep it if possible, for `RESULT_DAYS` or for `seconds`."""
    payload = pickle.dumps(outcome, pickle.HIGHEST_PROTOCOL)
    try:
        if _is_admissible(len(payload) + _WRAPPING_BYTES):
            _write(key, seal(_secret(key), payload), seconds)
            _secret(key)  # An upload that was deleted meanwhile may have been forgotten before this was written.
    except UploadGone:
        with suppress(Unavailable):
            _remove(entry for entry in _store().sweep() if entry.name.startswith(f"{_group(key)}/"))
    except Exception as error:
        logger.warning("A result could not be cached: %r", error)


def forget(digest: str) -> None:
    """Drop every result that depends on the file with this content digest."""
    _remove(entry for entry in _store().sweep() if digest[:_LABEL_DIGITS] in entry.name.partition("/")[0])


def remove_expired_results() -> None:
    open_store("locks", DAY).sweep()
    _trim(_store().sweep(), settings().cache_bytes)


def _store() -> Store:
    return open_store("results", RESULT_DAYS * DAY)


def _group(key: Key) -> str:
    return "+".join(digest[:_LABEL_DIGITS] for digest in key.uploads) or "general"


def _backend(key: Key) -> BaseCache:
    return _store().cache(_group(key))


def _secret(key: Key) -> bytes:
    """Empty for a result of no upload, whose seal then serves only to reveal damage."""
    return b"".join(map(secret_of, key.uploads))


def _is_admissible(size: int) -> bool:
    return size <= settings().cache_bytes / 2 and (size <= _SURELY_SMALL_BYTES or size <= _store().largest_entry())


def _write(key: Key, sealed: bytes, seconds: int | None) -> None:
    """If the storage is full, the oldest results make just enough room. No other failure costs any of them."""
    with suppress(Exception):  # Each backend fails in its own way.
        _keep_to_limit(len(sealed))
        if _backend(key).set(key.digest, sealed, seconds):
            return
    entries = _store().sweep()
    held, lacking = sum(entry.size for entry in entries), len(sealed) + _WRAPPING_BYTES - _store().free_bytes()
    if 0 < lacking <= held:
        _trim(entries, held - lacking)
    if not _backend(key).set(key.digest, sealed, seconds):
        raise Unavailable("The storage refused it.")


def _keep_to_limit(size: int) -> None:
    limit, counters = settings().cache_bytes, open_store("counters", RESULT_DAYS * DAY).cache("results")
    allowance = limit // _TRIMS_PER_FILL
    if (counters.inc("written", size) or 0) > allowance:
        counters.delete("written")
        _trim(_store().sweep(), limit - size - allowance)


def _trim(entries: list[Entry], limit: float) -> None:
    """Keep the newest entries that fit."""
    store, total = _store(), 0
    for entry in sorted(entries, key=lambda entry: entry.age):
        total += entry.size
        if total > limit:
            store.delete(entry.name)


def _remove(entries: Iterable[Entry]) -> None:
    store = _store()
    for entry in entries:
        store.delete(entry.name)
