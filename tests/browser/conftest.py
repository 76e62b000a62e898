import os
import shutil
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from benchmarks.server import Server

PATIENCE = 60_000
QUIET_FLAGS = ["--disable-background-networking", "--disable-component-update", "--enable-unsafe-swiftshader"]

expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The dashboard under gunicorn, with an empty data directory. INSTALLED_MPFA names another copy to test."""
    directory = tmp_path_factory.mktemp("server")
    installed = os.environ.get("INSTALLED_MPFA")
    options = {"command": [installed, "serve", "--port", "{port}"], "cwd": directory} if installed else {}
    with Server(directory, **options) as running:
        yield running


@pytest.fixture(scope="session")
def launch():
    """Start a Chromium with further flags."""
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or shutil.which("chromium-browser")
        yield lambda *flags: playwright.chromium.launch(executable_path=path, args=[*QUIET_FLAGS, *flags])


@pytest.fixture(scope="session")
def browser(launch):
    return launch()


@pytest.fixture
def new_page(browser):
    """Make a visitor with a browser of their own. The test fails on a console error or a request to another host.

    `allow` lists parts of the console errors that the test means to cause.
    """
    contexts, faults = [], []

    def make(base_url, *, width=1440, height=900, scheme="light", allow=()):
        context = browser.new_context(
            base_url=base_url, viewport={"width": width, "height": height}, color_scheme=scheme
        )
        contexts.append(context)
        context.set_default_timeout(PATIENCE)

        def block(route):
            faults.append(f"request to {route.request.url}")
            route.abort()

        def note(message):
            if message.type == "error" and not any(part in message.text for part in allow):
                faults.append(f"console: {message.text} ({message.location['url']})")

        context.route(lambda url: urlsplit(url).hostname not in ("127.0.0.1", None), block)
        context.on("console", note)
        context.on("weberror", lambda error: faults.append(f"uncaught: {error.error}"))
        return context.new_page()

    yield make
    found = list(faults)
    for context in contexts:
        context.close()
    assert not found, "\n".join(found)


@pytest.fixture
def page(new_page, server):
    """A visitor of `server`: `page.goto("/")`."""
    return new_page(server.url)


@pytest.fixture(scope="session")
def upload():
    """Send a path, or bytes under a name, through the page's drop zone."""

    def send(page, source, name="table.csv"):
        expect(page.locator(".drop-button")).to_be_visible()
        file = source if isinstance(source, os.PathLike) else {"name": name, "mimeType": "text/plain", "buffer": source}
        page.set_input_files("#file-chooser", file)

    return send


@pytest.fixture(scope="session")
def assert_accessible():
    """No serious or critical axe-core finding, outside what plotly draws."""

    def check(page):
        response = Axe().run(page, context={"exclude": [[".js-plotly-plot"]]}).response
        findings = [
            f"{violation['id']}: {node['html'][:200]} {node['failureSummary']}"
            for violation in response["violations"]
            for node in violation["nodes"]
            if violation["impact"] in ("serious", "critical")
        ]
        assert not findings, "\n".join(findings)

    return check


@pytest.fixture(scope="session")
def assert_fits_phone():
    """Narrow the window to 390 pixels, and require that the page does not scroll sideways."""

    def check(page):
        page.set_viewport_size({"width": 390, "height": 844})
        page.wait_for_function("() => document.documentElement.scrollWidth <= 390", timeout=15_000)

    return check
