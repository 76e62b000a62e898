"""Callbacks that answer at once when they can, run slow work as a job when they must, and fail in plain words.

A `computed` callback always runs in the web process. If a cached function that it calls is too much for a request,
it is set aside; a background callback runs that one call as a job; then the callback runs again, and finds it.
"""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, clientside_callback, ctx, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from mpfa.errors import InputError
from mpfa.web.serving.cache import Deferred, Task, deferring
from mpfa.web.serving.jobs.manager import start
from mpfa.web.serving.jobs.records import Job
from mpfa.web.serving.jobs.reports import CANCELLED, UNEXPECTED
from mpfa.web.serving.storage import Unavailable
from mpfa.web.serving.uploads import UploadGone
from mpfa.web.views.components import icon

logger = logging.getLogger(__name__)

Function = TypeVar("Function", bound=Callable[..., Any])

NOTIFICATIONS = "notifications"
_IDLE = "status idle"
_NOT_KEPT = "The result could not be kept, because the server's cache is full. Try again, or tell whoever runs it."


def status(name: str) -> html.Div:
    """Where the `computed` callback of this name shows its progress bar, its cancel button and its errors."""
    progress = [
        html.Span(id=f"{name}-words", className="progress-words", role="status"),
        dmc.Progress(id=f"{name}-bar", value=0, animated=True, **{"aria-label": "Progress"}),
        dmc.Button("Cancel", id=f"{name}-cancel", variant="default", size="xs"),
    ]
    failure = [
        icon("alert"),
        html.Span(id=f"{name}-message", className="alert-words", role="alert"),
        dmc.Button("Try again", id=f"{name}-retry", variant="default", size="xs", className="retry"),
    ]
    return html.Div(
        [
            html.Div(progress, className="progress"),
            html.Div(failure, className="alert failure"),
            *(dcc.Store(id=f"{name}-{store}") for store in ("ticket", "outcome", "finished")),
        ],
        id=f"{name}-status",
        className=_IDLE,
    )


def computed(
    name: str, *dependencies: Output | Input | State | dict[str, Output], **options: Any
) -> Callable[[Function], Function]:
    """Like `dash.callback`, for a page that holds `status(name)`. On a failure the outputs are left as they were.

    Outputs can be named, in one dictionary. The function then returns a dictionary of those that change.
    """
    named = next((item for item in dependencies if isinstance(item, dict)), None)
    outputs = list(named.values()) if named else [item for item in dependencies if isinstance(item, Output)]
    inputs = [item for item in dependencies if isinstance(item, Input | State)]
    unchanged = [no_update] * len(outputs)

    def in_order(result: Any) -> list[Any]:
        if result is no_update:
            return unchanged
        if named:
            return list((dict.fromkeys(named, no_update) | result).values())  # Dash refuses an unknown name's extra.
        return [result] if len(outputs) == 1 else list(result)

    def register(function: Function) -> Function:
        @callback(
            output=[
                outputs,
                Output(f"{name}-status", "className"),
                Output(f"{name}-message", "children"),
                Output(f"{name}-ticket", "data"),
            ],
            inputs=[
                inputs,
                Input(f"{name}-finished", "data"),
                Input(f"{name}-retry", "n_clicks"),
                State(f"{name}-ticket", "data"),
                State(f"{name}-status", "className"),
            ],
            **options,
        )
        def answer(values: list[Any], finished: Any, _retries: Any, ticket: Any, status: Any) -> list[Any]:
            ticket, finished = (item if isinstance(item, dict) else {} for item in (ticket, finished))
            running = ticket.get("job") not in (None, finished.get("job"))
            resumed = not running and f"{name}-finished.data" in ctx.triggered_prop_ids
            drop_job = None if running else no_update
            try:
                try:
                    with deferring(known_long=[str(ticket.get("key"))] if running or resumed else []):
                        result = function(*values)
                except Deferred as deferred:
                    if running and deferred.task.key.digest == ticket.get("key"):
                        return [unchanged, "status working", "", no_update]
                    new_ticket = _issue_ticket(deferred.task, {**ticket, **finished} if resumed else {})
                    return [unchanged, "status working", "", new_ticket]
            except PreventUpdate:
                result = no_update
            except Exception as error:
                return [unchanged, f"status {_failure_class(error)}", explain(error), drop_job]
            # Each output costs the browser some milliseconds, even one that changes nothing.
            calm = [no_update, no_update] if status == _IDLE else [_IDLE, ""]
            return [in_order(result), *calm, drop_job]

        _follow_jobs(name)
        return function

    return register


def _issue_ticket(task: Task, previous: dict[str, Any]) -> dict[str, Any]:
    """`previous` is the job that has just ended. Being asked for the same work again means that it left no result."""
    tried = [*previous.get("tried", []), previous.get("key")] if previous else []
    if task.key.digest in tried:
        raise Unavailable(str(previous.get("error") or _NOT_KEPT))
    return {"job": Job.create(task).token, "key": task.key.digest, "tried": tried}


def _follow_jobs(name: str) -> None:
    callback(
        Output(f"{name}-outcome", "data"),
        Input(f"{name}-ticket", "data"),
        background=True,
        interval=150,
        progress=[Output(f"{name}-bar", "value"), Output(f"{name}-words", "children")],
        progress_default=[0, "Working…"],
        cancel=Input(f"{name}-cancel", "n_clicks"),
        prevent_initial_call=True,
    )(start)
    # Dash refuses a cycle of outputs and inputs, so the last step of this one is made by hand.
    clientside_callback(
        f"data => {{ if (data) dash_clientside.set_props('{name}-finished', {{data}}); }}",
        Input(f"{name}-outcome", "data"),
        prevent_initial_call=True,
    )


def _failure_class(error: Exception) -> str:
    if str(error) == CANCELLED:
        return "failed cancelled retryable"
    hopeless = isinstance(error, UploadGone) or (isinstance(error, InputError) and not isinstance(error, Unavailable))
    return "failed" if hopeless else "failed retryable"


def explain(error: Exception) -> str:
    """The words that a visitor sees for an error. An unexpected one goes to the log instead."""
    if isinstance(error, InputError):
        return str(error)
    logger.error("A callback failed", exc_info=error)
    return UNEXPECTED


def notify_failure(error: Exception) -> None:
    """Show the error of a plain callback in a corner of the page. Dash then leaves its outputs as they were."""
    notification = {"action": "show", "id": "failure", "message": explain(error), "color": "red", "autoClose": 10_000}
    set_props(NOTIFICATIONS, {"sendNotifications": [{**notification, "closeButtonProps": {"aria-label": "Close"}}]})
