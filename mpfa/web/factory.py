"""Build the Dash app."""

import functools
from pathlib import Path

import dash
from threadpoolctl import threadpool_limits

from mpfa.web.serving.jobs.manager import JobManager
from mpfa.web.serving.keys import code_version
from mpfa.web.serving.routes import add_routes
from mpfa.web.serving.settings import settings
from mpfa.web.serving.warm import warm_up
from mpfa.web.views.callbacks import notify_failure
from mpfa.web.views.explore.redrawing import REDRAWING_PATH, send_drawing
from mpfa.web.views.links import ROUTING_INPUTS
from mpfa.web.views.shell import SCHEME_SCRIPT_HASH, App, document, shell


def _folder(name: str) -> str:
    """A wheel carries pages/ and assets/ beside this file; a checkout has them at its top."""
    here = Path(__file__).resolve().parent
    return str(here / name if (here / name).is_dir() else here.parents[1] / name)


@functools.cache
def create_app() -> dash.Dash:
    """The app. A process has one, since Dash's page and callback registries are global."""
    app = App(
        __name__,
        title="MPFA",
        update_title=None,
        use_pages=True,
        pages_folder=_folder("pages"),
        assets_folder=_folder("assets"),
        index_string=document(Path(_folder("assets"), "logo.svg")),
        requests_pathname_prefix=settings().url_prefix,
        routes_pathname_prefix="/",
        routing_callback_inputs=ROUTING_INPUTS,
        suppress_callback_exceptions=True,
        background_callback_manager=JobManager(),
        on_error=notify_failure,
        shared_storage=None,
        enable_mcp=False,
        compress=False,
    )
    app.layout = shell()
    add_routes(app, [SCHEME_SCRIPT_HASH])
    app.server.add_url_rule(REDRAWING_PATH, view_func=send_drawing, methods=["POST"])
    app.server.before_request(warm_up)
    code_version()  # Of the code that was just imported, whatever happens to the files later.
    threadpool_limits(1)  # Requests do small algebra, side by side; BLAS threads would only fight over the cores.
    return app
