import math
import re
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

import mpfa
from tests.browser.explore_steps import (
    CAMERA,
    CHARTS,
    PLOT,
    SCENE,
    anchors_drawn,
    choose_problem,
    drag,
    frames,
    marker,
    numbers,
    position,
    readout,
    scrubber,
    type_formula,
    visit,
)


def curved(x1, x2, x3):
    twist = 2 * x1 * x2 * x3
    return -4 * x1 + 2 * x2**2 + x3**2 / 2 + twist, 4 * x1 + 2 * (x2 - 0.7) ** 2 + (x3 + 0.6) ** 2 / 2 - twist


def test_opens_on_a_result(page):
    visit(page)
    anchors_drawn(page, 10)
    for chart in CHARTS:
        assert not page.evaluate(f"{PLOT.format(chart)}.data.some(trace => trace.uid === 'marker')")
    x = readout(page, "x")
    assert math.hypot(*x) == pytest.approx(1, abs=2e-3)
    assert readout(page, "f1") + readout(page, "f2") == pytest.approx(curved(*x), abs=0.01)
    expect(page.locator("#explore-facts")).to_contain_text("Weights miss 89% of it")
    expect(page.locator("#explore-time")).to_have_text(re.compile(r"\d m?s"))
    assert urlsplit(page.url).query == ""
    expect(page.get_by_role("link", name="Measure the accuracy")).to_have_attribute(
        "href", re.compile("problem=curved")
    )


def test_scrubber_click_and_play_move_both_markers_with_no_request(page):
    visit(page)
    page.wait_for_load_state("networkidle")
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    before, first = {chart: marker(page, chart) for chart in CHARTS}, readout(page, "f1")

    def assert_moved():
        assert all(math.dist(marker(page, chart), before[chart]) > 10 for chart in CHARTS)

    for chart in CHARTS:
        scrubber(page).press("Home")
        expect(page.locator("#explore-value-mu")).to_have_text("0")
        assert_moved()
        page.mouse.click(*before[chart])
        expect(scrubber(page)).not_to_have_attribute("aria-valuenow", "0")
        assert position(page) == pytest.approx(40, abs=1)
        assert all(math.dist(marker(page, each), before[each]) < 5 for each in CHARTS)

    page.get_by_role("button", name="Play").click()
    page.wait_for_function("() => document.querySelector('#explore-at [role=slider]').ariaValueNow > 55")
    page.get_by_role("button", name="Pause").click()
    assert_moved()
    paused = position(page)
    page.wait_for_timeout(300)
    assert position(page) == paused < 100
    assert readout(page, "f1") > first
    assert requests == []


@pytest.mark.parametrize("chart", CHARTS)
def test_marker_lies_where_plotly_draws_the_point(page, chart):
    visit(page, "?v=1&n=100&at=50")
    drag(page, marker(page, "path"), (8, 6))
    page.mouse.wheel(0, -100)
    page.wait_for_timeout(500)
    page.evaluate(f"() => {{ {PLOT.format(chart)}.on('plotly_hover', event => window.hovered = event.points[0]); }}")
    x, y = marker(page, chart)
    # At any one pixel of a scene, plotly's hit may be the halo or an arrow, which give no hover.
    for across, down in ((0, 1), (0, -1), (-1, 0), (0, 0)):
        page.mouse.move(x + across, y + down)
        frames(page)
    hovered = page.wait_for_function("() => window.hovered && [hovered.x, hovered.y, hovered.z]").json_value()
    expected = readout(page, "x") if chart == "path" else readout(page, "f1") + readout(page, "f2")
    assert hovered[: len(expected)] == pytest.approx(expected, abs=0.06)
    assert position(page) == 50


def test_camera_stays_put_and_the_sphere_is_not_sent_again(page):
    visit(page)
    start = page.evaluate(CAMERA)
    drag(page, marker(page, "path"), (70, -30))
    page.mouse.wheel(0, -100)
    page.wait_for_timeout(500)
    turned = page.evaluate(CAMERA)
    assert turned["zoom"] != pytest.approx(start["zoom"], abs=0.05)
    assert math.dist(*([eye[axis] for axis in "xyz"] for eye in (start, turned))) > 0.3

    with page.expect_response("**/_explore-drawing") as response:
        page.get_by_role("slider", name="Anchors").press("End")
    anchors_drawn(page, 200)
    assert len(response.value.body()) < 200_000
    assert b"mesh3d" not in response.value.body()
    assert page.evaluate(CAMERA) == pytest.approx(turned, abs=0.01)

    page.locator("#explore-colour").get_by_text("f₁").click()
    expect(page.locator("#explore-path .colorbar")).to_be_visible()
    page.get_by_role("button", name="Switch between light and dark").click()
    frames(page)
    assert page.evaluate(CAMERA) == pytest.approx(turned, abs=0.01)

    page.get_by_role("button", name="Reset the views").click()
    page.wait_for_function(f"x => Math.abs({CAMERA}.x - x) < 0.01", arg=start["x"])
    assert page.evaluate(CAMERA) == pytest.approx(start, abs=0.01)


def test_the_first_visit_is_light(page):
    visit(page)
    page.wait_for_load_state("networkidle")
    sizes = dict(page.evaluate("performance.getEntries().map(entry => [entry.name, entry.transferSize ?? 0])"))
    assert not [name for name in sizes if re.search("ag_grid|mathjax|markdown", name)]
    assert 1e6 < sum(sizes.values()) < 2.2e6


def test_marker_and_camera_work_without_plotly_s_private_fields(page):
    def rename_fields(route):
        route.fulfill(content_type="text/javascript", body=route.fetch().text().replace("_fullLayout", "_renamed"))

    def stand_in(chart):
        return f"{PLOT.format(chart)}?.data?.find(trace => trace.uid === 'marker')"

    def expect_markers_at_readout():
        for chart, expected in (("path", readout(page, "x")), ("front", readout(page, "f1") + readout(page, "f2"))):
            is_near = f"point => {stand_in(chart)}?.meta.every((entry, axis) => Math.abs(entry - point[axis]) < 0.01)"
            page.wait_for_function(is_near, arg=expected)

    page.route("**/plotly-adapter.js*", rename_fields)
    page.goto("/")
    page.wait_for_function(f"() => {stand_in('path')}")
    expect_markers_at_readout()
    box, start = page.locator("#explore-path").bounding_box(), page.evaluate(CAMERA)
    drag(page, (box["x"] + 30, box["y"] + 60), (70, 30))
    page.wait_for_timeout(500)
    turned = page.evaluate(CAMERA)
    assert math.dist(*([eye[axis] for axis in "xyz"] for eye in (start, turned))) > 0.3
    page.get_by_role("slider", name="Anchors").press("ArrowRight")
    anchors_drawn(page, 11)
    page.locator("#explore-front .scatterlayer .trace .point").first.click(force=True)
    expect(scrubber(page)).not_to_have_attribute("aria-valuenow", "40")
    frames(page)
    expect_markers_at_readout()
    assert page.evaluate(CAMERA) == pytest.approx(turned, abs=0.01)


def test_schemes_share_their_solves_and_can_be_overlaid(page):
    visit(page, "?v=1&n=5")
    solves, error = (page.locator(f"#explore-{name}").inner_text() for name in ("solves", "error"))
    page.locator("#explore-scheme").get_by_text("Geodesic").click()
    expect(page.locator("#explore-error")).not_to_have_text(error)
    expect(page.locator("#explore-solves")).to_have_text(solves)
    page.get_by_role("switch", name="All schemes").click()
    expect(page.locator("#explore-notes")).to_contain_text(re.compile("5 anchors: .*Hermite .*Geodesic"))
    names = f"{PLOT.format('path')}.data.map(trace => trace.name)"
    page.wait_for_function(f"() => ['Hermite', 'Geodesic', 'Blended'].every(name => {names}.includes(name))")


def test_paper_method_shows_its_jump_and_takes_a_weight_range(page):
    visit(page, "?v=1&problem=problem3")
    page.get_by_text("Paper's weights").click()
    expect(page.locator("#explore-front")).to_contain_text("jump at μ = 1.47")
    page.get_by_text("Advanced").click()
    page.locator("#explore-weights").get_by_text("Your own").click()
    page.locator("#explore-low").fill("2")
    expect(page.locator("#explore-range")).to_have_text("The weights run from 2 to 10.")
    expect(page.locator("#explore-front")).not_to_contain_text("jump")
    page.locator("#explore-high").fill("1")
    expect(page.locator("#explore-message")).to_contain_text("low < high")


def test_own_problem_and_its_errors(page):
    visit(page, "?v=1&problem=problem2")
    page.get_by_role("button", name="Edit").click()
    expect(page.locator("#explore-f1")).to_have_value(re.compile(r"x1\^2"))
    page.locator("#explore-space").get_by_text("Free").click()
    type_formula(page, "f1", "x1² + x2²")
    type_formula(page, "f2", "(x1 − 2)^2 + (x2-4)**2")
    scrubber(page).press("End")
    expect(page.locator("#explore-value-x")).to_have_text("(2.00, 4.00)")
    expect(page.locator("#explore-caption")).to_contain_text("plane")

    faults = {
        "x1 + <img src=x>": "f1, character 6",
        "2floor(x1)": "floor jumps",
        "x3": "there is no x3",
        "9^9^9^9": "exponent",
        "x1 + x2": "f1 .*(unbounded|no lowest|no minimum)",
    }
    for text, message in faults.items():
        type_formula(page, "f1", text)
        expect(page.locator("#explore-message")).to_contain_text(re.compile(message))
        expect(page.locator("#explore-value-x")).to_have_text("(2.00, 4.00)")

    type_formula(page, "f1", "(x1 - 2)^2 + 3(x2 - 4)^2")
    expect(page.locator("#explore-description")).to_contain_text("single point")
    expect(page.locator("#explore-message")).to_be_hidden()
    expect(page.locator("#explore-value-mu")).to_have_text("any")


def test_formulas_follow_the_problem(page):
    visit(page)
    choose_problem(page, "Problem 3")
    expect(page.locator("#explore-latex-f1 math")).to_contain_text("sin")
    choose_problem(page, "Problem 2")
    expect(page.locator("#explore-latex-f1 math")).to_contain_text("100")


def test_a_sphere_looks_the_same_after_a_box(page):
    lens = f"[...{SCENE}.glplot.cameraParams.projection, ...{SCENE}.glplot.cameraParams.model]"
    visit(page)
    frames(page)
    fresh = page.evaluate(lens)
    visit(page, "?v=1&problem=own&space=euclidean&f1=x1^2%2Bx2^2%2Bx3^2&f2=(x1-1)^2%2Bx2^2%2Bx3^2")
    choose_problem(page, "Curved path")
    page.wait_for_function(f"() => {PLOT.format('path')}.data.some(trace => trace.type === 'mesh3d')")
    page.wait_for_timeout(500)
    frames(page)
    assert page.evaluate(lens) == pytest.approx(fresh, abs=0.02)


def test_buttons_add_and_remove_one_anchor(page):
    visit(page, "?v=1&n=3")
    for _ in range(2):
        page.get_by_role("button", name="One anchor fewer").click()
    anchors_drawn(page, 2)
    page.get_by_role("button", name="One anchor more").click()
    anchors_drawn(page, 3)
    searching, placing, anchors = numbers(page.locator("#explore-spending").inner_text())
    assert (searching + placing, anchors) == (int(page.locator("#explore-solves").inner_text()), 3)


def test_charts_and_scrubber_fit_a_laptop_and_come_first_on_a_phone(new_page, server, assert_fits_phone):
    page = new_page(server.url, width=1366, height=768)
    visit(page, "?v=1&problem=problem1")
    expect(page.locator(".explore-scrubber")).to_be_in_viewport(ratio=1)
    assert_fits_phone(page)
    assert page.locator("#explore-front").bounding_box()["y"] < page.locator("#explore-n").bounding_box()["y"]


def test_a_finger_scrolls_the_page_over_a_flat_chart(browser, server):
    with browser.new_context(base_url=server.url, viewport={"width": 390, "height": 844}, has_touch=True) as context:
        page = context.new_page()
        visit(page, "?v=1&problem=problem2")
        touch = context.new_cdp_session(page)
        x, y = marker(page, "path")
        for kind, shift in [("touchStart", 0), ("touchMove", 30), ("touchMove", 60), ("touchMove", 90)]:
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y - shift}]})
            frames(page)
        page.wait_for_function("() => scrollY > 30")


def test_sphere_stays_whole_as_it_slides_under_the_header(new_page, server):
    page = new_page(server.url, height=700)
    visit(page)
    page.evaluate("scrollBy(0, document.getElementById('explore-path').getBoundingClientRect().top + 100)")
    frames(page)
    box = page.locator("#explore-path").bounding_box()
    red_at = """async ([bytes, x, y]) => {
        const canvas = new OffscreenCanvas(1, 1).getContext("2d");
        canvas.drawImage(await createImageBitmap(new Blob([new Uint8Array(bytes)])), -x, -y);
        return canvas.getImageData(0, 0, 1, 1).data[0];
    }"""
    low_on_the_sphere = [box["x"] + 0.55 * box["width"], box["y"] + 0.85 * box["height"]]
    assert page.evaluate(red_at, [list(page.screenshot()), *low_on_the_sphere]) < 240


def test_twenty_variables_run_as_a_job_and_are_projected(page):
    visit(page, "?v=1&problem=own&variables=20&f1=x1&f2=x20&at=50")
    expect(page.locator("#explore-caption")).to_contain_text("Projected from 20 variables")
    assert readout(page, "x") == pytest.approx([-(0.5**0.5), *[0] * 18, -(0.5**0.5)], abs=2e-3)


def test_link_reopens_the_view(page, new_page, server):
    visit(page)
    choose_problem(page, "Problem 6")
    page.locator("#explore-scheme").get_by_text("Blended").click()
    page.get_by_role("slider", name="Anchors").press("ArrowRight")
    anchors_drawn(page, 11)
    page.get_by_role("switch", name="Shade what weights miss").click()
    scrubber(page).press("ArrowLeft")
    page.wait_for_url(re.compile("at=39.75"))
    query = {name: value for name, (value,) in parse_qs(urlsplit(page.url).query).items()}
    assert query == {"v": "1", "problem": "problem6", "n": "11", "scheme": "blended", "at": "39.75", "shade": "0"}

    other = new_page(server.url)
    visit(other, f"?{urlsplit(page.url).query}")
    assert readout(other, "x") == readout(page, "x")
    expect(other.locator("#explore-error")).to_have_text(page.locator("#explore-error").inner_text())
    assert not other.evaluate(f"{PLOT.format('front')}.data.some(trace => trace.fill)")


def test_long_formulas_survive_a_reload_and_sharing(page, new_page, server):
    first, second = (f"(x1 - {centre})^2" + "+(0)" * 420 for centre in (1, 3))
    visit(page, "?v=1&problem=own&space=euclidean&variables=1&f1=x1^2&f2=(x1-2)^2&at=100")
    type_formula(page, "f1", first)
    type_formula(page, "f2", second)
    page.wait_for_url(re.compile(r"#v=1.*f2=%28x1\+-\+3"))
    address = page.url
    assert len(address) > 8190 and urlsplit(address).query == ""
    page.reload()
    expect(page.locator("#explore-f2")).to_have_value(second)
    expect(page.locator("#explore-value-x")).to_have_text("(3.000)")

    friend = new_page(server.url)
    visit(friend)
    friend.goto(address)  # It differs from the open page in its fragment alone.
    expect(friend.locator("#explore-f1")).to_have_value(first)
    expect(friend.locator("#explore-accuracy")).to_have_attribute("href", re.compile("/accuracy#v=1"))
    friend.click("#explore-accuracy")
    expect(friend.locator("h1")).not_to_contain_text("Two goals")
    friend.locator(".nav-link", has_text="Explore").click()
    expect(friend.locator("#explore-f1")).to_have_value(first)


def test_bad_link_falls_back_and_says_so(page):
    visit(page, "?v=1&n=1e9&problem=../x&scheme=geodesic")
    expect(page.get_by_text("'n' must be a whole number from 2 to 200")).to_be_visible()
    anchors_drawn(page, 10)
    assert page.evaluate(f"{PLOT.format('front')}.data.some(trace => trace.name === 'Geodesic')")


def test_the_cloud_is_on_the_chart_and_in_its_saved_picture(page):
    def cloud_pixels(picture):
        count = """async bytes => {
            const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
            const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
            canvas.fillStyle = "white";
            canvas.fillRect(0, 0, image.width, image.height);
            canvas.drawImage(image, 0, 0);
            const { data } = canvas.getImageData(0, 0, image.width, image.height);
            return data.filter((red, at) => at % 4 === 0 && Math.abs(red - 210) < 3).length / (data.length / 4);
        }"""
        return page.evaluate(count, list(picture))

    visit(page, "?v=1&problem=problem4")
    assert cloud_pixels(page.locator("#explore-front").screenshot()) > 0.01
    page.locator("#explore-front").hover()
    with page.expect_download() as started:
        page.locator("#explore-front .modebar-btn").click()
    assert started.value.suggested_filename == "mpfa.png"
    assert cloud_pixels(started.value.path().read_bytes()) > 0.01


def test_downloads_hold_the_front(page):
    visit(page)

    def download(words):
        with page.expect_download() as started:
            page.get_by_role("button", name=words).click()
        return started.value.path()

    table = np.genfromtxt(download("csv"), delimiter=",", names=True)
    assert len(table) == 1000
    assert np.allclose([table["f1"], table["f2"]], curved(table["x1"], table["x2"], table["x3"]))
    page.get_by_text("Advanced").click()
    assert len(mpfa.Front.load(download("for Python")).anchors) == 10


@pytest.mark.parametrize(
    ("scheme", "query"), [("light", "?v=1&problem=problem1"), ("dark", "?v=1&problem=own&method=paper&weights=own")]
)
def test_is_accessible_and_fits_a_phone(new_page, server, assert_accessible, assert_fits_phone, scheme, query):
    page = new_page(server.url, scheme=scheme)
    visit(page, query)
    assert_accessible(page)
    assert_fits_phone(page)
