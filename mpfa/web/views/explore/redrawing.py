"""A plain route that sends one drawing. A round trip through Dash costs the browser as much as the redraw itself.

It is only a short cut. Whatever it cannot answer, the browser asks of the page's callback, which has the jobs and the
words for a failure.
"""

from http import HTTPStatus

from flask import Response, request
from plotly.io.json import to_json_plotly

from mpfa.errors import InputError
from mpfa.web.serving.cache import Deferred, deferring
from mpfa.web.views.explore.answer import drawing_alone

REDRAWING_PATH = "/_explore-drawing"


def send_drawing() -> Response:
    settings = request.get_json()
    try:
        with deferring():
            return Response(to_json_plotly(drawing_alone(settings)), mimetype="application/json")
    except (Deferred, InputError):
        return Response(status=HTTPStatus.NO_CONTENT)
