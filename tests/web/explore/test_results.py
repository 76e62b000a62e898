from urllib.parse import parse_qsl

import numpy as np
import pytest
from plotly.io.json import to_json_plotly

from mpfa.engine import TraceSettings
from mpfa.figures.front import attainable
from mpfa.problems import CATALOGUE
from mpfa.web.views.explore import results, words
from mpfa.web.views.explore.legend import legend_entries
from mpfa.web.views.explore.link import LINK, Subject, subject_of, trace_settings_of
from tests.figures.test_figures import unpacked

VERSION_1 = (
    "v=1&problem=own&f1=x1%5E2&f2=%28x1-2%29%5E2&space=euclidean&variables=1&n=7&scheme=geodesic&method=paper"
    "&weights=own&low=0.5&high=3&colour=f2&compare=1&shade=0&at=12.5&tolerance=off"
)


def test_version_1_link_opens():
    values, notes = LINK.read(dict(parse_qsl(VERSION_1)))
    assert notes == []
    assert subject_of(values) == Subject("own", ("x1^2", "(x1-2)^2", "euclidean:1"))
    assert trace_settings_of(values) == TraceSettings(7, None, "geodesic", "paper", (0.5, 3))
    assert [values[name] for name in ("colour", "compare", "shade", "at")] == ["f2", True, False, 12.5]


def test_controls_that_do_not_apply_are_ignored():
    values = LINK.check(weights="own", low=5, high=1, tolerance="1e-4", n=3)
    assert trace_settings_of(values) == TraceSettings(tolerance=1e-4)


def test_another_scheme_solves_nothing(monkeypatch):
    subject = Subject("curved")
    results.drawing(subject, TraceSettings(7), False)
    monkeypatch.delattr(results, "build_front")
    monkeypatch.delattr(results, "survey")
    assert results.drawing(subject, TraceSettings(7, scheme="blended"), True).anchors == 7


@pytest.mark.parametrize("method", ["arclength", "paper"])
@pytest.mark.parametrize("name", CATALOGUE)
def test_every_problem_draws_at_both_ends_of_the_slider(name, method):
    stage = results.stage(Subject(name), "f1")
    for anchors in (2, 200):
        data = results.drawing(Subject(name), TraceSettings(anchors, method=method), True).data
        assert len(to_json_plotly(data)) < 150_000
        assert len(legend_entries([*data["front"], *stage.front["data"], *data["path"]])) >= 6


def test_marker_table_keeps_objectives_that_are_far_apart_in_scale():
    subject = Subject("own", ("1e9 + x1^2", "1e-9 (x1 - 2)^2", "euclidean:1"))
    marker = results.drawing(subject, TraceSettings(20), False).data["marker"]
    x, first, second = map(unpacked, marker["x"] + marker["front"])
    assert first - 1e9 == pytest.approx(x**2, abs=1e-3)
    assert second * 1e9 == pytest.approx((x - 2) ** 2, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "headings"),
    [
        ("problem2", {"Weights reach all of it"}),
        ("problem3", {"Weights miss 88% of it", "2 folds"}),
        ("problem6", {"Weights miss 10% of it", "1 gap", "Dominated stretches"}),
    ],
)
def test_facts_name_the_features(name, headings):
    assert headings <= dict(results.stage(Subject(name), "none").facts).keys()


def test_printed_weights_come_with_a_warning():
    drawing = results.drawing(Subject("problem2"), TraceSettings(50, method="paper", mu_range="printed"), False)
    assert "far from the true one" in drawing.notes[-1]


def test_numbers_in_words():
    assert [words.scientific(each) for each in (0, 3.14e-5, 1e-3, 0.25)] == ["0", "3.1 × 10⁻⁵", "1 × 10⁻³", "0.25"]
    assert [words.weight(each) for each in (0, 1.474, 1234, 2e7, np.inf)] == ["0", "1.47", "1230", "2 × 10⁷", "∞"]
    assert [words.duration(each) for each in (0.0421, 1.26)] == ["42 ms", "1.3 s"]


def test_a_short_arc_of_a_circle_is_shown_close_up():
    stage, points = (
        results.stage(Subject("problem1"), "f1"),
        results.traced(Subject("problem1"), TraceSettings(10)).anchors.points,
    )
    lows, highs = np.transpose([stage.path["layout"][axis]["range"] for axis in ("xaxis", "yaxis")])
    assert ((lows < points) & (points < highs)).all()
    assert np.ptp(points, axis=0).max() > 0.5 * (highs - lows).max()
    assert "close-up" in stage.caption


def test_only_folds_on_the_front_stand_out():
    def names(problem):
        return {trace.get("name") for trace in results.stage(Subject(problem), "none").front["data"]}

    assert "Folds" in names("problem3") - names("problem6")


@pytest.mark.parametrize(("name", "side"), [("problem3", "bottom left"), ("problem6", "top right")])
def test_a_jump_is_labelled_where_there_is_room(name, side):
    words = results.drawing(Subject(name), TraceSettings(10, method="paper"), False).data["front"][-1]
    assert words["textposition"] == [side]


def test_a_short_path_says_how_to_zoom_and_has_a_cloud_in_view():
    stage = results.stage(Subject("spca-3x6"), "none")
    assert stage.caption.endswith("scroll to zoom.")
    assert "zoom" not in results.stage(Subject("curved"), "none").caption
    cloud = attainable(results.traced(Subject("spca-3x6"), TraceSettings(10)))
    tops = [stage.front["layout"][axis]["range"][1] for axis in ("xaxis", "yaxis")]
    assert (cloud < tops).all(axis=1).sum() > 100
