"""The store in Redis, for servers on several machines. Needs the `redis` extra."""

import functools
import logging
import secrets
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import redis
from flask_caching.backends import RedisCache
from flask_caching.backends.base import BaseCache
from redis.backoff import NoBackoff
from redis.retry import Retry

from mpfa.web.serving.storage import Entry, Unavailable

logger = logging.getLogger(__name__)

_LOCK_SECONDS = 6


@functools.cache
def _client(url: str) -> Any:
    # One immediate retry replaces a connection that a restart of Redis has left dead.
    return redis.Redis.from_url(url, socket_connect_timeout=2, socket_timeout=20, retry=Retry(NoBackoff(), 1))


@contextmanager
def _redis_faults() -> Iterator[None]:
    try:
        yield
    except redis.RedisError as error:
        logger.warning("Redis failed: %s", error)
        raise Unavailable("The server's storage (Redis) is unreachable or full. Try again in a moment.") from error


class RedisStore:
    def __init__(self, url: str, name: str, lifetime: float) -> None:
        self._redis = _client(url)
        self._prefix = f"mpfa:{name}:"
        self._milliseconds = max(int(lifetime * 1000), 1)

    def now(self) -> float:
        with _redis_faults():
            seconds, microseconds = self._redis.time()
        return seconds + microseconds / 1e6

    def read(self, name: str) -> bytes | None:
        with _redis_faults():
            return self._redis.get(self._prefix + name)

    def write(self, name: str, chunks: Iterable[bytes]) -> None:
        partial = f"{self._prefix}partial-{secrets.token_hex(8)}"
        size = 0
        with _redis_faults():
            try:
                for chunk in chunks:
                    self._redis.pipeline().setrange(partial, size, chunk).expire(partial, 3600).execute()
                    size += len(chunk)
                self._redis.pipeline().pexpire(partial, self._milliseconds).rename(
                    partial, self._prefix + name
                ).execute()
            except BaseException:
                self._redis.delete(partial)
                raise

    def touch(self, name: str) -> bool:
        with _redis_faults():
            return bool(self._redis.pexpire(self._prefix + name, self._milliseconds))

    def rename(self, name: str, new_name: str) -> None:
        with _redis_faults():
            self._redis.rename(self._prefix + name, self._prefix + new_name)

    def delete(self, name: str) -> None:
        with _redis_faults():
            self._redis.delete(self._prefix + name)

    def sweep(self) -> list[Entry]:
        with _redis_faults():
            keys = list(set(self._redis.scan_iter(f"{self._prefix}*", count=1000)))
            batch = self._redis.pipeline(transaction=False)
            for key in keys:
                batch.strlen(key).pttl(key)
            replies = batch.execute()
        return [
            Entry(key.decode().removeprefix(self._prefix), size, (self._milliseconds - left) / 1000)
            for key, size, left in zip(keys, replies[::2], replies[1::2], strict=True)
        ]

    @contextmanager
    def lock(self, name: str) -> Iterator[bool]:
        lock = self._redis.lock(f"{self._prefix}{name}.lock", timeout=_LOCK_SECONDS, thread_local=False)
        with _redis_faults():
            held = lock.acquire(blocking=False)
        if not held:
            yield False
            return
        released = threading.Event()

        def renew() -> None:
            while not released.wait(_LOCK_SECONDS / 3):
                with suppress(redis.RedisError):
                    lock.reacquire()

        threading.Thread(target=renew, daemon=True).start()
        try:
            yield True
        finally:
            released.set()
            with suppress(redis.RedisError):
                lock.release()

    def cache(self, group: str) -> BaseCache:
        return RedisCache(self._redis, key_prefix=f"{self._prefix}{group}/", default_timeout=self._milliseconds // 1000)
