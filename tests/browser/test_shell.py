import re

import pytest
from playwright.sync_api import expect

from mpfa.figures import theme
from tests.web.services import Gates, sample_server

SCENE = "document.querySelector('#space .js-plotly-plot')"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Under a path prefix, so that any address that forgets it shows up."""
    directory = tmp_path_factory.mktemp("server")
    with sample_server(directory, Gates(directory), workers=1, MPFA_URL_PREFIX="/tools/mpfa") as running:
        yield running


@pytest.fixture
def sample(page):
    page.goto("/tools/mpfa/sample")
    expect(page.locator("#answer")).to_have_text("QUICK 3")
    page.wait_for_function(f"() => {SCENE}?._fullLayout?.scene?._scene")
    return page


def test_charts_follow_the_scheme_in_the_browser_and_keep_their_camera(sample):
    def expect_colours(ink, grid):
        sample.wait_for_function(f"() => {SCENE}._fullData[0].line.color === '{ink}'")
        assert sample.evaluate(f"{SCENE}._fullLayout.scene.xaxis.gridcolor") == grid

    expect(sample.locator(".formula svg")).to_be_visible()
    sample.evaluate(f"async () => {{ await Plotly.relayout({SCENE}, {{'scene.camera.eye': {{x: 2, y: 0, z: 1}}}}) }}")
    requests = []
    sample.on("request", lambda request: requests.append(request.url))
    sample.click("#scheme-toggle")
    expect_colours(theme.DARK[theme.INK], theme.DARK[theme.GRID])
    sample.click("#scheme-toggle")
    expect_colours(theme.INK, theme.GRID)
    assert sample.evaluate(f"{SCENE}._fullLayout.scene._scene.getCamera().eye.x") == pytest.approx(2)
    assert sample.evaluate(f"{SCENE}._context.showSendToCloud") is False
    assert requests == []


def test_the_chosen_scheme_is_in_force_before_any_library_has_loaded(sample):
    sample.click("#scheme-toggle")
    expect(sample.locator("html")).to_have_attribute("data-mantine-color-scheme", "dark")
    sample.route(re.compile(r"\.js"), lambda route: route.fulfill(body="window.DashRenderer = class {}"))
    sample.reload()
    expect(sample.locator("body")).to_have_css("background-color", "rgb(15, 20, 30)")
    assert sample.locator("header").count() == 0


def test_the_keyboard_reaches_the_content_and_its_help(sample):
    sample.keyboard.press("Tab")
    expect(sample.get_by_text("Skip to the content")).to_be_in_viewport()
    sample.keyboard.press("Enter")
    sample.keyboard.press("Tab")
    expect(sample.get_by_role("tooltip")).to_have_text("What to shout.")


def test_the_drop_zone_opens_the_file_dialog(sample):
    with sample.expect_file_chooser() as chooser:
        expect(sample.locator(".formula svg")).to_be_visible()
        sample.locator(".drop-button").press("Enter")
    chooser.value.set_files({"name": "a.csv", "mimeType": "text/csv", "buffer": b"a,b\n1,2\n"})
    expect(sample.locator("#line")).to_have_text("a,b")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_shared_parts_are_accessible_and_fit_a_phone(
    new_page, server, scheme, assert_accessible, assert_fits_phone
):
    page = new_page(server.url, scheme=scheme)
    page.goto("/tools/mpfa/sample?count=1e9&file=../x")
    expect(page.locator(".alert.warning")).to_contain_text("'count' must be a whole number from 1 to 9")
    expect(page.locator("#sample-message")).to_contain_text("expired")
    expect(page.locator(".formula svg")).to_be_visible()
    expect(page.locator(".legendtext")).to_have_text("<b>%{x}")
    assert_accessible(page)
    assert_fits_phone(page)


@pytest.mark.parametrize("proxy_strips_prefix", [False, True])
def test_everything_stays_under_the_prefix(page, server, upload, proxy_strips_prefix):
    addresses = []
    page.on("request", lambda request: addresses.append(request.url))
    if proxy_strips_prefix:
        page.route(
            "**/tools/mpfa/**",
            lambda route: route.continue_(url=route.request.url.replace("/tools/mpfa", "")),
        )
    page.goto("/tools/mpfa/sample?name=slow")
    expect(page.locator("#answer")).to_have_text("SLOW 3")
    upload(page, b"a,b\n1,2\n")
    expect(page).to_have_url(re.compile(r"/tools/mpfa/sample\?v=1&name=slow&file=\w{32}$"))
    addresses += page.evaluate("[...document.querySelectorAll('header a, link')].map(link => link.href)")
    assert [url for url in addresses if not url.startswith((f"{server.url}/tools/mpfa/", "blob:", "data:"))] == []


def test_an_unknown_address_gets_the_404_page(new_page, server, assert_accessible):
    page = new_page(server.url, allow=["404"])
    assert page.goto("/tools/mpfa/no/such/page?x=1").status == 404
    expect(page.get_by_role("link", name="Go to Explore")).to_have_attribute("href", "/tools/mpfa/")
    expect(page).to_have_title("Page not found · MPFA")
    page.locator("link[rel=icon]").evaluate("link => Object.assign(new Image(), {src: link.href}).decode()")
    assert_accessible(page)
