import base64
import io

import numpy as np
import plotly.graph_objects as go
import pytest

import mpfa
from mpfa.figures.curves import drawn
from mpfa.figures.front import attainable, objective_figure
from mpfa.figures.marks import numbers
from mpfa.figures.path import front_view, path_backdrop, path_traces, velocity_trace
from mpfa.figures.space import Colouring
from mpfa.figures.view import view_of
from mpfa.problems import CATALOGUE

BOWLS = ("x1^2", "(x1 - 2)^2")


def unpacked(values):
    return np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"]).astype(float)


def rows_of(trace):
    return np.column_stack([unpacked(trace[axis]) for axis in "xyz" if axis in trace])


def named(chart, name):
    (trace,) = (trace for trace in chart["data"] if trace.get("name") == name)
    return rows_of(trace)


def path_figure(front, view):
    chart = path_backdrop(front, view)
    return {**chart, "data": chart["data"] + path_traces(front, view, [drawn(front)])}


def own(first, second, manifold, **settings):
    return mpfa.trace(mpfa.formula_problem(first, second, manifold), anchors=8, **settings)


@pytest.mark.parametrize("name", CATALOGUE)
def test_catalogue_draws_on_the_unit_sphere_with_valid_figures(name):
    front = mpfa.trace(mpfa.get_problem(name), anchors=12)
    chart = path_figure(front, front_view(front))
    lengths = np.linalg.norm(named(chart, "Hermite"), axis=1)
    assert lengths[np.isfinite(lengths)] == pytest.approx(1, abs=1e-6)
    assert len(go.Figure(chart).data) == len(chart["data"])
    assert go.Figure(objective_figure(front, shade=True)).layout.xaxis.title.text.startswith("f₁")


@pytest.mark.parametrize(
    ("manifold", "kind"),
    [("euclidean:1", "contour"), ("euclidean:2", "contour"), ("euclidean:3", "mesh3d"), ("euclidean:5", "mesh3d")],
)
def test_flat_spaces_hold_the_path_and_take_a_colouring(manifold, kind):
    rest = "".join(f" + x{index}^2" for index in range(2, int(manifold[-1]) + 1))
    front = own(BOWLS[0] + rest, BOWLS[1] + rest, manifold)
    view = front_view(front)
    rows = named(path_figure(front, view), "Hermite")
    assert np.linalg.norm(rows[-1] - rows[0]) == pytest.approx(2)
    assert np.abs(rows - view.centre).max() < view.radius
    assert go.Figure(path_backdrop(front, view, Colouring("x1", lambda x: x[:, 0]))).data[0].type == kind


def test_sphere_is_coloured_by_the_value_at_each_vertex():
    front = mpfa.trace(mpfa.get_problem("curved"), anchors=5)
    mesh = path_backdrop(front, front_view(front), Colouring("product", lambda x: x[:, 0] * x[:, 2]))["data"][0]
    vertices = rows_of(mesh) / np.linalg.norm(rows_of(mesh), axis=1, keepdims=True)
    assert unpacked(mesh["intensity"]) == pytest.approx(vertices[:, 0] * vertices[:, 2], abs=1e-6)


def test_projection_keeps_the_angles_of_a_path_in_three_directions():
    generator = np.random.default_rng(0)
    small = generator.normal(size=(40, 3))
    small /= np.linalg.norm(small, axis=1, keepdims=True)
    points = small @ np.linalg.qr(generator.normal(size=(3000, 3)))[0].T
    view = view_of(points, spherical=True)
    rows = view.project(points)
    assert rows @ rows.T == pytest.approx(small @ small.T)
    assert "3,000 variables" in view.caption
    assert "100%" in view.caption
    assert view_of(np.eye(6), spherical=True).kept == pytest.approx(0.5)


def test_names_of_variables_stay_text():
    assert view_of(np.eye(2), True, ["<b>", "y"]).axes == ("&lt;b&gt;", "y")


def test_arrows_point_along_the_velocity():
    tail, tip = rows_of(velocity_trace(view_of(np.eye(2), True), np.array([[1.0, 0]]), np.array([[0, -7.0]])))[:2]
    assert (tip - tail) / np.linalg.norm(tip - tail) == pytest.approx([0, -1], abs=1e-4)


@pytest.mark.parametrize(("name", "method"), [("problem6", "arclength"), ("problem3", "paper")])
def test_no_line_crosses_a_gap_or_a_jump(name, method):
    rows = named(objective_figure(mpfa.trace(mpfa.get_problem(name), anchors=30, method=method)), "Hermite")
    steps = np.abs(np.diff(rows, axis=0)) / (np.nanmax(rows, axis=0) - np.nanmin(rows, axis=0))
    assert np.isnan(rows[:, 0]).sum() == 1
    assert np.nanmax(steps) < 0.02


def test_a_wide_weight_range_is_still_drawn_evenly():
    front = mpfa.trace(mpfa.get_problem("problem2"), anchors=200, method="paper", mu_range=(0, 100))
    assert np.linalg.norm(np.diff(drawn(front).points, axis=0), axis=1).max() < 0.02


@pytest.mark.parametrize("name", ["problem3", "curved", "problem4"])
def test_no_point_of_the_cloud_beats_the_front(name):
    front = mpfa.trace(mpfa.get_problem(name))
    cloud, curve = attainable(front), front.sample(100).objectives
    assert len(cloud) == 1000
    assert not (cloud[:, None] < curve - 1e-4).all(axis=2).any()


def test_single_point_is_one_dot_in_a_chart_with_room():
    chart = objective_figure(own("x1", "2x1", "sphere:3"))
    assert named(chart, "Best for both") == pytest.approx(np.array([[-1, -2]]))
    low, high = chart["layout"]["xaxis"]["range"]
    assert low < -1 < 0 < high


def test_large_offsets_keep_their_detail():
    values = np.array([1e9 + 0.1, np.nan, 1e9 + 0.2])
    assert unpacked(numbers(values)) == pytest.approx(values, abs=1e-6, nan_ok=True)


def test_loaded_front_plots_without_its_problem():
    front, file = mpfa.trace(mpfa.get_problem("problem6")), io.BytesIO()
    front.save(file)
    file.seek(0)
    chart = mpfa.Front.load(file).plot()
    assert {"Hermite", "Anchors", "Gap", "Dominated"} <= {trace.name for trace in chart.data}
    expected = named(objective_figure(front), "Hermite")
    assert named(chart.to_dict(), "Hermite") == pytest.approx(expected, abs=1e-4, nan_ok=True)


def test_a_sphere_is_drawn_with_no_translucent_trace():
    """One would make plotly draw the whole scene twice."""
    front = mpfa.trace(mpfa.get_problem("curved"))
    traces = path_backdrop(front, front_view(front), shade=True)["data"]
    assert {"Dominated", "skipped"} <= {trace.get(key) for trace in traces for key in ("name", "meta")}
    assert not [trace for trace in traces if "opacity" in trace]
