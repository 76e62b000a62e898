"""Each page opens on a result. .ci/check-install runs this against an installed copy too."""

import pytest
from playwright.sync_api import expect

PAGES = ["Explore", "Sparse PCA", "Accuracy", "Learn"]


@pytest.mark.parametrize("name", PAGES)
def test_the_page_opens_styled_and_with_a_chart(page, name):
    page.goto("/404")
    links = page.locator(".header nav").get_by_role("link")
    expect(links).to_have_text(PAGES)
    links.nth(PAGES.index(name)).click()
    expect(page.locator(".nav-link[aria-current=page]")).to_have_text(name)
    page.wait_for_function("() => [...document.querySelectorAll('.js-plotly-plot')].some(chart => chart.data?.length)")
    expect(page.locator(".header")).to_have_css("position", "sticky")
    expect(page.locator(".status.failed")).to_have_count(0)
    assert page.request.get(page.url).status == 200
