"""What a visitor of Explore does and reads."""

import re

from playwright.sync_api import expect

CHARTS = ("path", "front")
PLOT = "document.querySelector('#explore-{} .js-plotly-plot')"
SCENE = f"{PLOT.format('path')}._fullLayout.scene._scene"
CAMERA = f"({{...{SCENE}.getCamera().eye, zoom: {SCENE}.glplot.getAspectratio().x}})"


def visit(page, query=""):
    page.goto(f"/{query}")
    wait_for_charts(page)


def wait_for_charts(page):
    for chart in CHARTS:
        expect(page.locator(f"#explore-{chart}-marker")).to_be_visible()
    expect(page.locator("#explore-latex-f2 math").first).to_be_visible()


def frames(page):
    page.evaluate("async () => { for (let i = 0; i < 5; i++) await new Promise(requestAnimationFrame); }")


def marker(page, chart):
    frames(page)
    box = page.locator(f"#explore-{chart}-marker").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def numbers(text):
    return [float(number) for number in re.findall(r"-?\d+\.?\d*", text.replace("−", "-"))]


def readout(page, name):
    return numbers(page.locator(f"#explore-value-{name}").inner_text())


def scrubber(page):
    return page.get_by_role("slider", name="Position along the front")


def position(page):
    return float(scrubber(page).get_attribute("aria-valuenow"))


def anchors_drawn(page, count):
    for chart in CHARTS:
        trace = f"{PLOT.format(chart)}._fullData.find(trace => trace.name === 'Anchors')"
        page.wait_for_function(f"() => {trace}?.x.length === {count}")


def choose_problem(page, title):
    page.get_by_role("textbox", name="Problem").click()
    page.get_by_role("option", name=title).first.click()


def type_formula(page, name, text):
    page.locator(f"#explore-{name}").fill(text)
    page.locator(f"#explore-{name}").press("Enter")


def drag(page, start, shift):
    page.mouse.move(*start)
    page.mouse.down()
    for share in (0.25, 0.5, 0.75, 1):
        page.mouse.move(start[0] + share * shift[0], start[1] + share * shift[1])
        frames(page)
    page.mouse.up()
