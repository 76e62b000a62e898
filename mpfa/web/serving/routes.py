"""The plain HTTP side of the app: uploads, health, headers, compression and the path prefix."""

import functools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any
from urllib.parse import unquote

import dash
from flask import Flask, Response, request
from flask_caching.backends import SimpleCache
from flask_compress import Compress

from mpfa.errors import InputError
from mpfa.tables.limits import MEGABYTE
from mpfa.web.serving.hosts import refuse_foreign_host
from mpfa.web.serving.settings import settings
from mpfa.web.serving.storage import Unavailable, open_store
from mpfa.web.serving.uploads import check_size, save_upload

# plotly compiles its WebGL code with eval, and both it and Mantine write inline styles.
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-eval' {hashes}; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'self'"
)
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
    "Referrer-Policy": "no-referrer",  # An address can hold the key of an upload.
    "Cross-Origin-Opener-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}
_MOST_SCRIPTS = 64


def add_routes(app: dash.Dash, script_hashes: Sequence[str]) -> None:
    """`script_hashes` lets the document's own inline scripts past the content security policy."""
    server = app.server
    server.config.update(MAX_CONTENT_LENGTH=16 * MEGABYTE, COMPRESS_ALGORITHM=["zstd", "gzip"], COMPRESS_LEVEL=3)
    Compress(server)
    server.before_request(refuse_foreign_host)
    server.add_url_rule("/healthz", view_func=_health)
    server.add_url_rule("/uploads", view_func=_receive_upload, methods=["POST"])
    server.after_request(_script_compressor())
    server.after_request(functools.partial(_finish_response, app, script_hashes))
    server.wsgi_app = functools.partial(_strip_prefix, server.wsgi_app, settings().url_prefix.rstrip("/"))


def _health() -> tuple[dict[str, str], int]:
    try:
        open_store("health", 60).write("probe", [b"ok"])
    except Unavailable as error:
        return {"status": "unavailable", "reason": str(error)}, 503
    return {"status": "ok"}, 200


def _receive_upload() -> tuple[dict[str, Any], int]:
    """The body is the file. The name comes in a header, which a page on another site is not allowed to send."""
    if "X-File-Name" not in request.headers:
        return {"error": "The request needs an X-File-Name header."}, 400
    request.max_content_length = settings().upload_bytes + 2 * MEGABYTE  # So that our own check speaks first.
    try:
        check_size(request.content_length or 0)
        upload = save_upload(unquote(request.headers["X-File-Name"]), _body())
    except InputError as error:
        return {"error": str(error)}, 503 if isinstance(error, Unavailable) else 400
    return {"key": upload.key, "name": upload.name, "size": upload.size}, 201


def _body() -> Iterator[bytes]:
    size = 0
    while chunk := request.stream.read(MEGABYTE):
        size += len(chunk)
        yield chunk
    if size < (request.content_length or 0):
        raise InputError("The upload was cut short. Send the file again.")


def _script_compressor() -> Callable[[Response], Response]:
    """The libraries' scripts are megabytes long and never change, so they are compressed harder, and only once."""
    options = Flask(__name__)  # Flask-Compress reads one set of options from each app.
    options.config.update(
        COMPRESS_ALGORITHM=["br", "gzip"],
        COMPRESS_BR_LEVEL=6,
        COMPRESS_CACHE_BACKEND=lambda: SimpleCache(threshold=_MOST_SCRIPTS, default_timeout=0),
        COMPRESS_CACHE_KEY=lambda asked: asked.path,
    )
    compress = Compress(options).after_request
    return lambda response: compress(response) if request.path.startswith("/_dash-component-suites/") else response


def _finish_response(app: dash.Dash, script_hashes: Sequence[str], response: Response) -> Response:
    response.headers.update(_HEADERS)
    if request.path.startswith("/assets/") and response.status_code == 200:
        response.headers["Cache-Control"] = "max-age=3600"  # Dash puts the time of change in each script's address.
    if response.mimetype == "text/html":
        hashes = " ".join([*script_hashes, *app.csp_hashes()])
        response.headers["Content-Security-Policy"] = _POLICY.format(hashes=hashes)
        response.cache_control.no_cache = True
        if request.endpoint == "/<path:path>" and response.status_code == 200 and not _is_page(request.path):
            response.status_code = 404
    return response


def _is_page(path: str) -> bool:
    pages = dash.page_registry.values()
    patterns = [
        re.sub(r"<\w+>", "[^/]+", route) for page in pages for route in (page["path"], page["path_template"] or "/")
    ]
    return any(re.fullmatch(pattern.strip("/"), path.strip("/")) for pattern in patterns)


def _strip_prefix(application: Any, prefix: str, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    """Answer both with the prefix and without it, since some proxies remove it and some do not."""
    path = environ.get("PATH_INFO", "")
    if prefix and f"{path}/".startswith(f"{prefix}/"):
        environ["PATH_INFO"] = path.removeprefix(prefix) or "/"
    return application(environ, start_response)
