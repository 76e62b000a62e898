"""The Celery queue that carries jobs to `mpfa worker`. Needs the `redis` extra."""

import functools
from typing import Any

from celery import Celery
from kombu.exceptions import OperationalError
from redis.connection import parse_url

from mpfa.web.serving.jobs.supervisor import SUPERVISORS, supervise
from mpfa.web.serving.storage import Unavailable

_TASK = "mpfa.supervise"


def _tls_options(url: str) -> dict[str, Any]:
    """The store's own rule: verify the certificate and its name, unless the address says otherwise."""
    given = {name: value for name, value in parse_url(url).items() if name.startswith("ssl_")}
    demand = given.get("ssl_cert_reqs", "required")
    return {"ssl_check_hostname": demand != "none", **given, "ssl_cert_reqs": demand}


@functools.cache
def _celery(url: str) -> Celery:
    is_secure = url.startswith("rediss://")
    # Celery would let the options in an address replace all of those below, and by default verifies nothing.
    celery = Celery("mpfa", broker=url.partition("?")[0] if is_secure else url, set_as_current=False)
    celery.conf.update(
        broker_use_ssl=_tls_options(url) if is_secure else None,
        task_default_queue="mpfa",
        task_ignore_result=True,
        task_publish_retry_policy={"max_retries": 1},
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_connect_timeout": 2},
        worker_enable_remote_control=False,
        worker_prefetch_multiplier=1,
    )
    celery.task(name=_TASK)(supervise)
    return celery


def enqueue(url: str, token: str) -> None:
    try:
        _celery(url).send_task(_TASK, [token])
    except OperationalError as error:
        raise Unavailable("The server's job queue (Redis) is unreachable. Try again in a moment.") from error


def work(url: str) -> None:
    """Take jobs until stopped. The threads only supervise; each computation has a process of its own."""
    options = ["--pool=threads", f"--concurrency={SUPERVISORS}", "--loglevel=WARNING"]
    _celery(url).worker_main(["--quiet", "worker", *options, "--without-gossip", "--without-mingle"])
