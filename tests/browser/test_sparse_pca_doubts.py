"""Warnings about a table, their remedies, and the controls that do the same by hand."""

import re

import numpy as np
from playwright.sync_api import expect

from tests.browser import sparse_pca_steps as steps
from tests.browser.sparse_pca_steps import NAMES, as_csv, expect_kept, expect_subject, visit

VALUES = steps.measurements()


def test_warnings_stand_beside_the_answer_and_a_button_applies_or_undoes_the_remedy(page, upload, assert_accessible):
    warnings = page.locator("#spca-warnings .alert")
    visit(page)
    expect(warnings).to_have_count(0)
    values = np.column_stack([VALUES, 1.8 * VALUES[:, 0] + 32])
    values[[3, 11, 20], 5] = -999
    upload(page, as_csv([*NAMES, "<b>copy"], values).encode())
    expect_subject(page, "table.csv")
    page.fill("#spca-k", "2")
    steps.expect_bars(page, ["height", "&lt;b&gt;copy"])
    expect(warnings).to_have_text([re.compile("<b>copy"), re.compile("-999")])
    assert_accessible(page)

    warnings.first.get_by_role("button").click()
    expect_kept(page, "", 6)
    expect(warnings).to_have_text([re.compile("-999")])
    warnings.first.get_by_role("button").click()
    expect(page.locator("#spca-summary")).to_contain_text("3 cells filled")
    expect(warnings).to_have_count(0)
    expect(page).to_have_url(re.compile("missing_codes=.*-999.*&skip="))
    page.click("#spca-undo")
    expect(warnings).to_have_text([re.compile("-999")])


def test_counts_are_transformed_by_the_remedy_and_the_report_keeps_both(page, new_page, upload, tmp_path):
    generator = np.random.default_rng(0)
    counts = generator.poisson(np.outer(generator.lognormal(0, 0.9, 30), generator.lognormal(5, 1, 24)))
    visit(page)
    upload(page, as_csv([f"gene{number}" for number in range(24)], counts).encode())
    warning = page.locator("#spca-warnings .alert", has_text="count")
    words = warning.locator("p").inner_text()
    expect(steps.open_report(page, new_page, tmp_path).locator("main")).to_contain_text(words)
    warning.get_by_role("button").click()
    expect_subject(page, "table.csv · log-ratios")
    expect(warning).to_have_count(0)
    page.click("#spca-preview-toggle")
    steps.choose(page, "Scaling", "Pareto")
    expect(page).to_have_url(re.compile("scale=pareto&transform=clr"))
    page.reload()
    expect_subject(page, "table.csv · log-ratios · Pareto scaled")
    expect(steps.open_report(page, new_page, tmp_path).locator("main")).to_contain_text(
        re.compile("log-ratios.*square root")
    )


def test_a_long_table_is_pivoted_and_its_codes_declared_by_the_controls(page, upload):
    rows = [[f"s{row}", name, value] for row in range(40) for name, value in zip(NAMES, VALUES[row], strict=True)]
    rows[0][2] = 77
    visit(page)
    upload(page, as_csv(["who", "what", "amount"], rows).encode())
    expect_subject(page, "table.csv")
    page.click("#spca-preview-toggle")
    page.get_by_text("sample columns and long tables").click()
    for name in ("who", "what", "amount"):
        steps.pick_name(page, "pivot", name)
    expect(page.locator("#spca-summary")).to_have_text("40 samples, 6 variables.")
    page.get_by_text("Codes, detection limits").click()
    page.fill("#spca-missing_codes", "77")
    page.keyboard.press("Enter")
    expect(page.locator("#spca-summary")).to_contain_text("1 cell filled")
    steps.choose(page, "Missing cells", "Predict from others")
    expect_subject(page, "table.csv · gaps predicted")
    expect(page).to_have_url(re.compile("pivot=who&pivot=what&pivot=amount&missing_codes=77&fill=low-rank"))
