"""Choosing, comparing, checking and taking away a sparse component."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from mpfa.spca.examples import example_table
from tests.browser import sparse_pca_steps as steps
from tests.browser.sparse_pca_steps import NAMES, best, expect_kept, open_tab, visit, wait_for_chart

TABS = {
    "Variables": ".ag-row",
    "Compare": ".spca-step",
    "Samples": "#spca-scores .point",
    "Trust": "#spca-stability .point",
    "Components": "#spca-scree .point",
    "New rows": "#spca-needed li",
    "Export": "#spca-code",
}


def test_from_upload_to_choice_comparison_export_and_reopened_link(
    page, new_page, server, upload, monkeypatch, tmp_path
):
    values = steps.measurements()
    content = steps.as_csv(NAMES, values).encode()
    visit(page, "")
    upload(page, content, "people.csv")
    steps.expect_subject(page, "people.csv")
    expect(page.locator("#spca-summary")).to_have_text("40 samples, 6 variables.")

    wait_for_chart(page, "tradeoff", "chart.data[0].customdata?.length === 6")
    steps.click_chart(page, "tradeoff", 2, 30)
    two, share = best(values, 2)
    expect(page.locator("#spca-sentence")).to_contain_text(f"2 of 6 variables keep {share:.0%} of")
    expect(page.locator("#spca-guarantee")).to_contain_text("Proven best")
    steps.expect_bars(page, two)
    page.click("#spca-pin")
    page.fill("#spca-k", "4")
    four, share = best(values, 4)
    steps.expect_bars(page, four)
    open_tab(page, "Compare")
    expect(page.locator(".spca-chips.entering li")).to_have_count(2)
    assert set(page.locator(".spca-chips.entering li").all_inner_texts()) == four - two

    open_tab(page, "Export")
    loadings = {row["variable"]: float(row["component_1"]) for row in steps.downloaded_rows(page, "loadings")}
    assert set(loadings) == four
    assert float(steps.downloaded_rows(page, "tradeoff")[3]["share_of_leading"]) == pytest.approx(share)
    standard = (values - values.mean(axis=0)) / values.std(axis=0, ddof=1)
    scores = [float(row["component_1"]) for row in steps.downloaded_rows(page, "scores")]
    np.testing.assert_allclose(scores, standard @ [loadings.get(name, 0) for name in NAMES], atol=1e-9)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "people.csv").write_bytes(content)
    exec(page.inner_text("#spca-code"), names := {})
    assert names["choice"].named_loadings == pytest.approx(loadings)

    expect(page).to_have_url(re.compile(r"file=\w{32}&k=4&pin=2&tab=export$"))
    other = new_page(server.url)
    other.goto(page.url)
    expect(other.locator("#spca-sentence")).to_have_text(page.inner_text("#spca-sentence"))
    expect(other.locator("#spca-code")).to_contain_text("result.choice(4)")
    open_tab(other, "Compare")
    expect(other.locator(".spca-step-title")).to_have_text(["2 variables", "4 variables"])


def test_a_share_picks_the_fewest_variables_that_keep_it(page):
    wine = example_table("wine").values
    fewest = next(size for size in range(1, 14) if best(wine, size, range(13))[1] >= 0.9)
    visit(page)
    suggested = page.inner_text("#spca-sentence")
    page.fill("#spca-share", "90")
    expect_kept(page, fewest, 13)
    expect(page.locator("#spca-k")).to_have_value(str(fewest))
    page.click("#spca-suggested")
    expect(page.locator("#spca-sentence")).to_have_text(suggested)
    expect(page.locator("#spca-share")).to_have_value("")


def test_asking_for_more_than_was_searched_searches_further(page):
    visit(page, "?example=wine&largest=2")
    page.fill("#spca-share", "80")
    expect(page.locator("#spca-out-of-reach")).to_contain_text("80% is out of reach: 2 variables keep 39.6%")
    page.get_by_role("button", name="Search up to 6").click()
    expect_kept(page, 6, 13)
    expect(page.locator("#spca-out-of-reach")).to_be_hidden()
    page.fill("#spca-k", "9")
    expect_kept(page, 9, 13)


def test_the_selection_moves_with_no_new_result_and_every_view_follows(page):
    visit(page, "?example=wine&k=3")
    wait_for_chart(page, "sphere", "chart.data.at(-1).meta?.role")
    requests = []
    page.on("request", lambda request: requests.append(request.post_data or ""))
    page.get_by_role("slider", name="Variables kept").focus()
    for size in (4, 5, 6):
        page.keyboard.press("ArrowRight")
        expect_kept(page, size, 13)
    wait_for_chart(page, "tradeoff", "chart.data.at(-1).x[0] === 6")
    wait_for_chart(page, "loadings", "chart.data[0].x.length === 6")
    for name in ("front", "sphere"):
        wait_for_chart(page, name, "chart.data.at(-1).x[0] === chart.data.at(-1).meta.places[5][0]")
    expect(page).to_have_url(re.compile("k=6"))
    assert not [sent for sent in requests if "spca-curves.data" in sent or "spca-result.data" in sent]

    expect(page.locator(".ag-row")).to_have_count(6)
    wait_for_chart(page, "map", "chart.layout.shapes?.[0].x0 === 5.5")
    steps.click_chart(page, "map", 11, 1)
    expect_kept(page, 11, 13)
    wait_for_chart(page, "front", "chart.data.at(-1).x[0] === chart.data.at(-1).meta.places[10][0]")
    place = page.locator("#spca-front .js-plotly-plot").evaluate("chart => chart.data.at(-1).meta.places[1]")
    steps.click_chart(page, "front", *place)
    expect_kept(page, 2, 13)
    open_tab(page, "Variables")
    page.get_by_role("button", name="One variable more").click()
    expect(page.locator(".ag-row")).to_have_count(3)
    expect(page.locator(".ag-row").first).to_be_visible()


def test_a_quick_drag_ends_where_it_is_let_go(page):
    visit(page, "?example=wine&k=1")
    slider = page.locator("#spca-slider")
    slider.hover(position={"x": 10, "y": 18})
    box = slider.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 18, steps=20)
    page.mouse.up()
    expect(page.locator(".ag-row")).to_have_count(7)
    expect(page).to_have_url(re.compile("k=7$"))
    expect(page.locator("#spca-k")).to_have_value("7")
    wait_for_chart(page, "loadings", "chart.data[0].x.length === 7")


def test_the_table_sorts(page):
    visit(page, "?example=wine&k=5")
    cells = page.locator(".ag-row [col-id=name]")
    expect(cells).to_have_count(5)
    names = cells.all_inner_texts()
    assert names != sorted(names)
    page.get_by_role("columnheader", name="Variable", exact=True).click()
    expect(cells).to_have_text(sorted(names))


def test_variables_are_forced_in_and_ruled_out(page, upload):
    values = steps.measurements()
    visit(page)
    upload(page, steps.as_csv(NAMES, values).encode())
    steps.expect_subject(page, "table.csv")
    page.fill("#spca-k", "2")
    page.get_by_text("Force in, rule out").click()
    steps.pick_name(page, "exclude", "height")
    steps.expect_subject(page, "table.csv · 1 ruled out")
    steps.expect_bars(page, best(values[:, 1:], 2, NAMES[1:])[0])
    steps.pick_name(page, "include", "luck")
    steps.expect_subject(page, "table.csv · 1 forced in · 1 ruled out")
    expect(page).to_have_url(re.compile("include=luck&exclude=height"))
    page.reload()
    wait_for_chart(page, "loadings", "chart.data[0].y.includes('luck') && chart.data[0].y.length === 2")
    expect(page.locator(".spca-picker .mantine-Pill-label")).to_have_text(["luck", "height"])


def test_a_further_component_is_found_and_given_up_again(page):
    visit(page, "?example=wine&k=5&include=ash&tab=components")
    first = page.inner_text("#spca-sentence")
    page.click("#spca-accept")
    steps.expect_subject(page, "Wine · component 2")
    expect(page).to_have_url(re.compile("accepted="))
    page.reload()
    expect(page.locator("#spca-component-list li")).to_have_count(2)
    expect(page.locator("#spca-component-list li").first).to_contain_text(re.compile("5 variables.*ash"))
    open_tab(page, "Samples")
    expect(page.locator("#spca-scores .ytitle")).to_have_text("Score on component 2")
    open_tab(page, "Components")
    page.get_by_role("button", name="Go back to component 1").click()
    steps.expect_subject(page, "Wine · 1 forced in")
    expect(page.locator("#spca-sentence")).to_have_text(first)


def test_the_checks_show_progress_and_can_be_cancelled(page, upload):
    values = np.random.default_rng(1).standard_normal((60, 3000)).round(2)
    visit(page, "?example=wine&tab=trust")
    upload(page, steps.as_csv([f"v{number}" for number in range(3000)], values).encode())
    steps.expect_subject(page, "table.csv")
    page.click("#spca-run-checks")
    expect(page.locator("#spca-trust-words")).to_have_text(re.compile(r"(Fold|Resample) \d+ of \d+"))
    page.click("#spca-trust-cancel")
    expect(page.locator("#spca-trust-message")).to_contain_text(re.compile("cancel", re.IGNORECASE))
    page.fill("#spca-k", "3")
    expect_kept(page, 3, 3000)
    expect(page.locator("#spca-run-checks")).to_be_visible()


def test_a_covariance_matrix_says_why_there_are_no_scores_or_checks(page):
    visit(page, "?example=spca-3x3&tab=trust")
    expect(page.locator("#spca-trust-notice")).to_contain_text("a covariance matrix does not hold them")
    open_tab(page, "Samples")
    expect(page.locator("#spca-samples-notice")).to_contain_text("a covariance matrix does not hold them")
    open_tab(page, "Export")
    expect(page.locator("#spca-get-scores")).to_be_disabled()


def test_another_scheme_sends_only_the_curve_and_keeps_the_camera(page):
    visit(page, "?example=spca-3x3&tab=curve&n=5")
    wait_for_chart(page, "sphere", "chart.data.some(trace => trace.name === 'Hermite')")
    sphere = page.locator("#spca-sphere .js-plotly-plot")
    sphere.drag_to(sphere, source_position={"x": 60, "y": 200}, target_position={"x": 180, "y": 240}, force=True)
    camera = "chart => chart._fullLayout.scene._scene.getCamera().eye"
    turned = sphere.evaluate(camera)
    with page.expect_response(lambda response: "spca-curves.data" in (response.request.post_data or "")) as answer:
        page.get_by_text("Geodesic", exact=True).click()
    assert "spca-curves" in answer.value.json()["response"]
    assert "spca-backdrops" not in answer.value.json()["response"]
    wait_for_chart(page, "sphere", "chart.data.some(trace => trace.name === 'Geodesic')")
    assert sphere.evaluate(camera) == pytest.approx(turned, abs=0.02)
    page.fill("#spca-alpha", "40")
    expect(page).to_have_url(re.compile("n=5&scheme=geodesic&alpha=40"))


def test_bad_settings_in_a_link_are_named_and_can_be_mended(page):
    visit(page, "?example=wine&n=1e9&k=abc&accepted=[")
    for name in ("n", "k", "accepted"):
        expect(page.locator("#spca-link-notes")).to_contain_text(f"The setting '{name}' must be")
    page.goto("/sparse-pca?example=wine&include=nothing")
    expect(page.locator("#spca-message")).to_contain_text("'nothing': not a variable here")
    page.locator("#spca-include").press("Backspace")
    steps.expect_subject(page, "Wine")


def test_a_link_to_the_curve_opens_at_it_and_a_click_on_the_curve_selects_the_nearest_choice(page):
    visit(page, "?v=1&example=wine&k=3&tab=curve&n=20&scheme=geodesic")
    wait_for_chart(page, "sphere", "chart.data.some(trace => trace.name === 'Geodesic')")
    expect(page.locator("#spca-sphere")).to_be_in_viewport()
    expect(page.locator("#spca-anchor-count")).to_have_text("20")
    expect(page.locator(".ag-row")).to_have_count(3)
    anchor, places = page.locator("#spca-front .js-plotly-plot").evaluate(
        """chart => {
            const { x, y } = chart._fullData.find(trace => trace.name === "Anchors");
            return [[x[8], y[8]], chart.data.at(-1).meta.places];
        }"""
    )
    steps.click_chart(page, "front", *anchor)
    nearest = np.linalg.norm((np.array(places) - anchor) / np.ptp(places, axis=0), axis=1).argmin() + 1
    assert nearest != 3
    expect_kept(page, nearest, 13)


def test_the_page_starts_afresh_after_a_visit_to_another(page):
    visit(page, "?example=wine&k=2")
    page.get_by_role("link", name="Learn", exact=True).click()
    expect(page.locator("#spca-sentence")).to_have_count(0)
    page.go_back()
    expect_kept(page, 2, 13)
    expect(page.locator(".ag-row")).to_have_count(2)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_every_tab_is_accessible_and_fits_a_phone(
    new_page, server, upload, assert_accessible, assert_fits_phone, scheme
):
    page = new_page(server.url, scheme=scheme)
    visit(page)
    rows = [[*row, "ab"[number % 2]] for number, row in enumerate(steps.measurements())]
    upload(page, steps.as_csv([*NAMES, "group"], rows).encode())
    steps.expect_subject(page, "table.csv")
    expect(page).to_have_url(re.compile("file="))
    page.goto(f"{page.url}&pin=2&pin=4&trust=1&include=luck")
    expect_kept(page, "", 6)
    page.click("#spca-preview-toggle")
    expect(page.locator(".spca-first-rows")).to_be_visible()
    if scheme == "dark":
        assert_fits_phone(page)
    for name, content in TABS.items():
        open_tab(page, name)
        expect(page.locator(content).first).to_be_visible()
        assert_accessible(page)
        if scheme == "dark":
            assert_fits_phone(page)
