"""`mpfa serve`: run the dashboard."""

from argparse import ArgumentParser, Namespace

from mpfa.errors import InputError

HELP = "Run the dashboard."


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: this machine only)")
    parser.add_argument("--port", type=int, default=8050, help="port to listen on (default: 8050)")
    parser.add_argument("--workers", type=int, metavar="N", help="web processes (default: one a core, from 2 to 4)")


def run(arguments: Namespace) -> None:
    from mpfa.web.serving.server import serve
    from mpfa.web.serving.settings import cores

    workers = min(max(cores(), 2), 4) if arguments.workers is None else arguments.workers
    if workers < 1:
        raise InputError(f"--workers is {workers}; it must be at least 1.")
    serve(arguments.host, arguments.port, workers)
