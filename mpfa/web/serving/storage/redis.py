"""The store in Redis, for servers on several machines. Needs the `redis` extra."""

import functools
import logging
import math
import secrets
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import redis
from flask_caching.backends import RedisCache
from flask_caching.backends.base import BaseCache
from redis.backoff import NoBackoff
from redis.retry import Retry

from mpfa.web.serving.storage.store import Entry, Unavailable

logger = logging.getLogger(__name__)

_LOCK_SECONDS = 6
_USUAL_LARGEST_VALUE = 512 * 2**20
"""Redis's default, assumed where a hosted one hides its settings."""
_PURGE_RETRY_SECONDS = 1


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


def _configuration(client: Any, *names: str) -> dict[str, str]:
    """Those of Redis's settings that it is willing to show."""
    with suppress(redis.ResponseError):
        return {name: value for each in names for name, value in client.config_get(each).items()}
    return {}


def _begin_rewrite(client: Any, command: str) -> bool:
    """Ask Redis to write one of its files afresh. False means that it is busy, and must be asked again."""
    try:
        client.execute_command(command)
    except redis.ResponseError as error:
        if "in progress" in str(error) or "is active" in str(error):
            return False
        logger.warning("Redis refused %s, so its files keep a deleted upload's key for now: %s", command, error)
    return True


@functools.cache
def _rewriter(client: Any, command: str) -> threading.Event:
    """Setting this event has a thread ask until Redis agrees, so that many deletions share one rewrite."""
    owed = threading.Event()

    def ask() -> None:
        while owed.wait():
            time.sleep(_PURGE_RETRY_SECONDS)
            owed.clear()
            with suppress(redis.RedisError):
                if _begin_rewrite(client, command):
                    continue
            owed.set()

    threading.Thread(target=ask, daemon=True).start()
    return owed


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

    def largest_entry(self) -> float:
        with _redis_faults():
            limits = _configuration(self._redis, "proto-max-bulk-len", "client-query-buffer-limit")
        return min(map(int, limits.values()), default=_USUAL_LARGEST_VALUE)

    def free_bytes(self) -> float:
        with _redis_faults():
            memory = self._redis.info("memory")
        return memory["maxmemory"] - memory["used_memory"] if memory.get("maxmemory") else math.inf

    def purge(self) -> None:
        """Redis writes one file at a time, and one that it began before the deletion does not count."""
        with _redis_faults():
            kept = _configuration(self._redis, "appendonly", "save")
            # One that hides its settings is taken to keep the append-only file that the manual asks for.
            files = {"BGREWRITEAOF": kept.get("appendonly") != "no", "BGSAVE": bool(kept.get("save"))}
            for command, is_kept in files.items():
                if is_kept and not _begin_rewrite(self._redis, command):
                    _rewriter(self._redis, command).set()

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
