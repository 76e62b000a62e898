"""Explore with limits, picks and the proof."""

import re
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.explore_steps import PLOT, choose_problem, readout, scrubber, type_formula, visit


def choose(page, control, title):
    page.locator(f"#explore-{control}").click()
    page.get_by_role("option", name=title).click()


def test_a_problem_typed_in_its_own_terms_is_traced_and_shared(page, new_page, server):
    visit(page, "?v=1&problem=own")
    type_formula(page, "f1", "2width + 2depth")
    type_formula(page, "f2", "width*depth")
    expect(page.locator("#explore-space input[value=euclidean]")).to_be_checked()
    choose(page, "goal2", "Maximise")
    type_formula(page, "name2", "<i>area")
    type_formula(page, "where", "width in [1, 2]; dpeth in [1, 5]")
    expect(page.locator("#explore-message")).to_contain_text("perhaps you meant depth")
    expect(page.locator("#explore-where")).to_have_attribute("aria-invalid", "true")
    type_formula(page, "where", "width in [1, 2]; depth in [1, 5]")
    expect(page.locator("#explore-front")).to_contain_text("<i>area (higher is better)")
    expect(page.locator("#explore-legend")).to_contain_text("Allowed")
    scrubber(page).press("End")
    expect(page.locator("#explore-binding")).to_have_text("At the limits depth ≤ 5; width ≤ 2")
    page.wait_for_url(re.compile("where=.*at=100"))

    friend = new_page(server.url)
    visit(friend, f"?{urlsplit(page.url).query}")
    assert readout(friend, "x") + readout(friend, "f2") == [5, 2, 10]
    friend.click("#explore-accuracy")
    expect(friend.locator("#accuracy-notes")).to_contain_text("whole-front method is used")


def test_a_gallery_problem_is_proven_and_its_points_are_picked(page, assert_accessible, assert_fits_phone):
    visit(page, "?v=1&problem=problem2")
    choose_problem(page, "Binh-Korn The path meets a bound")
    expect(page.locator("#explore-label-x")).to_have_text("Point (x, y)")
    expect(page.locator("#explore-proof")).to_have_text("Proven complete, to 0.1%.")
    choose(page, "pick", "The knee")
    expect(page.locator("#explore-exchange")).to_contain_text("costs 2.96 in f₁")  # The ranges are 136 and 46.
    choose(page, "pick", "Best f₁, for a limit")
    page.locator("#explore-target").fill("5")
    expect(page.locator("#explore-value-x")).to_have_text("(4.00, 3.00)")
    expect(page.locator("#explore-binding")).to_have_text("At the limit y ≤ 3")
    page.wait_for_url(re.compile(r"problem=binh-korn&pick=f1&target=5\.0$"))
    page.reload()
    expect(page.locator("#explore-value-f1")).to_have_text("100.00")
    assert_accessible(page)
    page.locator("#explore-target").fill("1")
    expect(page.locator("#explore-exchange")).to_contain_text("Its best is 4")
    scrubber(page).press("Home")
    expect(page.locator("#explore-pick")).to_have_value("By hand")
    page.wait_for_url(re.compile("problem=binh-korn&at=0$"))
    assert_fits_phone(page)


def test_a_piece_that_only_the_proof_finds_is_drawn(page):
    well = "x^2%2By^2-3exp(-4e5((x-1.3)^2%2B(y%2B0.7)^2))"
    visit(page, f"?v=1&problem=own&space=euclidean&variables=0&f1={well}&f2=(x-2)^2%2By^2&where=x,y in [-3,3]&at=0")
    expect(page.locator("#explore-proof")).to_contain_text("The proof found a piece")
    expect(page.locator("#explore-value-f1")).to_have_text("−0.820")
    assert readout(page, "x") == pytest.approx([1.3, -0.7], abs=0.01)
    assert page.evaluate(f"{PLOT.format('front')}.layout.xaxis.range[0]") < -0.82
    type_formula(page, "where", "")
    expect(page.locator("#explore-proof")).to_contain_text("Not proven complete: x has no lower bound")
