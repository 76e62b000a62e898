"""Serve the app: under gunicorn, or under waitress where gunicorn cannot run."""

import errno
import gc
import socket
from importlib.util import find_spec
from typing import Any

from mpfa.errors import InputError
from mpfa.tables.limits import MEGABYTE
from mpfa.web.serving.hosts import OWN_NAMES
from mpfa.web.serving.settings import settings
from mpfa.web.serving.storage import DiskStore

_THREADS = 8


def check_installation() -> None:
    """Refuse bad settings now, in one line, and not in each worker's log."""
    if settings().redis_url and not (find_spec("redis") and find_spec("celery")):
        raise InputError("MPFA_REDIS_URL is set, but Redis support is not installed; install MPFA's 'redis' extra.")
    try:
        DiskStore("health", 60).write("probe", [b"ok"])
    except InputError:
        raise InputError(f"Cannot write to {settings().data_directory}; set MPFA_DATA_DIR to another folder.") from None


def serve(host: str, port: int, workers: int) -> None:
    check_installation()
    listener = _listen(host, port)
    OWN_NAMES.add(host.lower())
    shown = f"[{host}]" if ":" in host else host
    print(f"MPFA is at http://{shown}:{listener.getsockname()[1]}{settings().url_prefix} (Ctrl-C stops it)", flush=True)
    try:
        from gunicorn.app.base import BaseApplication
    except ImportError:
        _serve_with_waitress(listener)
    else:
        _serve_with_gunicorn(BaseApplication, listener, workers)


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"There is no port {port}; choose one from 1 to 65535.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"Port {port} is in use; stop what is using it, or choose another with --port.") from None
        raise InputError(f"Cannot listen on {host}, port {port}: {error.strerror}. Check --host and --port.") from None


def _application() -> Any:
    from mpfa.web.factory import create_app
    from mpfa.web.serving.warm import warm_up

    server = create_app().server
    gc.freeze()  # Walking the libraries' objects would stall requests now and then, and slow the exit.
    warm_up()
    return server


def _serve_with_gunicorn(base: type, listener: socket.socket, workers: int) -> None:
    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "gthread",
        "threads": _THREADS,
        "timeout": 120,
        "graceful_timeout": 8,
        "keepalive": 30,
        "limit_request_line": 8190,  # Links that carry a long state in the query, and not in the fragment, still open.
        "loglevel": "warning",
        "control_socket_disable": True,
    }

    class Application(base):
        def load_config(self) -> None:
            for name in options.keys() & self.cfg.settings.keys():
                self.cfg.set(name, options[name])

        def load(self) -> Any:
            return _application()

    Application().run()


def _serve_with_waitress(listener: socket.socket) -> None:
    import waitress

    largest = settings().upload_bytes + 2 * MEGABYTE
    waitress.serve(
        _application(),
        sockets=[listener],
        server_name=listener.getsockname()[0],  # As gunicorn does. The check of the host reads it.
        threads=2 * _THREADS,
        max_request_body_size=largest,
        clear_untrusted_proxy_headers=False,
    )
