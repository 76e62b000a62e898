"""`mpfa worker`: run the dashboard's long computations, when it is spread over several machines."""

from argparse import ArgumentParser, Namespace

from mpfa.errors import InputError

HELP = "Run background jobs for a dashboard that uses Redis."


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "MPFA_REDIS_URL names the Redis server, and MPFA_JOBS says how many jobs run here at once."


def run(arguments: Namespace) -> None:
    from mpfa.web.serving.server import check_installation
    from mpfa.web.serving.settings import settings

    url = settings().redis_url
    if url is None:
        raise InputError(
            "MPFA_REDIS_URL is not set. Without Redis, 'mpfa serve' runs its own jobs and needs no worker."
        )
    check_installation()

    from mpfa.web.factory import create_app
    from mpfa.web.serving.jobs.celery_queue import work
    from mpfa.web.serving.jobs.processes import keep_warm

    create_app()  # Importing the pages tells job processes what to load ahead of need.
    keep_warm()
    print("The MPFA worker is waiting for jobs (Ctrl-C stops it)", flush=True)
    work(url)
