"""What an unknown address shows."""

import dash
from dash import dcc, html

dash.register_page(__name__, path="/404", title="Page not found · MPFA")


def layout(**_query: object) -> html.Div:
    return html.Div(
        [
            html.Img(src=dash.get_asset_url("logo.svg"), alt="", width=72, height=72),
            html.H1("This page is off the front"),
            html.P("There is nothing at this address. The link may have been mistyped or cut short.", className="lead"),
            dcc.Link("Go to Explore", href=dash.get_relative_path("/"), className="button-link"),
        ],
        className="not-found",
    )
