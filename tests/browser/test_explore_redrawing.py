"""The short cuts by which Explore follows N and the scheme must end where the long way does."""

import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import mpfa
from tests.browser.explore_steps import CHARTS, anchors_drawn, choose_problem, frames, visit

PLAIN_ROUTE = "**/_explore-drawing"


def anchors(page):
    return page.get_by_role("slider", name="Anchors")


def pixels(page, chart):
    page.wait_for_load_state("networkidle")
    frames(page)
    return np.array(Image.open(io.BytesIO(page.locator(f"#explore-{chart}").screenshot())).convert("RGB"), dtype=int)


def test_the_curve_follows_a_drag_of_n_and_ends_on_the_last_value(page):
    visit(page, "?v=1&problem=problem2")
    slider = page.get_by_role("slider", name="Anchors")
    box = slider.bounding_box()
    page.mouse.move(box["x"] + 8, box["y"] + 8)
    page.mouse.down()
    page.mouse.move(box["x"] + 120, box["y"] + 8, steps=25)
    anchors_drawn(page, int(slider.get_attribute("aria-valuenow")))
    page.mouse.move(box["x"] + 60, box["y"] + 8, steps=10)
    page.mouse.up()
    frames(page)
    anchors_drawn(page, int(slider.get_attribute("aria-valuenow")))


@pytest.mark.parametrize(("problem", "colours"), [("curved", "dark"), ("problem3", "light")])
def test_charts_whose_traces_were_moved_look_like_fresh_ones(new_page, server, problem, colours):
    moved, fresh = (new_page(server.url, scheme=colours) for _ in range(2))
    visit(moved, f"?v=1&problem={problem}&n=7")
    before = [pixels(moved, chart) for chart in CHARTS]
    for key, count in (("ArrowLeft", 6), ("ArrowLeft", 5), ("ArrowRight", 6)):
        anchors(moved).press(key)
        anchors_drawn(moved, count)
    moved.locator("#explore-scheme").get_by_text("Geodesic").click()
    expect(moved).to_have_url(re.compile("scheme=geodesic"))
    visit(fresh, f"?v=1&problem={problem}&n=6&scheme=geodesic")
    expect(moved.locator("#explore-notes")).to_have_text(fresh.locator("#explore-notes").inner_text())
    for chart, first in zip(CHARTS, before, strict=True):
        expected = pixels(fresh, chart)
        wrong, changed = ((abs(each - expected).max(axis=2) > 40).sum() for each in (pixels(moved, chart), first))
        assert wrong < changed / 50


def test_a_drawing_that_was_seen_returns_with_no_request(page):
    visit(page, "?v=1&problem=problem2")
    error = page.locator("#explore-error").inner_text()
    anchors(page).press("ArrowRight")
    anchors_drawn(page, 11)
    expect(page.locator("#explore-proof")).to_have_attribute("data-kind", "proven")
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    anchors(page).press("ArrowLeft")
    anchors_drawn(page, 10)
    expect(page.locator("#explore-error")).to_have_text(error)
    expect(page).to_have_url(re.compile(r"problem=problem2$"))
    page.wait_for_timeout(500)
    assert requests == []


def test_notes_and_downloads_follow_a_drawing_that_came_by_the_plain_route(page):
    visit(page, "?v=1&problem=problem3&n=20")
    notes = page.locator("#explore-notes")
    anchors(page).press("Home")
    expect(notes).to_contain_text("far from the true one")
    anchors(page).press("End")
    expect(notes).to_be_empty()
    anchors(page).press("ArrowLeft")
    anchors_drawn(page, 199)
    page.get_by_text("Advanced").click()
    with page.expect_download() as download:
        page.locator("#explore-npz").click()
    assert len(mpfa.Front.load(download.value.path()).anchors) == 199


@pytest.mark.parametrize("status", [204, 500])
def test_dash_answers_what_the_plain_route_does_not(new_page, server, status):
    page = new_page(server.url, allow=["500"])
    visit(page, "?v=1&problem=problem2")
    page.route(PLAIN_ROUTE, lambda route: route.fulfill(status=status))
    anchors(page).press("ArrowRight")
    anchors_drawn(page, 11)


def test_a_late_drawing_does_not_land_on_another_problem(page):
    visit(page, "?v=1&problem=problem2")
    held = []
    page.route(PLAIN_ROUTE, lambda route: held.append(route))
    with page.expect_request(PLAIN_ROUTE):
        anchors(page).press("ArrowRight")
    choose_problem(page, "Problem 1")
    expect(page).to_have_url(re.compile("problem=problem1&n=11"))
    error = page.locator("#explore-error").inner_text()
    with page.expect_response(PLAIN_ROUTE):
        held[0].continue_()
    page.wait_for_timeout(500)
    expect(page).to_have_url(re.compile("problem=problem1&n=11"))
    expect(page.locator("#explore-error")).to_have_text(error)
