"""The three questions, several components at once, and scoring new rows."""

import re
from itertools import combinations

import numpy as np
import pytest
from playwright.sync_api import expect

from mpfa.spca.examples import example_table
from tests.browser import sparse_pca_steps as steps
from tests.browser.sparse_pca_steps import NAMES, as_csv, expect_kept, open_tab, visit, wait_for_chart

WINE = example_table("wine")
CORRELATION = np.corrcoef(WINE.values.T)


def recovered(kept):
    """The R² of each of wine's variables on the kept ones."""
    kept = list(kept)
    return np.diag(CORRELATION[:, kept] @ np.linalg.solve(CORRELATION[np.ix_(kept, kept)], CORRELATION[kept]))


def index_r2(kept):
    values, vectors = np.linalg.eigh(CORRELATION)
    weights = vectors[list(kept), -1]
    return values[-1] * weights @ np.linalg.solve(CORRELATION[np.ix_(kept, kept)], weights)


def test_three_answers_stand_side_by_side_and_the_chosen_one_drives_the_charts(page, new_page, server):
    visit(page)
    sizes = page.locator(".spca-answer-size")
    expect(sizes).to_have_text([re.compile(r"\d+ variables")] * 3)
    assert len({round(card.bounding_box()["y"]) for card in page.locator(".spca-answer").all()}) == 1
    expect(page.locator("#spca-goal-variance")).to_have_attribute("aria-pressed", "true")
    expect(page.locator("#spca-front .point").first).to_be_visible()
    offered = int(sizes.nth(1).inner_text().split()[0])

    steps.ask(page, "scores")
    expect_kept(page, offered, 13)
    expect(page.locator("#spca-curve")).to_be_hidden()
    page.fill("#spca-k", "2")
    kept = max(combinations(range(13), 2), key=index_r2)
    steps.expect_bars(page, [WINE.variables[index] for index in kept])
    figures = page.locator("#spca-goal-scores .spca-measure strong")
    expect(page.locator("#spca-sentence")).to_contain_text(f"on held-out rows ({index_r2(kept):.0%} on the rows fitted")
    held_out = re.search(r"\d+%", page.inner_text("#spca-sentence"))[0]
    expect(figures).to_have_text([re.compile("%"), held_out, f"{recovered(kept).mean():.0%}"])
    wait_for_chart(page, "tradeoff", "chart.data.some(trace => trace.name === 'Held-out rows')")

    page.fill("#spca-r2", "60")
    expect_kept(page, 1, 13)
    assert max(index_r2([index]) for index in range(13)) > 0.7
    expect(page).to_have_url(re.compile(r"goal=scores&r2=0\.6$"))
    other = new_page(server.url)
    other.goto(page.url)
    expect_kept(other, 1, 13)
    expect(other.locator("#spca-r2")).to_have_value("60")


def test_the_table_goal_names_each_stand_in_and_fills_every_tab_and_the_report(
    page, new_page, assert_accessible, tmp_path
):
    visit(page, "?example=wine&goal=table&k=3&pin=2&include=ash&exclude=hue&trust=1")
    ash, hue = map(WINE.variables.index, ("ash", "hue"))
    allowed = (kept for kept in combinations(range(13), 3) if ash in kept and hue not in kept)
    kept = list(max(allowed, key=lambda kept: recovered(kept).sum()))
    steps.expect_bars(page, [WINE.variables[index] for index in kept])
    worst = recovered(kept).argmin()
    partner = kept[np.abs(CORRELATION[worst, kept]).argmax()]
    row = [WINE.variables[worst], WINE.variables[partner], f"{CORRELATION[worst, partner]:.2f}".replace("-", "−")]
    row.append(f"{recovered(kept).min():.0%}")
    expect(page.locator("#spca-stand-ins-table .ag-row").first.locator(".ag-cell")).to_have_text(row)
    expect(page.locator("#spca-stand-ins-chart .point")).to_have_count(10)
    assert len(steps.downloaded_rows(page, "stand-ins")) == 10
    for tab, content in (("Compare", ".spca-step .spca-measure"), ("Trust", "#spca-stability .point")):
        open_tab(page, tab)
        expect(page.locator(content).first).to_be_visible()
    assert_accessible(page)
    open_tab(page, "Export")
    expect(page.locator("#spca-code")).to_contain_text("goal='table'")

    reader = steps.open_report(page, new_page, tmp_path)
    expect(reader.locator("h1")).to_have_text(page.inner_text("#spca-sentence"))
    expect(reader.locator("h1")).to_contain_text(f"{recovered(kept).mean():.0%}")
    expect(reader.locator("tr.chosen")).to_contain_text(f"{index_r2(kept):.0%}")
    for chart in ("stand-ins", "scree", "biplot"):
        expect(reader.locator(f"#{chart} .point").first).to_be_visible()


def test_prove_it_narrows_the_band_and_a_cancelled_run_keeps_its_gain(page, upload):
    band = "chart.data.find(trace => trace.fill) ? chart._fullData[0].y.reduce((sum, y) => sum + y) : 0"
    values = np.random.default_rng(0).standard_normal((40, 150)).round(2)
    visit(page, "?example=wine")
    expect(page.locator("#spca-prove")).to_be_hidden()
    upload(page, as_csv([f"v{number}" for number in range(150)], values).encode())
    expect_kept(page, "", 150)
    page.fill("#spca-k", "12")
    wait_for_chart(page, "tradeoff", "chart.data[0].name === 'Could be missing'")
    before = page.locator("#spca-tradeoff .js-plotly-plot").evaluate(f"chart => {band}")
    page.click("#spca-prove")
    wait_for_chart(page, "tradeoff", f"({band}) < argument", before)
    page.click("#spca-proving-cancel")
    expect(page.locator("#spca-prove")).to_be_visible()
    expect(page.locator("#spca-proof-outcome")).to_contain_text("of 100 sizes")
    expect(page).to_have_url(re.compile("proof=12"))
    reached = page.inner_text("#spca-guarantee")
    page.reload()
    expect(page.locator("#spca-guarantee")).to_have_text(reached)
    steps.ask(page, "scores")
    expect(page).not_to_have_url(re.compile("proof="))


def test_the_map_and_the_comparison_keep_one_sign_across_sizes(page, upload):
    names = ["a", "b", "c", "d"]
    matrix = [[1, 0.1, 0.1, -0.8], [0.1, 1, 0.5, -0.3], [0.1, 0.5, 1, -0.3], [-0.8, -0.3, -0.3, 1]]
    scales = np.array([1.05, 1, 1, 1])  # The largest loading is a's with two variables, and d's with four.
    visit(page)
    rows = [[name, *row] for name, row in zip(names, matrix * np.outer(scales, scales), strict=True)]
    upload(page, as_csv(["", *names], rows).encode())
    expect_kept(page, "", 4)
    bar = "chart.data[0].x.length === argument[0] && chart.data[0].x[chart.data[0].y.indexOf('a')] * argument[1] > 0"
    page.fill("#spca-k", "2")
    wait_for_chart(page, "loadings", bar, [2, 1])
    page.click("#spca-pin")
    page.fill("#spca-k", "4")
    wait_for_chart(page, "loadings", bar, [4, -1])
    wait_for_chart(page, "map", "new Set([...chart._fullData[0].z[0]].map(Math.sign)).size === 1")
    open_tab(page, "Compare")
    cells = page.locator("#spca-compared tbody tr").first.locator("td")
    expect(cells).to_have_count(3)
    assert np.prod([float(text) for text in cells.all_text_contents()[1:]]) > 0


def test_the_samples_open_in_two_dimensions_and_components_are_found_together(page):
    visit(page, "?example=wine&k=3&tab=samples")
    expect(page.locator("#spca-scores .ytitle")).to_have_text("Score on component 2")
    expect(page.locator("#spca-scores .legendtext")).to_have_count(3)
    expect(page.locator("#spca-scores .annotation-text").get_by_text("flavanoids")).to_be_visible()

    open_tab(page, "Components")
    expect(page.locator("#spca-joint-list .spca-step")).to_have_count(3)
    page.fill("#spca-sizes", "5, x")
    expect(page.locator("#spca-sizes-fault")).to_contain_text("whole numbers")
    page.fill("#spca-sizes", "6, 4, 2, 1")
    page.get_by_role("switch", name="No variable shared").click()
    expect(page).to_have_url(re.compile("sizes=6&sizes=4&sizes=2&sizes=1&disjoint=1"))
    page.reload()
    expect(page.locator("#spca-count")).to_have_value("4")
    expect(page.locator("#spca-joint-list li")).to_have_count(13)
    assert sorted(page.locator("#spca-joint-list li").all_inner_texts()) == sorted(WINE.variables)
    steps.choose(page, "Show", "1 and 3")
    expect(page.locator("#spca-biplot .ytitle")).to_have_text("Score on component 3")

    rows = {row.pop("variable"): list(row.values()) for row in steps.downloaded_rows(page, "joint-loadings")}
    loadings = np.array([rows[name] for name in WINE.variables], dtype=float)
    sparse, ordinary = page.locator("#spca-scree .js-plotly-plot").evaluate("chart => chart.data.map(bars => bars.y)")
    np.testing.assert_allclose(sparse, np.diag(np.linalg.cholesky(loadings.T @ CORRELATION @ loadings)) ** 2 / 0.13)
    np.testing.assert_allclose(ordinary[:4], np.linalg.eigvalsh(CORRELATION)[::-1][:4] / 0.13)
    assert len(steps.downloaded_rows(page, "joint-scores")) == 178
    page.fill("#spca-sizes", "9")
    expect(page.locator("#spca-joint-message")).to_contain_text("13")


def test_new_rows_are_scored_with_the_centring_and_scaling_of_the_table(page, upload):
    def send(names, rows):
        with page.expect_file_chooser() as chooser:
            page.locator("#spca-new-body .drop-button").click()
        chooser.value.set_files({"name": "new.csv", "mimeType": "text/csv", "buffer": as_csv(names, rows).encode()})

    values, new = steps.measurements(), steps.measurements(rows=12, seed=1) + 3
    visit(page, "?example=wine&goal=scores")
    upload(page, as_csv(NAMES, values).encode())
    steps.expect_subject(page, "table.csv")
    page.fill("#spca-k", "2")
    open_tab(page, "New rows")
    expect(page.locator("#spca-needed li")).to_have_count(2)
    needed = page.locator("#spca-needed li").all_inner_texts()
    columns = [NAMES.index(name) for name in needed]
    send([needed[0], "other"], new[:, columns])
    expect(page.locator("#spca-scored .alert")).to_contain_text(needed[1])
    send(needed[::-1], new[:, columns[::-1]])
    expect(page.locator("#spca-scored")).to_contain_text("new.csv: 12 rows scored")
    steps.expect_subject(page, "table.csv")

    expect(page).to_have_url(re.compile(r"new=\w{32}"))
    page.reload()
    scores = [float(list(row.values())[-1]) for row in steps.downloaded_rows(page, "new-scores")]
    page.click("#spca-delete-new")
    expect(page.locator("#spca-scored")).to_contain_text("will appear here")
    open_tab(page, "Export")
    loadings = {row["variable"]: float(row["component_1"]) for row in steps.downloaded_rows(page, "loadings")}
    standard = (new - values.mean(axis=0)) / values.std(axis=0, ddof=1)
    assert scores == pytest.approx(standard @ [loadings.get(name, 0) for name in NAMES])
