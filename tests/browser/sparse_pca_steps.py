"""Tables and steps that the tests of the Sparse PCA page share."""

import csv
import io
from itertools import combinations

import numpy as np
from playwright.sync_api import expect

NAMES = ["height", "weight", "reach", "age", "income", "luck"]


def measurements(rows=40, seed=0):
    """Six variables, of which the first three move together."""
    generator = np.random.default_rng(seed)
    shared = generator.standard_normal((rows, 1)) * [3, 2.5, -2, 0.8, 0.4, 0]
    return np.round(20 + shared + generator.standard_normal((rows, 6)), 2)


def as_csv(header, rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows([header, *rows])
    return text.getvalue()


def best(values, size, names=NAMES):
    """The best variables of this size, and their share of the first principal component, by trying every subset."""
    correlation = np.corrcoef(values.T)
    variances = {
        subset: np.linalg.eigvalsh(correlation[np.ix_(subset, subset)])[-1]
        for subset in combinations(range(len(correlation)), size)
    }
    subset = max(variances, key=variances.get)
    return {names[index] for index in subset}, variances[subset] / np.linalg.eigvalsh(correlation)[-1]


def visit(page, query="?example=wine"):
    page.goto(f"/sparse-pca{query}")
    expect(page.locator("#spca-sentence")).to_contain_text("variable")


def expect_subject(page, words):
    expect(page.locator("#spca-subject")).to_have_text(words)


def expect_kept(page, size, count):
    expect(page.locator("#spca-sentence")).to_contain_text(f"{size} of {count:,} variable")


def ask(page, goal):
    page.click(f"#spca-goal-{goal}")
    expect(page.locator(f"#spca-goal-{goal}")).to_have_attribute("aria-pressed", "true")


def open_report(page, new_page, directory):
    """The downloaded report, in a browser without a network."""
    download(page, "#spca-report").save_as(path := directory / "report.html")
    reader = new_page(None)
    reader.context.set_offline(True)
    reader.goto(path.as_uri())
    return reader


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def choose(page, label, option):
    page.get_by_role("textbox", name=label, exact=True).click()
    page.get_by_role("option", name=option, exact=True).click()


def pick_name(page, picker, name):
    page.locator(f"#spca-{picker}").fill(name)
    page.get_by_role("option", name=name, exact=True).click()
    page.keyboard.press("Escape")


def wait_for_chart(page, name, condition, argument=None):
    """`condition` is JavaScript about `chart` and `argument`."""
    chart = f"document.querySelector('#spca-{name} .js-plotly-plot')"
    script = f"argument => {{ const chart = {chart}; return chart?.data?.length && ({condition}); }}"
    page.wait_for_function(script, arg=argument)


def expect_bars(page, names):
    wait_for_chart(page, "loadings", "String([...chart.data[0].y].sort()) === String(argument)", sorted(names))


def click_chart(page, name, x, y):
    """Click where these values lie on the axes."""
    area = page.locator(f"#spca-{name} .nsewdrag")
    across, up = page.locator(f"#spca-{name} .js-plotly-plot").evaluate(
        "(chart, [x, y]) => [chart._fullLayout.xaxis.l2p(x), chart._fullLayout.yaxis.l2p(y)]", [x, y]
    )
    area.click(position={"x": across, "y": up}, force=True)


def download(page, selector):
    with page.expect_download() as started:
        page.locator(selector).click()
    return started.value


def downloaded_rows(page, name):
    text = download(page, f"#spca-get-{name}").path().read_text(encoding="utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))
