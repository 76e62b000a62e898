"""Named bytes and locks that all of the server's processes share: on disk, or in Redis."""

from mpfa.web.serving.settings import settings
from mpfa.web.serving.storage.disk import DiskStore
from mpfa.web.serving.storage.store import Entry, Store, Unavailable, locked

__all__ = ["DiskStore", "Entry", "Store", "Unavailable", "locked", "open_store"]


def open_store(name: str, lifetime: float) -> Store:
    """The store of that name, in Redis if the server is set up for it."""
    url = settings().redis_url
    if url is None:
        return DiskStore(name, lifetime)
    from mpfa.web.serving.storage.redis import RedisStore  # Only the `redis` extra can import it.

    return RedisStore(url, name, lifetime)
