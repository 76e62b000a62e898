"""Which `Host` names the server answers to.

A page on another site can point its own name at 127.0.0.1 (DNS rebinding), and the browser then lets it use a server
that was meant for this machine alone. Such a request still carries that site's name, so it can be refused.
"""

import ipaddress
import socket
from contextlib import suppress
from urllib.parse import urlsplit

from flask import Response, request

from mpfa.web.serving.settings import settings

OWN_NAMES = {"localhost", ".localhost", socket.gethostname().lower()}
"""`mpfa serve` adds the name that it was told to listen on."""

_FORWARDING_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-IP")


def refuse_foreign_host() -> Response | None:
    name = _host_name()
    if request.path == "/healthz" or _is_allowed(name):
        return None
    words = (
        f"This server does not answer to the name {name!r}. Open it by its address, or, if that name is yours, "
        "add it to MPFA_ALLOWED_HOSTS and start the server again.\n"
    )
    return Response(words, 400, mimetype="text/plain")


def _is_allowed(name: str) -> bool:
    listed = settings().allowed_hosts
    if _address(name) or any(_matches(name, pattern) for pattern in (*OWN_NAMES, *listed)):
        return True
    if listed:
        return False
    listens_on = _address(request.environ.get("SERVER_NAME", ""))
    return not (listens_on and listens_on.is_loopback) or _is_proxied()


def _is_proxied() -> bool:
    """By signs that a page's script cannot give, whereas it can send `X-Forwarded-For` and the like.

    Browsers never speak HTTP/1.0, and let no script set `Via`, `Connection` or `Sec-Fetch-Site`. They always send
    `Connection: keep-alive`, in these very letters, which a proxy replaces or drops. They send `Sec-Fetch-Site` to a
    name like this one only over TLS, which is a proxy's work.
    """
    headers = request.headers
    is_forwarded = any(each in headers for each in _FORWARDING_HEADERS)
    return (
        settings().url_prefix != "/"
        or request.environ.get("SERVER_PROTOCOL") == "HTTP/1.0"
        or "Via" in headers
        or (is_forwarded and ("Sec-Fetch-Site" in headers or headers.get("Connection") != "keep-alive"))
    )


def _host_name() -> str:
    host = request.headers.get("Host", "localhost")
    with suppress(ValueError):
        return (urlsplit(f"//{host}").hostname or host).removesuffix(".")
    return host


def _matches(name: str, pattern: str) -> bool:
    """A pattern that starts with a dot stands for a domain and all that is under it."""
    return pattern in ("*", name) or (pattern.startswith(".") and f".{name}".endswith(pattern))


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    with suppress(ValueError):
        return ipaddress.ip_address(name)
    return None
