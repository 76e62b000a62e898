"""Explore in Chromium against gunicorn: the time from an input to the redrawn charts, and what travels for it."""

import shutil
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import partial
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from benchmarks.server import Server

PROBLEMS = ("curved", "problem3", "problem4", "problem6")
REPEATS = 5
DRAG_SECONDS = 2
DRAG_PIXELS = 100
SETTLING_MILLISECONDS = 500
"""A new chart is fitted to its box a moment later, and that redraw must not stop the clock."""

# Starts the clock at the next key or click, and stops it one frame after both charts, or both markers, have changed.
# A second reading, a frame later, includes the painting, which without a graphics card is slow in 3D.
_ARM = """redraws => {
  performance.clearResourceTimings();
  const input = new Promise((done) => {
    for (const type of ["keydown", "click"])
      addEventListener(type, (event) => done(event.timeStamp), { once: true, capture: true });
  });
  const changed = ["path", "front"].map((name) => new Promise((done) => {
    if (redraws) document.querySelector(`#explore-${name} .js-plotly-plot`).addEventListener("drawn", done);
    else new MutationObserver(done).observe(document.getElementById(`explore-${name}-marker`), { attributes: true });
  }));
  window.elapsed = Promise.all([input, ...changed]).then(async ([started]) => {
    const frame = () => new Promise(requestAnimationFrame).then(() => performance.now() - started);
    return [await frame(), await frame()];
  });
}"""
_COUNT_REDRAWS = """() => {
  window.redraws = 0;
  document.querySelector("#explore-front .js-plotly-plot").addEventListener("drawn", () => window.redraws++);
}"""
_TRANSFERRED = "() => performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)"
_REQUESTS = """() => performance.getEntriesByType("resource")
  .map((entry) => [entry.responseStart - entry.requestStart, entry.decodedBodySize, entry.encodedBodySize])"""


@dataclass(frozen=True)
class Measurement:
    milliseconds: float
    painted_milliseconds: float
    server_milliseconds: float
    kilobytes: float
    compressed_kilobytes: float
    requests: int


def measure(page: Page, action: Callable[[], None], redraws: bool = True) -> Measurement:
    page.evaluate(_ARM, redraws)
    action()
    redrawn, painted = page.evaluate("window.elapsed")
    page.wait_for_timeout(300)  # A request that comes late counts too.
    requests = page.evaluate(_REQUESTS)
    server, size, compressed = (sum(request[column] for request in requests) for column in range(3))
    return Measurement(redrawn, painted, server, size / 1000, compressed / 1000, len(requests))


def visit(page: Page, address: str) -> None:
    page.goto(address)
    page.locator("#explore-path-marker").wait_for()
    page.wait_for_load_state("networkidle")
    page.wait_for_timeout(SETTLING_MILLISECONDS)


def measure_problem(page: Page, address: str) -> list[tuple[str, Measurement]]:
    visit(page, address)
    anchors, scrubber = (page.get_by_role("slider", name=name) for name in ("Anchors", "Position along the front"))
    schemes = [page.locator("#explore-scheme").get_by_text(name) for name in ("Geodesic", "Blended", "Hermite")]
    more, fewer = partial(anchors.press, "ArrowRight"), partial(anchors.press, "ArrowLeft")
    actions: list[tuple[str, Callable[[], None]]] = [
        *[("New N, from 51 up", more)] * REPEATS,
        *[("Cached N, seen in this tab", fewer)] * REPEATS,
        *(("New scheme", scheme.click) for scheme in schemes[:2]),
        ("Cached scheme, seen in this tab", schemes[2].click),
        ("N = 200", partial(anchors.press, "End")),
        ("All schemes, N = 200", page.get_by_role("switch", name="All schemes").click),
    ]
    found = [(name, measure(page, action)) for name, action in actions]
    scrub = partial(scrubber.press, "ArrowRight")
    found += [("Scrubbing", measure(page, scrub, redraws=False)) for _ in range(REPEATS)]
    visit(page, address)
    return found + [("Cached N, from the server", measure(page, more)) for _ in range(REPEATS)]


def redraws_in_a_drag(page: Page, address: str) -> float:
    """New curves a second while the slider is dragged through values that are in no cache."""
    visit(page, address)
    box = page.get_by_role("slider", name="Anchors").bounding_box()
    assert box is not None
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.evaluate(_COUNT_REDRAWS)
    started = time.monotonic()
    while (share := (time.monotonic() - started) / DRAG_SECONDS) < 1:
        page.mouse.move(x + DRAG_PIXELS * share, y)
    redraws = page.evaluate("window.redraws")
    page.mouse.up()
    return redraws / DRAG_SECONDS


def main() -> None:
    rows: dict[str, list[Measurement]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as directory, Server(Path(directory)) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-browser"),
            args=["--disable-background-networking", "--enable-unsafe-swiftshader"],
        )
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(120_000)  # Without a graphics card, the first 3D chart is slow on a busy machine.
        visit(page, server.url)
        first_visit, drags = page.evaluate(_TRANSFERRED), []
        for address in (f"{server.url}/?v=1&problem={problem}&n=50" for problem in PROBLEMS):
            for name, measurement in measure_problem(page, address):
                rows[name].append(measurement)
            drags.append(redraws_in_a_drag(page, address))
    print(
        f"Medians over {', '.join(PROBLEMS)}; sizes and requests are the largest. Server time is to the first byte.\n"
    )
    print("| Input | Redrawn (ms) | Painted (ms) | Server (ms) | Response (kB) | Compressed (kB) | Requests |")
    print("|---|---|---|---|---|---|---|")
    for name, measurements in rows.items():
        columns = list(zip(*map(astuple, measurements), strict=True))
        cells = [*map(statistics.median, columns[:3]), *map(max, columns[3:])]
        print(f"| {name} | {' | '.join(f'{cell:.0f}' for cell in cells)} |")
    print(f"\nDuring a drag of N the curve is redrawn {statistics.median(drags):.1f} times a second.")
    print(f"The first visit to Explore transfers {first_visit / 1e6:.2f} MB.")


if __name__ == "__main__":
    main()
