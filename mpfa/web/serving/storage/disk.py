"""The store on disk, for a server on one machine."""

import logging
import math
import os
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout
from flask_caching.backends import FileSystemCache
from flask_caching.backends.base import BaseCache

from mpfa.web.serving.settings import settings
from mpfa.web.serving.storage.store import Entry, Unavailable

logger = logging.getLogger(__name__)


@contextmanager
def _disk_faults() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        logger.warning("The data directory failed: %s", error)
        raise Unavailable(
            f"The server could not use its disk ({error.strerror}). Try again, or tell whoever runs it."
        ) from error


class DiskStore:
    """A directory that only this user can enter. It is made again if it is wiped."""

    def __init__(self, name: str, lifetime: float) -> None:
        self._root = settings().data_directory
        self._directory = self._root / name
        self._lifetime = lifetime

    def now(self) -> float:
        return time.time()

    def read(self, name: str) -> bytes | None:
        with _disk_faults(), suppress(FileNotFoundError):
            if self._is_fresh(name):
                return (self._directory / name).read_bytes()
        return None

    def write(self, name: str, chunks: Iterable[bytes]) -> None:
        with _disk_faults():
            descriptor, temporary = tempfile.mkstemp(prefix="partial-", dir=self._private(self._directory))
            try:
                with open(descriptor, "wb") as file:
                    file.writelines(chunks)
                _replace(Path(temporary), self._directory / name)
            finally:
                Path(temporary).unlink(missing_ok=True)

    def touch(self, name: str) -> bool:
        with _disk_faults(), suppress(FileNotFoundError):
            if self._is_fresh(name):
                os.utime(self._directory / name)
                return True
        return False

    def rename(self, name: str, new_name: str) -> None:
        with _disk_faults():
            _replace(self._directory / name, self._directory / new_name)

    def delete(self, name: str) -> None:
        with _disk_faults():
            (self._directory / name).unlink(missing_ok=True)

    def sweep(self) -> list[Entry]:
        entries = []
        with _disk_faults():
            for folder, _, names in os.walk(self._directory):
                with suppress(OSError):
                    if not names and time.time() - os.path.getmtime(folder) > self._lifetime:
                        os.rmdir(folder)
                for path in (Path(folder, name) for name in names):
                    with suppress(FileNotFoundError):
                        status = path.stat()
                        age = time.time() - status.st_mtime
                        if age > self._lifetime:
                            path.unlink()
                        else:
                            entries.append(Entry(path.relative_to(self._directory).as_posix(), status.st_size, age))
        return entries

    def largest_entry(self) -> float:
        return math.inf

    def free_bytes(self) -> float:
        with _disk_faults():
            return shutil.disk_usage(self._root).free

    def purge(self) -> None:
        """There is no journal: an entry is its file."""

    @contextmanager
    def lock(self, name: str) -> Iterator[bool]:
        with _disk_faults():
            lock = FileLock(self._private(self._directory) / f"{name}.lock", blocking=False)
            with suppress(Timeout):
                lock.acquire()
        try:
            yield lock.is_locked
        finally:
            lock.release()

    def cache(self, group: str) -> BaseCache:
        with _disk_faults():
            folder = self._private(self._directory) / group
            return FileSystemCache(str(folder), threshold=0, default_timeout=int(self._lifetime))

    def _is_fresh(self, name: str) -> bool:
        return time.time() - (self._directory / name).stat().st_mtime <= self._lifetime

    def _private(self, directory: Path) -> Path:
        """Results are unpickled from here, so nobody else may be able to put a file in."""
        self._root.mkdir(mode=0o700, parents=True, exist_ok=True)
        directory.mkdir(mode=0o700, exist_ok=True)
        if hasattr(os, "geteuid"):
            status = directory.stat()
            if status.st_uid != os.geteuid():
                raise Unavailable(f"The server's {directory.name} folder belongs to another user; set MPFA_DATA_DIR.")
            if status.st_mode & 0o077:
                directory.chmod(0o700)
        return directory


def _replace(source: Path, target: Path) -> None:
    """Windows refuses to replace a file while someone is reading it, so try for a moment."""
    for _ in range(50):
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(0.01)
    source.replace(target)
