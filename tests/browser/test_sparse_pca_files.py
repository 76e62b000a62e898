"""Users' files on the Sparse PCA page."""

import io
import re

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

from benchmarks.server import Server
from tests.browser import sparse_pca_steps as steps
from tests.browser.sparse_pca_steps import NAMES, as_csv, best, expect_kept, expect_subject, open_tab, visit

VALUES = steps.measurements()


def expect_result_of(page, values, names=NAMES):
    page.fill("#spca-k", "2")
    kept, share = best(values, 2, names)
    expect(page.locator("#spca-sentence")).to_contain_text(f"2 of {len(names)} variables keep {share:.0%} of")
    steps.expect_bars(page, kept)


def test_khan_gives_a_named_component_in_small_updates(page, upload, shared_data):
    path = shared_data("khan.csv")
    visit(page)
    answers = []
    page.on("response", lambda response: answers.append(response) if "_dash-update" in response.url else None)
    upload(page, path)
    expect_subject(page, "khan.csv")
    page.fill("#spca-k", "10")
    expect_kept(page, 10, 2308)
    expect(page.locator(".ag-row [col-id=name]")).to_have_text([re.compile(r"gene\d+")] * 10)
    steps.wait_for_chart(page, "map", "chart.data[0].x.length === 100")
    steps.wait_for_chart(page, "sphere", "chart.data.at(-1).meta?.places.length === 100")
    assert max(len(answer.body()) for answer in answers if answer.status == 200) < 200_000


def test_a_german_csv_is_read_and_its_columns_can_be_changed(page, upload):
    names = ["Größe", "Gewicht", "Länge", "Alter", "Einkünfte", "Glück"]
    rows = [
        [number + 1, *(f"{value:.2f}".replace(".", ",") for value in row), "ab"[number % 2]]
        for number, row in enumerate(VALUES)
    ]
    visit(page)
    upload(page, as_csv(["ID", *names, "Sorte"], rows, delimiter=";").encode("cp1252"), "Maße.csv")
    expect_subject(page, "Maße.csv")
    expect(page.locator("#spca-summary")).to_have_text("40 samples, 6 variables; 'Sorte' is a label.")
    page.click("#spca-preview-toggle")
    expect(page.locator(".spca-first-rows .spca-role")).to_have_text(["row names", *["variable"] * 6, "label"])
    expect_result_of(page, VALUES, names)
    page.get_by_role("button", name="Use Größe as a variable").click()
    expect(page.locator("#spca-sentence")).to_contain_text("of 5 variables")
    expect_result_of(page, VALUES[:, 1:], names[1:])
    steps.pick_name(page, "use", "ID")
    expect(page.locator("#spca-sentence")).to_contain_text("of 6 variables")
    expect(page).to_have_url(re.compile("use=ID&skip=Gr"))


def test_a_workbook_offers_its_sheets(page, upload):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for sheet, title, count in ((book.active, "All", 6), (book.create_sheet(), "Some", 4)):
        sheet.title = title
        for row in (NAMES, *VALUES.tolist()):
            sheet.append(row[-count:])
    book.save(content)
    visit(page)
    upload(page, content.getvalue(), "book.xlsx")
    expect_subject(page, "book.xlsx")
    expect_result_of(page, VALUES)
    page.click("#spca-preview-toggle")
    steps.choose(page, "Sheet", "Some")
    expect(page).to_have_url(re.compile("sheet=Some"))
    page.reload()
    expect_subject(page, "book.xlsx")
    expect_result_of(page, VALUES[:, -4:], NAMES[-4:])


def test_pasted_cells_can_be_transposed_completed_and_left_unscaled(page):
    rows = [[name, *column] for name, column in zip(NAMES, VALUES.T.tolist(), strict=True)]
    rows[0][1] = "NA"
    visit(page)
    page.evaluate(
        """text => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }""",
        as_csv(["name", *(f"s{number}" for number in range(40))], rows, delimiter="\t"),
    )
    expect_subject(page, "Pasted cells")
    page.click("#spca-preview-toggle")
    steps.choose(page, "Variables are in", "Rows")
    expect(page.locator("#spca-summary")).to_have_text("40 samples, 6 variables; 1 cell filled.")
    steps.choose(page, "Missing cells", "Drop the row")
    expect(page.locator("#spca-summary")).to_have_text("39 samples, 6 variables; 1 row dropped.")
    expect(page).to_have_url(re.compile("missing=drop"))
    expect_result_of(page, VALUES[1:])
    page.fill("#spca-k", "1")
    steps.choose(page, "Scaling", "Own units")
    covariance = np.cov(VALUES[1:].T)
    share = covariance.diagonal().max() / np.linalg.eigvalsh(covariance)[-1]
    expect(page.locator("#spca-sentence")).to_contain_text(f"1 of 6 variables keeps {share:.0%} of")


def test_a_bad_file_leaves_the_last_result_working_and_offers_the_remedy(page, upload):
    visit(page, "?example=wine&k=3")
    upload(page, bytes(range(256)) * 4, "photo.csv")
    expect(page.locator("#spca-unread")).to_contain_text("photo.csv: This is not a table")
    page.fill("#spca-k", "5")
    expect(page.locator(".ag-row")).to_have_count(5)
    expect(page).to_have_url(re.compile("example=wine&k=5$"))

    rows = VALUES.tolist()
    rows[7][5] = "oops"
    upload(page, as_csv(NAMES, rows).encode())
    expect(page.locator("#spca-unread")).to_contain_text("'oops' in row 9, column 'luck'")
    expect_subject(page, "Wine")
    page.get_by_role("button", name="Leave out 'luck'").click()
    expect_subject(page, "table.csv")
    expect(page.locator("#spca-unread")).to_be_empty()
    expect_result_of(page, VALUES[:, :5], NAMES[:5])

    upload(page, b"a,b\n1,2\n1,2\n1,2\n", "flat.csv")
    expect(page.locator("#spca-message")).to_contain_text("Every column is constant")
    expect_subject(page, "table.csv")


def test_an_ambiguous_file_shows_the_control_that_settles_it(page, upload):
    visit(page)
    upload(page, b"a\tb\n1,234\t2,345\n3,456\t1,500\n2,750\t9,125\n")
    expect(page.locator("#spca-unread")).to_contain_text("could mean")
    expect(page.locator("#spca-decimal")).to_have_attribute("aria-invalid", "true")
    steps.choose(page, "Decimal mark", "Comma")
    expect_subject(page, "table.csv")


def test_oversized_files_are_refused_in_the_page(new_page, upload, tmp_path):
    with Server(tmp_path, MPFA_MAX_FILE_MB="1", MPFA_MAX_CELLS="5000") as server:
        page = new_page(server.url)
        visit(page)
        upload(page, b"1,2\n" * 300_000, "huge.csv")
        expect(page.locator(".drop-message")).to_contain_text("huge.csv is 1.2 MB, over the limit of 1 MB")
        upload(page, b"1,2\n3,5\n" * 3000, "long.csv")
        expect(page.locator("#spca-unread")).to_contain_text("the limit is 5,000")
        expect_subject(page, "Wine")
        page.close()


def test_a_deleted_upload_is_gone_and_its_link_says_so(page, upload):
    visit(page)
    upload(page, as_csv(NAMES, steps.measurements(seed=5)).encode(), "private.csv")
    expect(page).to_have_url(re.compile("file="))
    link = page.url
    page.click("#spca-delete")
    expect(page.locator("#spca-deleted")).to_contain_text("private.csv")
    expect_subject(page, "Breast cancer")
    for address in (link, "/sparse-pca?file=../x"):
        page.goto(address)
        expect(page.locator("#spca-link-notes")).to_contain_text("This upload has expired or was deleted")
        expect_subject(page, "Breast cancer")


def test_names_stay_text_in_charts_tables_exports_and_the_offline_report(page, new_page, upload, tmp_path):
    hostile = ["<img src=x>", "=1+1", "</script><b>%{x}"]
    rows = [[*row, hostile[number % 2]] for number, row in enumerate(VALUES)]
    visit(page)
    upload(page, as_csv([*hostile, *NAMES[3:], "<i>group"], rows).encode(), "<u>names.csv")
    expect_subject(page, "<u>names.csv")
    page.fill("#spca-k", "3")
    page.click("#spca-preview-toggle")
    for selector in ("#spca-loadings .ytick", "#spca-map .ytick", ".ag-cell", ".spca-first-rows .spca-name"):
        for name in hostile:
            expect(page.locator(selector).get_by_text(name, exact=True)).to_have_count(1)
    open_tab(page, "Samples")
    expect(page.locator("#spca-scores .legendtext")).to_have_text(hostile[:2])
    expect(page.locator("#spca-scores .annotation-text").get_by_text(hostile[2], exact=True)).to_have_count(1)
    open_tab(page, "Compare")
    expect(page.locator("#spca-steps .spca-chips").get_by_text(hostile[0])).to_be_visible()
    open_tab(page, "Trust")
    page.click("#spca-run-checks")
    expect(page.locator("#spca-stability .ytick").get_by_text(hostile[0])).to_be_visible()
    expect(page.locator("main :is(img, u, i, b)")).to_have_count(0)

    open_tab(page, "Export")
    assert {row["variable"] for row in steps.downloaded_rows(page, "loadings")} == {hostile[0], "'=1+1", hostile[2]}
    assert steps.downloaded_rows(page, "scores")[1]["<i>group"] == "'=1+1"
    report = steps.download(page, "#spca-get-report")
    assert report.suggested_filename == "u-names-report-3.html"
    report.save_as(path := tmp_path / "report.html")
    assert re.search(r"file=(\w+)", page.url)[1] not in path.read_text(encoding="utf-8")

    reader = new_page(None)
    reader.context.set_offline(True)
    reader.goto(path.as_uri())
    expect(reader.locator("h1")).to_have_text(page.inner_text("#spca-sentence"))
    expect(reader.locator(".js-plotly-plot")).to_have_count(8)
    for selector in ("#loadings .ytick", "td"):
        for name in hostile:
            expect(reader.locator(selector).get_by_text(name, exact=True)).to_have_count(1)
    expect(reader.locator("main :is(img, u, i, b)")).to_have_count(0)
    expect(reader.locator("main")).to_contain_text("centred and scaled to unit variance")


@pytest.mark.parametrize(("content", "count"), [(b"a\n1\n2\n4\n", 1), (b"a,b,c\n1,2,3\n2,5,1\n", 3)])
def test_the_smallest_tables_fill_every_tab(page, upload, content, count):
    visit(page)
    upload(page, content)
    expect_kept(page, count, count)
    for tab in ("Compare", "Samples", "Trust", "Components", "New", "Export"):
        open_tab(page, tab)
        for view in (tab.lower(), "joint") if tab == "Components" else (tab.lower(),):
            expect(page.locator(f"#spca-{view}-body:visible, #spca-{view}-notice .alert")).to_be_visible()
    for goal in ("scores", "table", "variance"):
        steps.ask(page, goal)
    expect(page.locator(".status.failed")).to_have_count(0)
    assert steps.download(page, "#spca-report").suggested_filename == f"table-report-{count}.html"


def test_settings_too_long_for_a_query_survive_a_reload(page, upload):
    visit(page)
    upload(page, as_csv([f"{name}{'é' * 1500}" for name in NAMES], VALUES).encode())
    expect_subject(page, "table.csv")
    page.click("#spca-preview-toggle")
    page.locator("button.spca-role").first.click()
    expect(page).to_have_url(re.compile("#v=1.*skip=height"))
    page.reload()
    expect(page.locator("#spca-sentence")).to_contain_text("of 5 variables")
