"""The server's settings, read from `MPFA_*` environment variables."""

import functools
import math
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from platformdirs import user_data_path

from mpfa.errors import InputError
from mpfa.tables.limits import MEGABYTE, Limits

DAY = 86_400

_AMPLE_JOB_MEGABYTES = 8000
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@dataclass(frozen=True)
class Settings:
    data_directory: Path
    redis_url: str | None
    url_prefix: str
    allowed_hosts: tuple[str, ...]
    cache_bytes: int
    upload_bytes: int
    upload_quota_bytes: int
    upload_days: float
    jobs: int
    job_seconds: float
    job_bytes: int
    wait_seconds: float


def settings() -> Settings:
    """The settings now in force. Job processes are sent the same variables."""
    return _read(variables())


def variables() -> tuple[tuple[str, str], ...]:
    return tuple((name, os.environ[name]) for name in os.environ if name.startswith("MPFA_"))


@functools.lru_cache(maxsize=1)
def _read(_variables: object) -> Settings:
    """Each use of a store asks for them, and parsing them every time took a tenth of a redraw."""
    return Settings(
        data_directory=Path(os.environ.get("MPFA_DATA_DIR") or user_data_path("mpfa", appauthor=False)).absolute(),
        redis_url=_redis_url(),
        url_prefix=_url_prefix(),
        allowed_hosts=_allowed_hosts(),
        cache_bytes=int(_positive("MPFA_CACHE_MB", 2000) * MEGABYTE),
        upload_bytes=Limits.from_environment().file_bytes,
        upload_quota_bytes=int(_positive("MPFA_UPLOAD_QUOTA_MB", 5000) * MEGABYTE),
        upload_days=_positive("MPFA_UPLOAD_DAYS", 30),
        jobs=math.ceil(_positive("MPFA_JOBS", min(max(cores(), 2), 8))),
        job_seconds=_positive("MPFA_JOB_SECONDS", 600),
        job_bytes=int(_positive("MPFA_JOB_MEMORY_MB", _usual_job_megabytes()) * MEGABYTE),
        wait_seconds=_positive("MPFA_WAIT_SECONDS", 120),
    )


def cores() -> int:
    """The processors that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _usual_job_megabytes() -> int:
    """Half of the machine's memory, or of its container's, up to more than the largest allowed table needs."""
    memory = psutil.virtual_memory().total
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            memory = min(memory, int(Path(path).read_text()))
    return min(memory // (2 * MEGABYTE), _AMPLE_JOB_MEGABYTES)


def _allowed_hosts() -> tuple[str, ...]:
    names = tuple(os.environ.get("MPFA_ALLOWED_HOSTS", "").lower().replace(",", " ").split())
    for name in names:
        if not re.fullmatch(r"\*|[\w.-]+", name, re.ASCII):
            raise InputError(
                f"MPFA_ALLOWED_HOSTS holds {name!r}; list plain names without a scheme or port, "
                "as in mpfa.example.org,.example.com."
            )
    return names


def _positive(name: str, default: float) -> float:
    text = os.environ.get(name) or default
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise InputError(f"{name} is {text!r}; set it to a positive number.")
    return value


def _redis_url() -> str | None:
    url = os.environ.get("MPFA_REDIS_URL") or None
    if url and not url.startswith(("redis://", "rediss://")):
        raise InputError("MPFA_REDIS_URL must start with redis:// or rediss://, as in redis://localhost:6379/0.")
    return url


def _url_prefix() -> str:
    path = os.environ.get("MPFA_URL_PREFIX", "").strip("/")
    if not re.fullmatch(r"[\w./~-]*", path, re.ASCII):
        raise InputError(f"MPFA_URL_PREFIX is {path!r}; set it to a plain path such as /tools/mpfa.")
    return f"/{path}/" if path else "/"
