"""The pictures of limits, against the areas and equations of the shapes that were typed."""

import numpy as np
import plotly.graph_objects as go
import pytest

import mpfa
from mpfa.figures.front import attainable, objective_figure
from mpfa.figures.path import front_view, path_backdrop
from mpfa.figures.space import Colouring
from tests.figures.test_figures import named, rows_of, unpacked


def picture(first, second, where, manifold=None, **options):
    front = mpfa.trace(mpfa.formula_problem(first, second, manifold, where=where, **options), anchors=12)
    view = front_view(front)
    go.Figure(path_backdrop(front, view, Colouring("first", lambda points: points[:, 0])))
    return front, path_backdrop(front, view)


def allowed_mesh(chart):
    """The vertices of the allowed surface, and its area."""
    (mesh,) = (trace for trace in chart["data"] if trace.get("name") == "Allowed")
    first, second, third = (rows_of(mesh)[unpacked(mesh[corner]).astype(int)] for corner in "ijk")
    return rows_of(mesh), np.linalg.norm(np.cross(second - first, third - first), axis=1).sum() / 2


def test_a_region_with_a_hole_has_its_area_and_contours_of_both_objectives():
    front, chart = picture("(x + 2)^2 + y^2", "(x - 2)^2 + (y - 1)^2", "x^2 + y^2 >= 1; x in [-3, 3]; y in [-2, 2]")
    x, y = named(chart, "Allowed").T
    assert abs(np.trapezoid(y, x)) == pytest.approx(24 - np.pi, rel=1e-3)
    for name, centre in (("Equal f₁", [-2, 0]), ("Equal f₂", [2, 1])):
        radii = np.linalg.norm(named(chart, name) - centre, axis=1)
        assert np.nanmax(np.abs(np.diff(radii))) < 0.01 < np.nanmax(radii) - np.nanmin(radii)
    assert np.linalg.norm(named(chart, "Corners"), axis=1) == pytest.approx([1] * len(front.corners), abs=1e-6)


def test_a_torus_is_drawn_whole_and_to_scale():
    _, chart = picture(
        "(x - 3)^2 + y^2 + (z - 1)^2", "(x - 2)^2 + (y - 2)^2 + z^2", "(sqrt(x^2+y^2) - 2)^2 + z^2 = 0.25"
    )
    (x, y, z), area = allowed_mesh(chart)[0].T, allowed_mesh(chart)[1]
    assert np.hypot(np.hypot(x, y) - 2, z) == pytest.approx(0.5, abs=2e-3)
    assert area == pytest.approx(4 * np.pi**2, rel=0.02)
    sides = chart["layout"]["scene"]["aspectratio"]
    assert sides["x"] / sides["z"] == pytest.approx(5, rel=0.05)


def test_a_plane_is_cut_down_to_its_triangle():
    _, chart = picture("a^2 + 2b^2 + 4c^2", "-a - 2b - 5c", "a + b + c = 1; a, b, c >= 0")
    assert allowed_mesh(chart)[1] == pytest.approx(np.sqrt(3) / 2, rel=0.01)


def test_a_cap_of_the_sphere_has_its_area():
    front, chart = picture("x1", "x2", "x3 >= 0.45", "sphere:3")
    vertices, area = allowed_mesh(chart)
    radius = np.linalg.norm(vertices, axis=1).max()
    assert area / radius**2 == pytest.approx(2 * np.pi * 0.55, rel=0.01)
    assert np.linalg.norm(attainable(front), axis=1).max() <= np.sqrt(1 - 0.45**2) + 1e-9


def test_one_variable_has_its_interval_and_a_maximised_objective_its_sign():
    front, chart = picture("x^2", "4 - (x - 2)^2", "0.5 <= x <= 4", maximize=(False, True), names=("cost", "<b>"))
    band, graph = named(chart, "Allowed")[:, 0], named(chart, "<b>, scaled")
    assert [np.nanmin(band), np.nanmax(band)] == pytest.approx([0.5, 4], abs=0.01)
    assert graph[np.nanargmax(graph[:, 1]), 0] == pytest.approx(2, abs=0.01)
    scores = objective_figure(front)
    up = scores["layout"]["yaxis"]
    assert up["title"]["text"] == "&lt;b&gt; (higher is better)"
    assert up["range"][0] < 1.75 < 4 < up["range"][1]
    cost, gain = named(scores, "Attainable").T
    assert gain == pytest.approx(4 - (np.sqrt(cost) - 2) ** 2, abs=1e-4)


def test_many_variables_of_which_one_moves_are_shown_in_a_slice():
    _, chart = picture("x3", "(1 - x3)^2 + x1 + x2 + x4 + x5", "x1..x5 in [0, 1]")
    assert [chart["layout"][axis]["title"]["text"] for axis in ("xaxis", "yaxis")] == ["x₁", "x₃"]
    across, up = named(chart, "True curve").T
    assert (across.max(), up.min(), up.max()) == pytest.approx((0, 0, 1), abs=1e-6)
