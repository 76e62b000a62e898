"""What surrounds every page: the document, the header with its navigation, and the theme."""

import base64
import hashlib
import json
import re
from html import escape
from pathlib import Path
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import dcc, html

from mpfa.figures.theme import DARK, FONT
from mpfa.web.views.callbacks import NOTIFICATIONS
from mpfa.web.views.components import icon
from mpfa.web.views.explore.redrawing import REDRAWING_PATH

# Runs before anything is painted, so that a dark page never flashes white. The key is Mantine's.
_SCHEME_SCRIPT = """{
let scheme;
try { scheme = localStorage.getItem("mantine-color-scheme-value"); } catch {}
if (scheme !== "light" && scheme !== "dark")
  scheme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
document.documentElement.dataset.mantineColorScheme = scheme;
}"""
SCHEME_SCRIPT_HASH = f"'sha256-{base64.b64encode(hashlib.sha256(_SCHEME_SCRIPT.encode()).digest()).decode()}'"

_BLUES = "#e8f4fc #d0e7f8 #a3d0f3 #72b9f1 #4aa8f0 #2189cf #0069a8 #005e97 #005083 #00416b"
_DARKS = "#e7ecf4 #c3cbd9 #a0abbd #8995a9 #354056 #2b3548 #1f2837 #171e2b #111722 #0c111a"
_GREYS = "#f6f8fb #eef1f6 #e4e9f0 #dbe1ea #ccd4e0 #687487 #5a6678 #465163 #303a4b #1b2433"
_THEME: Any = {
    "fontFamily": FONT,
    "colors": {"blue": _BLUES.split(), "dark": _DARKS.split(), "gray": _GREYS.split()},
    "primaryColor": "blue",
    "primaryShade": {"light": 6, "dark": 6},
    "black": "#1b2433",
    "defaultRadius": "md",
    "cursorType": "pointer",
    "respectReducedMotion": True,
}


class App(dash.Dash):
    """Dash would send every page the scripts of every library. assets/lazy.js fetches the large ones on demand."""

    def interpolate_index(self, **parts: str) -> str:  # type: ignore[override]
        grid = r'<script src="([^"]*/dash_ag_grid/dash_ag_grid[^"]*)"></script>'
        parts["scripts"] = re.sub(grid, r'<meta name="dash_ag_grid" content="\1">', parts["scripts"])
        plotly = self.get_relative_path("/_dash-component-suites/plotly/package_data/plotly.min.js")
        parts["metas"] += f'\n<meta name="plotly" content="{plotly}">'
        parts["metas"] += f'\n<meta name="explore-drawing" content="{self.get_relative_path(REDRAWING_PATH)}">'
        return super().interpolate_index(**parts)


def document(logo: Path) -> str:
    """The HTML around the app, with the placeholders that Dash fills."""
    # Inline, because Chromium fetches a linked icon again whenever the address changes.
    favicon = f"data:image/svg+xml;base64,{base64.b64encode(logo.read_bytes()).decode()}"
    return f"""<!DOCTYPE html>
<html lang="en" data-dark-colours="{escape(json.dumps(DARK))}">
<head>
{{%metas%}}
<title>{{%title%}}</title>
<link rel="icon" type="image/svg+xml" href="{favicon}">
<script>{_SCHEME_SCRIPT}</script>
{{%css%}}
</head>
<body>
<noscript>MPFA needs JavaScript to draw its charts.</noscript>
{{%app_entry%}}
<div id="offline" class="alert error" role="alert" hidden>
<span class="alert-words">The server did not answer. What you see may be out of date.</span>
<button type="button">Try again</button>
</div>
{{%config%}}{{%scripts%}}{{%renderer%}}
</body>
</html>"""


def shell() -> dmc.MantineProvider:
    """Pages that were registered with an `order` appear in the navigation."""
    links = [
        dcc.Link(page["name"], href=page["relative_path"], className="nav-link")
        for page in dash.page_registry.values()
        if page["supplied_order"] is not None
    ]
    brand = [
        html.Img(src=dash.get_asset_url("logo.svg"), alt="", width=28, height=28),
        html.Strong("MPFA"),
        html.Span("Pareto fronts on manifolds"),
    ]
    label: dict[str, Any] = {"aria-label": "Switch between light and dark"}
    toggle = dmc.ColorSchemeToggle(
        id="scheme-toggle", lightIcon=icon("sun"), darkIcon=icon("moon"), variant="default", size="lg", **label
    )
    header = [dcc.Link(brand, href=dash.get_relative_path("/"), className="brand"), html.Nav(links), toggle]
    return dmc.MantineProvider(
        [
            html.A("Skip to the content", href="#content", className="skip-link"),
            html.Header(html.Div(header, className="header-row"), className="header"),
            html.Main(dash.page_container, id="content", tabIndex=-1, disable_n_clicks=True),
            dmc.NotificationContainer(id=NOTIFICATIONS),
        ],
        theme=_THEME,
        defaultColorScheme="auto",
    )
