"""What the steps say and draw, against brute force on formulas that are written out here."""

import base64
import re

import numpy as np
import pytest

from mpfa.figures.theme import SELECTED
from mpfa.spca.paper import paper_matrix
from mpfa.web.views.explore.link import LINK
from mpfa.web.views.learn.example import even_dots
from mpfa.web.views.learn.steps import STEPS, anchors, weights

FINE = even_dots(200_000)


def bowls(points):
    x1, x2, x3 = points.T
    shared = (x1 - 1) ** 2
    return np.stack(
        [shared + 5 * (x2 + 0.6) ** 2 + (x3 + 0.6) ** 2, shared + (x2 - 0.9) ** 2 + 3 * (x3 - 0.7) ** 2], -1
    )


def rows(trace):
    columns = [trace[axis] for axis in "xyz" if axis in trace]
    return np.column_stack(
        [
            np.frombuffer(base64.b64decode(each["bdata"]), each["dtype"]) if isinstance(each, dict) else each
            for each in columns
        ]
    ).astype(float)


def marked(marks):
    """Where the slider's marker is."""
    (found,) = (rows(mark) for mark in marks if mark.get("marker", {}).get("color") == SELECTED)
    return found / np.linalg.norm(found, axis=1, keepdims=True) if found.shape[1] == 3 else found


@pytest.mark.parametrize("name", STEPS)
def test_each_frame_draws_on_every_chart_and_has_settings_that_explore_takes(name):
    film = STEPS[name].film()
    assert 0 <= film.start < len(film.frames) and max(film.ticks) < len(film.frames)
    for frame in film.frames:
        assert len(frame.marks) == len(film.charts) and all(frame.marks)
        assert not re.search(r"\b(nan|inf)\b", frame.caption)
        assert frame.explore.items() <= LINK.check(**frame.explore).items()


def test_a_choice_is_called_dominated_exactly_when_some_point_beats_it():
    scores = bowls(FINE)
    for frame in STEPS["conflict"].film().frames:
        (point,), (value,) = map(marked, frame.marks)
        np.testing.assert_allclose(bowls(point), value, atol=1e-5)
        is_beaten = (scores < value - 1e-5).all(axis=1).any()
        assert is_beaten == bool(re.search("dominated|still holds", frame.caption)), frame.caption


def test_each_weight_picks_the_lowest_point_of_the_sphere():
    scores = bowls(FINE)
    for mu, frame in zip(weights.MU, STEPS["weights"].film().frames, strict=True):
        (point,), _ = map(marked, frame.marks)
        assert bowls(point) @ [1, mu] <= (scores @ [1, mu]).min() + 1e-9
        rings = rows(frame.marks[0][0])
        rings = rings[: np.isnan(rings[:, 0]).argmax()]
        heights = bowls(rings / np.linalg.norm(rings, axis=1, keepdims=True)) @ [1, mu] - bowls(point) @ [1, mu]
        assert np.ptp(heights) < 0.02 * heights.mean()


def test_the_guess_helps_and_newton_ends_on_the_lowest_point():
    film = STEPS["anchors"].film()
    starts = [index for index, frame in enumerate(film.frames) if "velocity" in frame.caption]
    goals = np.linspace(anchors.SETTINGS["low"], anchors.SETTINGS["high"], anchors.ANCHORS)[1:]
    for start, end, mu in zip(starts, [*starts[1:], None], goals, strict=True):
        points = np.vstack([marked(frame.marks[0]) for frame in film.frames[start:end]])
        misses = np.linalg.norm(points - points[-1], axis=1)
        assert misses[1] < misses[0] and misses[2] < 2 * misses[1] ** 2
        assert bowls(points[-1]) @ [1, mu] <= (bowls(FINE) @ [1, mu]).min() + 1e-9


def test_a_higher_order_is_closer_for_every_number_of_anchors():
    by_name = {trace["name"]: rows(trace)[:, 1] for trace in STEPS["joining"].film().charts[1].figure["data"]}
    assert (by_name["Quintic"] < by_name["Hermite"]).all()
    assert (by_name["Hermite"] < np.minimum(by_name["Geodesic"], by_name["Blended"])).all()


def test_the_weighted_sum_jumps_and_the_walk_turns_at_both_folds():
    def problem3(angles):
        x1, x2 = np.cos(angles), np.sin(angles)
        return np.stack([np.sin(x2), 1 - np.exp(-((x1 - 0.5**0.5) ** 2) - (x2 - 0.5**0.5) ** 2)], axis=-1)

    film, circle = STEPS["folds"].film(), problem3(np.linspace(-np.pi, np.pi, 100_001))
    half = sorted(film.ticks)[1]
    for frame in film.frames[:half]:
        for degrees, mu in marked(frame.marks[0]):
            assert problem3(np.radians(degrees)) @ [1, mu] == pytest.approx((circle @ [1, mu]).min(), abs=1e-4)
    assert np.ptp(marked(film.frames[film.start].marks[0])[:, 0]) > 90

    degrees, mu = np.vstack([marked(frame.marks[0]) for frame in film.frames[half:]]).T
    slopes = problem3(np.radians(degrees) + 1e-6) - problem3(np.radians(degrees) - 1e-6)
    np.testing.assert_allclose(mu, -slopes[:, 0] / slopes[:, 1], atol=1e-3)
    assert np.diff(degrees).min() > 0 and np.diff(degrees).max() < 10
    turns = np.flatnonzero(np.diff(np.sign(np.diff(mu)))) + 1
    assert len(turns) == 2
    assert list(turns) == [index for index, frame in enumerate(film.frames[half:]) if "A fold" in frame.caption]


def test_the_mix_goes_from_the_principal_component_to_one_column():
    factor = paper_matrix("spca-3x3")
    variances, components = np.linalg.eigh(factor.T @ factor)
    frames = STEPS["sparse-pca"].film().frames
    mixes = np.vstack([marked(frame.marks[0]) for frame in frames])
    assert abs(mixes[0] @ components[:, -1]) == pytest.approx(1)
    assert mixes[-1].max() > 0.9999
    for mix, frame in zip(mixes, frames, strict=True):
        stated = float(re.search(r"keeps (\d+)%", frame.caption)[1])
        assert stated == pytest.approx(100 * np.sum((factor @ mix) ** 2) / variances[-1], abs=0.501)


def test_the_limits_step_is_on_the_wall_just_while_it_says_so():
    frames = STEPS["limits"].film().frames
    x, y = np.vstack([marked(frame.marks[0]) for frame in frames]).T
    on_wall = np.abs(2 * y - x - 2.5) < 1e-5
    assert on_wall.tolist() == ["Clear of the wall" not in frame.caption for frame in frames]
    # Off the wall, the two gradients are opposed: (x - 1) 8 (y - 4) = (y - 1) (x - 6).
    assert ((x - 1) * 8 * (y - 4) - (y - 1) * (x - 6))[~on_wall] == pytest.approx(0, abs=1e-4)
    assert (2 * y - x).max() < 2.5 + 1e-5
