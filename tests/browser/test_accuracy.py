import re
from urllib.parse import urlencode

import pandas as pd
import pytest
from playwright.sync_api import expect

CHARTS = "[...document.querySelectorAll('.js-plotly-plot')]"
DRAWN = f"() => {CHARTS}.length === 5 && {CHARTS}.every(chart => chart._fullData?.length)"


def open_page(page, **settings):
    page.goto(f"/accuracy?{urlencode({'v': 1, **settings})}" if settings else "/accuracy")
    page.wait_for_function(DRAWN)
    expect(page.locator(".verdict")).to_have_count(6)


def download(page, name):
    with page.expect_download() as started:
        page.locator(f"#accuracy-{name}-csv").click()
    return pd.read_csv(started.value.path())


def hermite_order(page):
    return float(re.search(r"fitted order is (\d\.\d+)", page.locator("#accuracy-notes").inner_text())[1])


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_page_opens_on_its_results(new_page, server, scheme, assert_accessible, assert_fits_phone):
    page = new_page(server.url, scheme=scheme)
    open_page(page)
    expect(page.locator("tr", has=page.locator(".verdict.agrees")).locator("th")).to_contain_text(["Problem 2"])
    expect(page.locator(".verdict.agrees")).to_have_count(1)
    expect(page.locator("#accuracy-findings")).to_contain_text("The paper gives no weight ranges")
    expect(page.locator("#accuracy-problem2-paper-hermite")).to_contain_text("paper 8.378 × 10−6")
    assert hermite_order(page) == pytest.approx(4, abs=0.2)
    expect(page.locator("#accuracy-problem3-whole-quintic")).to_contain_text(re.compile(r"\d,\d00× below paper"))
    expect(
        page.locator("#accuracy-sphere .legendtext", has_text=re.compile("Geodesic|Blended|Hermite|Quintic"))
    ).to_have_count(4)
    page.get_by_text("How the error is measured").click()
    expect(page.locator(".prose mjx-container svg").first).to_be_visible()
    expect(page.locator(".formula mjx-container svg")).to_have_count(2)
    assert_accessible(page)
    assert_fits_phone(page)


def test_formulas_follow_the_problem(page):
    open_page(page)
    expect(page.locator("#accuracy-latex-f1 mjx-assistive-mml")).to_contain_text("100")
    page.get_by_role("textbox", name="Problem", exact=True).click()
    page.get_by_role("option", name="Problem 3").click()
    expect(page.locator("#accuracy-latex-f1 mjx-assistive-mml")).to_contain_text("sin")


def test_a_range_can_be_edited_refused_reloaded_and_reset(page):
    open_page(page)
    cell, highest = page.locator("#accuracy-problem2-paper-hermite"), page.get_by_label("Problem 2: highest weight")
    first = cell.text_content()
    highest.fill("4")
    expect(page.locator(".verdict.agrees")).to_have_count(0)
    expect(page).to_have_url(re.compile(r"high2=4"))
    edited = cell.text_content()

    page.reload()
    expect(cell).to_have_text(edited)
    highest.fill("0.05")
    expect(page.locator("#accuracy-table-message")).to_contain_text("Problem 2: the lowest weight, 0.1, must be below")
    expect(cell).to_have_text(edited)
    assert set(download(page, "table").query("problem == 'problem2'").mu_high) == {4}

    page.get_by_role("button", name="Reset the ranges").click()
    expect(cell).to_have_text(first)
    expect(page).to_have_url(re.compile(r"/accuracy$"))


def test_every_table_and_chart_exports_what_it_shows(page):
    open_page(page, problem="problem5", method="arclength", n=7)
    assert len(download(page, "table")) == 24
    for name in ("manifold", "objectives", "time", "along"):
        rows = download(page, name).query("scheme == 'hermite'")
        shown = page.locator(f"#accuracy-{name} .js-plotly-plot").evaluate(
            "chart => [...chart._fullData.find(trace => trace.name === 'Hermite').y]"
        )
        column = "error_on_manifold" if name == "along" else "error"
        assert shown == pytest.approx(list(rows[column]), rel=1e-6, abs=1e-15)
    assert download(page, "picture").curve.value_counts()["anchors"] == 5


def test_another_problem_is_measured_and_opens_in_explore(page):
    open_page(page)
    page.locator("#accuracy-problem").click()
    page.get_by_role("option", name="Curved path").click()
    expect(page.locator("#accuracy-notes")).to_contain_text("jumps at μ = 1")
    page.locator("#accuracy-method").get_by_text("Whole front").click()
    expect(page.locator("#accuracy-along")).to_contain_text("Distance along the path")
    expect(page.get_by_label("Lowest weight", exact=True)).to_be_disabled()
    page.get_by_role("slider").press("ArrowRight")
    expect(page.locator("#accuracy-count")).to_have_text("21")
    expect(page).to_have_url(re.compile(r"problem=curved&method=arclength&n=21"))
    page.locator("#accuracy-explore").click()
    expect(page.locator("#explore-count")).to_have_text("21")
    expect(page.locator("#explore-compare")).to_be_checked()


def test_the_picture_shows_the_jump_of_the_papers_method(page):
    open_page(page)
    page.locator("#accuracy-picture").get_by_text("Paper's weights").click()
    expect(page.locator("#accuracy-picture-note")).to_contain_text("no curve is drawn across the jump")


def test_a_link_carries_own_formulas(page):
    open_page(page, problem="own", f1="x1 + x2^2/3", f2="x2", variables=2, method="arclength")
    assert hermite_order(page) == pytest.approx(4, abs=0.3)
    expect(page.locator("#accuracy-explore")).to_have_attribute("href", re.compile(r"problem=own&f1=x1.*variables=2"))


@pytest.mark.parametrize(("second", "words"), [("x1 + y", "y"), ("2x1", "do not conflict")])
def test_formulas_with_nothing_to_measure_say_why(page, second, words):
    page.goto("/accuracy?" + urlencode({"problem": "own", "f1": "x1", "f2": second, "n": "1e9"}))
    expect(page.locator("#accuracy-study-message")).to_contain_text(words)
    expect(page.locator(".alert.warning")).to_contain_text("'n' must be a whole number from 2 to 200")
    expect(page.locator(".verdict")).to_have_count(6)


def test_explore_links_to_the_measurements_of_its_problem(page):
    page.goto("/?v=1&problem=problem4&n=12")
    page.locator("main a[href*='/accuracy'][href*='problem4']").click()
    expect(page.locator("#accuracy-count")).to_have_text("12")
    expect(page.locator("#accuracy-problem")).to_have_value("Problem 4")
    expect(page.locator("#convergence")).to_be_in_viewport(ratio=1)
    page.wait_for_function("() => scrollY > 400")
