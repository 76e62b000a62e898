"""A page whose slow work the tests control, served by `python -m tests.web.sample_page serve`.

A name is worked on until a file of that name appears in the folder SAMPLE_GATES. Each run leaves its process id there.
"""

import os
import sys
import time
from pathlib import Path

import dash
import dash_mantine_components as dmc
from dash import Input, Output, callback, html

from mpfa.errors import InputError
from mpfa.figures import theme
from mpfa.web.serving.cache import cached
from mpfa.web.serving.jobs.progress import report_progress
from mpfa.web.serving.uploads import delete_upload, find_upload
from mpfa.web.views import components as ui
from mpfa.web.views.callbacks import computed, status
from mpfa.web.views.links import Integer, Link, Text, address_bar, address_output

LINK = Link(1, name=Text("quick"), count=Integer(3, 1, 9), file=Text())


def shout(name):
    """Whether a request may attempt it goes by the name, so that a test can count the runs of a job."""
    return (_attempted if name.startswith("quick") else _as_job)(name)


@cached()
def _attempted(name):
    return _shout(name)


@cached(slow=True)
def _as_job(name):
    return _shout(name)


def _shout(name):
    gates = Path(os.environ["SAMPLE_GATES"])
    with (gates / f"{name}.runs").open("a") as runs:
        print(os.getpid(), file=runs)
    while "gated" in name and not (gates / name).exists():
        if "deaf" not in name:
            report_progress(0.4, f"Working on {name}")
        time.sleep(0.02)
    hoard = []
    while "greedy" in name and len(hoard) < 100:
        hoard.append(b"x" * 10_000_000)
        time.sleep(0.01)
    if "refused" in name:
        raise InputError("That name is refused; choose another.")
    if "broken" in name:
        raise ZeroDivisionError("a secret detail")
    return name.upper()


@cached(slow=True)
def first_line(upload):
    return upload.read().splitlines()[0].decode()


def layout(**query):
    values, notes = LINK.read(query)
    ball = {"type": "scatter3d", "x": [0, 1], "y": [0, 1], "z": [0, 1], "line": {"color": theme.INK}}
    line = {"x": theme.packed([0, 1, 2]), "y": [2, 1, 0.5], "name": theme.escape("<b>%{x}"), "showlegend": True}
    name = dmc.TextInput(id="name", value=values["name"], debounce=True)
    count = dmc.Slider(id="count", value=values["count"], min=1, max=9)
    file = dash.dcc.Store(id="opened", data=values["file"])
    return ui.page(
        "Sample",
        "Every shared part, once.",
        ui.alert(notes, "warning"),
        ui.card(
            ui.controls(ui.control("Name", name, "What to shout."), ui.control("Count", count)),
            ui.advanced(ui.formula(r"f_1 = \frac{x_1^2}{2}"), ui.drop_zone("file", "CSV"), open=True),
            dmc.Button("Delete", id="delete"),
        ),
        status("sample"),
        ui.stats(ui.stat("Answer", id="answer"), ui.stat("First line", id="line", hint="Of the upload.")),
        ui.columns(
            ui.card(ui.graph("space", "A line in space", theme.figure([ball])), title="Space"),
            ui.card(ui.graph("plane", "A line", theme.figure([line])), title="Plane", hint="A flat chart."),
        ),
        html.Div([file, address_bar("sample")]),
    )


def register():
    dash.register_page("sample", path="/sample", layout=layout)

    @callback(Output("opened", "data"), Input("file", "data"), prevent_initial_call=True)
    def open_file(file):
        return file["key"]

    @callback(Input("delete", "n_clicks"), dash.State("opened", "data"), prevent_initial_call=True)
    def delete(_, key):
        delete_upload(find_upload(key).key)

    @computed(
        "sample",
        Output("answer", "children"),
        Output("line", "children"),
        address_output("sample"),
        Input("name", "value"),
        Input("count", "value"),
        Input("opened", "data"),
    )
    def update(name, count, key):
        values = LINK.check(name=name, count=count, file=key)
        line = first_line(find_upload(key)) if key else "none"
        return f"{shout(values['name'])} {values['count']}", line, LINK.query(**values)


if __name__ == "__main__":
    from mpfa.cli import main
    from mpfa.web.factory import create_app
    from tests.web import sample_page

    create_app()
    sample_page.register()
    sys.exit(main())
