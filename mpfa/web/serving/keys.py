"""Cache keys, made from a function's name, the content of its arguments and the version of the code.

Flask-Caching's own keys will not do: they hash the arguments' `repr`, which leaves out the middle of a long array.
"""

import dataclasses
import enum
import functools
import hashlib
import inspect
from collections.abc import Callable, Iterator, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

import mpfa

UPLOAD_FIELD = {"upload_digest": True}
"""Metadata for the dataclass field that holds an upload's digest. Results that depend on it die with the upload."""


@dataclasses.dataclass(frozen=True)
class Key:
    digest: str
    uploads: tuple[str, ...] = ()
    """The content digests of all the uploads among the arguments."""


@functools.cache
def code_version() -> str:
    """Changes with the package's source and data, and with the libraries whose objects are pickled."""
    digest = hashlib.sha256(" ".join(map(version, ("numpy", "scipy", "pymanopt"))).encode())
    for path in sorted(Path(mpfa.__file__).parent.rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.read_bytes())
    return digest.hexdigest()


def key_for(function: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Key:
    call = inspect.signature(function).bind(*arguments, **keywords)
    call.apply_defaults()
    digest = hashlib.sha256()
    uploads: list[str] = []
    for part in _parts((code_version(), function.__module__, function.__qualname__, call.arguments), uploads):
        digest.update(b"%d:" % len(part))
        digest.update(part)
    return Key(digest.hexdigest(), tuple(sorted(set(uploads))))


def _parts(value: Any, uploads: list[str]) -> Iterator[bytes]:
    """Spell a value out. Pickle will not do: its bytes depend on which equal objects are also identical."""
    if isinstance(value, np.generic):
        value = value.item()
    yield type(value).__qualname__.encode()
    if value is None or isinstance(value, str | int | float | enum.Enum):
        yield ascii(value).encode()
    elif isinstance(value, bytes):
        yield value
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield f"{value.dtype}{value.shape}".encode()
        yield value.tobytes()
    elif isinstance(value, tuple | list):
        yield b"%d" % len(value)
        for item in value:
            yield from _parts(item, uploads)
    elif isinstance(value, Mapping):
        yield from _parts(sorted(value.items()), uploads)
    elif isinstance(value, set | frozenset):
        yield from _parts(sorted(value), uploads)
    elif dataclasses.is_dataclass(value):
        fields = [field for field in dataclasses.fields(value) if field.compare]
        uploads.extend(getattr(value, field.name) for field in fields if field.metadata == UPLOAD_FIELD)
        yield from _parts([getattr(value, field.name) for field in fields], uploads)
    else:
        raise TypeError(f"A {type(value).__name__} cannot be part of a cache key; pass plain values or dataclasses.")
