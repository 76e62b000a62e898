import re

import pytest
from playwright.sync_api import expect

STEPS = {
    "conflict": "Two goals conflict",
    "weights": "A weight picks a point",
    "anchors": "Anchors and velocities",
    "joining": "Joining the anchors",
    "folds": "Where weights fail",
    "limits": "Limits bend the path",
    "sparse-pca": "Sparse PCA is the same picture",
}
CHARTS = "[...document.querySelectorAll('.learn-charts .js-plotly-plot')]"
DRAWN = f"() => {CHARTS}.length > 1 && {CHARTS}.every(chart => chart._fullData?.length)"
CONTENTS = f"{CHARTS}.map(chart => JSON.stringify(chart.data.map(trace => [trace.x, trace.y])))"


def open_step(page, address):
    page.goto(f"/learn/{address}")
    page.wait_for_function(DRAWN)


@pytest.mark.parametrize("step", STEPS)
def test_a_step_is_typeset_accessible_and_moves_with_no_request(page, step, assert_accessible, assert_fits_phone):
    open_step(page, step)
    expect(page.locator("h1")).to_have_text(STEPS[step])
    expect(page.locator(".formula mjx-container svg")).to_be_visible()
    expect(page.locator(".learn-story")).not_to_contain_text("$")
    assert_accessible(page)

    requests = []
    page.on("request", lambda request: requests.append(request.url))
    caption, before = page.locator("#learn-caption").inner_text(), page.evaluate(CONTENTS)
    page.get_by_role("slider").press("End")
    expect(page.locator("#learn-caption")).not_to_have_text(caption)
    page.wait_for_function(f"before => {CONTENTS}.every((now, index) => now !== before[index])", arg=before)
    assert [url for url in requests if "_dash-update-component" in url] == []
    assert_fits_phone(page)


def test_arrow_keys_turn_the_steps_unless_the_slider_has_them(page):
    page.goto("/learn")
    for step, title in STEPS.items():
        expect(page).to_have_url(re.compile(f"/learn/{step}$"))
        expect(page.locator("h1")).to_have_text(title)
        expect(page).to_have_title(re.compile(title))
        page.wait_for_function(DRAWN)
        page.keyboard.press("ArrowRight")

    slider = page.get_by_role("slider")
    slider.press("Home")
    slider.press("ArrowRight")
    slider.press("ArrowRight")
    slider.press("ArrowLeft")
    expect(page).to_have_url(re.compile(r"/learn/sparse-pca\?v=1&at=1$"))
    expect(page.get_by_text("move the slider")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.get_by_text("change the step")).to_be_visible()
    page.keyboard.press("ArrowLeft")
    expect(page.locator("h1")).to_have_text(STEPS["limits"])
    expect(page.locator("#learn-caption")).to_contain_text("binds")
    page.go_back()
    expect(page.locator("h1")).to_have_text(STEPS["sparse-pca"])
    expect(slider).to_have_attribute("aria-valuenow", "1")


def test_explore_opens_with_the_same_problem_and_point(page):
    open_step(page, "weights?v=1&at=20")
    expect(page.locator("#learn-caption")).to_contain_text("μ = 2:")
    first = float(re.search(r"f₁ = ([\d.]+)", page.locator("#learn-caption").inner_text())[1])
    page.get_by_role("link", name="Open in Explore").click()
    expect(page.locator("#explore-value-f1")).to_have_text(re.compile(r"\d"))
    assert float(page.locator("#explore-value-f1").inner_text()) == pytest.approx(first, abs=0.03)
    assert float(page.locator("#explore-value-mu").inner_text()) == pytest.approx(2, rel=0.03)


def test_explore_opens_with_the_same_anchors_and_all_three_schemes(page):
    open_step(page, "joining?v=1&at=4")
    expect(page.locator("#learn-caption")).to_contain_text("6 anchors")
    page.get_by_role("link", name="Open in Explore").click()
    expect(page.locator("#explore-count")).to_have_text("6")
    expect(page.locator("#explore-compare")).to_be_checked()


def test_the_film_plays_to_its_end_and_stops(page):
    open_step(page, "folds?v=1&at=35")
    page.get_by_role("button", name="Play").click()
    slider = page.get_by_role("slider")
    expect(slider).to_have_attribute("aria-valuenow", slider.get_attribute("aria-valuemax"))
    expect(page.locator("#learn-caption")).to_contain_text("left no part of the front out")
    expect(page.get_by_role("button", name="Play")).to_be_visible()


def test_a_turned_sphere_stays_turned_as_the_slider_moves(page):
    open_step(page, "sparse-pca")
    expect(page.locator(".annotation-text", has_text="A alone")).to_be_visible()
    eye = f"Object.values({CHARTS}[0]._fullLayout.scene._scene.getCamera().eye)"
    first, box = page.evaluate(eye), page.locator(".learn-charts .graph").first.bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 200)
    page.mouse.down()
    for across in (210, 230, 250, 270):
        page.mouse.move(box["x"] + across, box["y"] + 200)
        page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    page.mouse.up()
    page.wait_for_function(f"first => Math.abs({eye}[1] - first[1]) > 0.3", arg=first)
    before = page.evaluate(CONTENTS)
    page.get_by_role("slider").press("End")
    page.wait_for_function(f"before => {CONTENTS}[0] !== before[0]", arg=before)
    assert abs(page.evaluate(eye)[1] - first[1]) > 0.3


@pytest.mark.parametrize(
    ("address", "words"), [("nowhere", "no step at this address"), ("conflict?at=1e9", "'at' must be a whole number")]
)
def test_a_bad_address_says_so_and_shows_the_first_step(new_page, server, address, words, assert_accessible):
    page = new_page(server.url, scheme="dark")
    open_step(page, address)
    expect(page.locator(".alert.warning")).to_contain_text(words)
    expect(page.locator("#learn-caption")).to_contain_text("this choice is dominated")
    assert_accessible(page)
