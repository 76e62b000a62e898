"""What every store offers."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Protocol

from flask_caching.backends.base import BaseCache

from mpfa.errors import InputError


class Unavailable(InputError):
    """A failure that comes from the server's state and not from the input, so it is never cached."""


@dataclass(frozen=True)
class Entry:
    name: str
    size: int
    age: float


class Store(Protocol):
    """Entries last for the store's lifetime after they were written or touched. Faults raise `Unavailable`."""

    def now(self) -> float:
        """The time in seconds, on a clock that all users of the store share."""

    def read(self, name: str) -> bytes | None: ...

    def write(self, name: str, chunks: Iterable[bytes]) -> None:
        """Readers see the whole entry or none of it."""

    def touch(self, name: str) -> bool:
        """Renew an entry, and say whether it was there."""

    def rename(self, name: str, new_name: str) -> None: ...

    def delete(self, name: str) -> None: ...

    def sweep(self) -> list[Entry]:
        """Remove the entries that have expired, and list the others."""

    def largest_entry(self) -> float:
        """The most bytes that one entry can have."""

    def free_bytes(self) -> float:
        """The room that is left. It is negative in a store that is over its limit."""

    def purge(self) -> None:
        """Have deleted entries taken out of any journal or snapshot that the store keeps."""

    def lock(self, name: str) -> AbstractContextManager[bool]:
        """Try once for a lock, and say whether it is held. It is freed if its holder dies."""

    def cache(self, group: str) -> BaseCache:
        """A Flask-Caching backend, whose items are this store's entries named `group/...`."""


@contextmanager
def locked(store: Store, name: str, patience: float, waiting: Callable[[], object] = lambda: None) -> Iterator[bool]:
    """Wait up to `patience` seconds for a lock, calling `waiting` meanwhile, and say whether it is held."""
    start = time.monotonic()
    while True:
        with store.lock(name) as held:
            waited = time.monotonic() - start
            if held or waited > patience:
                yield held
                return
        waiting()
        time.sleep(min(0.005 + waited / 10, 0.1))
