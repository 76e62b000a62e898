"""Each page opens on a result. .ci/check-install runs this against an installed copy too."""

import re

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


def test_the_navigation_returns_to_a_page_as_it_was_left(page):
    page.goto("/")
    page.get_by_text("Geodesic", exact=True).first.click()
    expect(page).to_have_url(re.compile("scheme=geodesic"))
    left, heading = page.url, page.locator("h1").inner_text()
    page.locator(".nav-link", has_text="Sparse PCA").click()
    expect(page.locator("h1")).not_to_have_text(heading)
    page.locator(".nav-link", has_text="Explore").click()
    expect(page.locator("input[value=geodesic]")).to_be_checked()
    expect(page).to_have_url(left)
    page.click(".brand")
    expect(page.locator("input[value=hermite]")).to_be_checked()
