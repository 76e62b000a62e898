"""Picks and the hypervolume, against closed forms and against brute force on a circle."""

import io
import math

import numpy as np
import pytest

import mpfa


def traced(first, second, manifold="euclidean:1", **settings):
    return mpfa.trace(mpfa.formula_problem(first, second, manifold), **settings)


def reloaded(front, problem=None):
    front.save(file := io.BytesIO())
    return mpfa.Front.load(io.BytesIO(file.getvalue()), problem)


@pytest.fixture(
    scope="module", params=[{"anchors": 3, "scheme": "geodesic"}, {"method": "paper", "mu_range": (1, 2)}], ids=str
)
def bowls(request):
    """x = 2 mu / (1 + mu), and sqrt(f1) + sqrt(f2) = 2. No pick may depend on how coarsely it is drawn."""
    return traced("x1^2", "(x1 - 2)^2", **request.param)


@pytest.mark.parametrize("mu", [1e-6, 0.1, 1, 7, 1e5])
def test_the_point_for_a_weight(bowls, mu):
    pick = bowls.for_weight(mu)
    assert pick.point[0] == pytest.approx(2 * mu / (1 + mu), abs=1e-11)
    assert (pick.mu, pick.exact, pick.binding) == (mu, True, ())
    assert [pick.rate, *pick.rate_range] == pytest.approx([-1 / mu] * 3, rel=1e-6)


@pytest.mark.parametrize("limit", [1e-6, 0.3, 1, 3.9])
def test_the_best_for_a_limit(bowls, limit):
    other = (2 - math.sqrt(limit)) ** 2
    assert bowls.best_f1(limit).objectives == pytest.approx([other, limit], abs=1e-10)
    assert bowls.best_f2(limit).objectives == pytest.approx([limit, other], abs=1e-10)
    assert bowls.best_f2(limit).rate == pytest.approx(-math.sqrt(other / limit), rel=1e-7)


def test_the_ends_have_a_rate_on_one_side(bowls):
    first, last = bowls.for_weight(0), bowls.for_weight(math.inf)
    assert [*first.point, *last.point] == pytest.approx([0, 2], abs=1e-10)
    np.testing.assert_equal([first.rate_range, last.rate_range], [[np.nan, -np.inf], [0, np.nan]])
    assert first.sentence == "The front stops here: a first gain in f2 costs next to nothing in f1."
    assert bowls.best_f1(0).point == pytest.approx([2])
    assert bowls.best_f1(math.inf).point == pytest.approx([0], abs=1e-10)
    assert "room to spare" in bowls.best_f1(9).sentence


@pytest.mark.parametrize(
    ("reference", "area"), [(None, 40 / 3), ((5, 6), 30 - 8 / 3), ((1, 4), 13 / 6), ((4, 1), 13 / 6), ((0.5, 0.5), 0)]
)
def test_the_hypervolume(bowls, reference, area):
    # The integral of f2 = (2 - sqrt f1)^2 is 4 f1 - 8/3 f1^1.5 + f1^2 / 2.
    assert bowls.hypervolume(reference) == pytest.approx(area, abs=1e-7)


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda front: front.best_f1(-1), "No point of the front has f2 at most -1. Its best is"),
        (lambda front: front.best_f2("1"), "The limit on f1 must be a number"),
        (lambda front: front.for_weight(-1), "0 or more"),
        (lambda front: front.for_weight(math.nan), "must be a number"),
        (lambda front: front.hypervolume((1, math.inf)), "two finite numbers"),
        (lambda front: front.hypervolume("far"), "two finite numbers"),
    ],
)
def test_bad_questions_are_refused(bowls, ask, words):
    with pytest.raises(mpfa.InputError, match=words):
        ask(bowls)


def test_the_knee_does_not_depend_on_units():
    # In shares of their ranges these are x^2 and e^x - e x, whose sum is lowest where 2x + e^x = e.
    (x,) = traced("1000x1^2 + 5", "(exp(x1) - e*x1)/1000").knee().point
    assert 2 * x + math.exp(x) == pytest.approx(math.e, abs=1e-9)


@pytest.mark.parametrize(("second", "value"), [("1 - x1^4", (math.sqrt(5) - 1) / 2), ("1 - x1^2", 0.5)])
def test_a_front_without_a_knee_gives_its_even_compromise(second, value):
    pick = traced("x1^2", second, "sphere:2").knee()
    assert pick.objectives == pytest.approx([value, value], abs=1e-8)
    assert "no knee" in pick.sentence


@pytest.mark.parametrize("name", ["problem3", "problem6"])
def test_folds_and_gaps_against_brute_force(name):
    problem, turns = mpfa.get_problem(name), np.linspace(0, 2 * np.pi, 400_000)
    front, cloud = mpfa.trace(problem, anchors=8), problem.values(np.c_[np.cos(turns), np.sin(turns)])
    ends = front.sample(10).objectives[[0, -1]]
    for first, second in np.linspace(*ends, 13)[1:-1]:
        assert 0 <= cloud[cloud[:, 1] <= second, 0].min() - front.best_f1(second).objectives[0] + 1e-9 < 3e-4
        assert 0 <= cloud[cloud[:, 0] <= first, 1].min() - front.best_f2(first).objectives[1] + 1e-9 < 3e-4
    for mu in front.jumps[0].mu * np.array([0.1, 0.99, 1.01, 10]):
        assert front.for_weight(mu).objectives @ [1, mu] == pytest.approx((cloud @ [1, mu]).min(), abs=1e-8)
    reference, ordered = ends.max(axis=0) + 0.1, cloud[np.argsort(cloud[:, 0])]
    heights = (reference[1] - np.minimum.accumulate(ordered[:, 1])).clip(0)
    staircase = heights @ np.diff(ordered[:, 0].clip(max=reference[0]), append=reference[0])
    assert front.hypervolume(reference) == pytest.approx(staircase, rel=1e-4)


def test_a_single_point_is_every_pick():
    front = traced("(x1 - 1)^2", "(x1 - 1)^2 + 3")
    for pick in (front.knee(), front.best_f1(4), front.best_f2(0), front.for_weight(2)):
        assert pick.objectives == pytest.approx([0, 3], abs=1e-12)
        assert math.isnan(pick.rate)
    assert [front.hypervolume(), front.hypervolume((2, 5))] == pytest.approx([0, 4])


def test_a_loaded_front_answers_from_its_table_and_says_so():
    front = mpfa.trace(mpfa.get_problem("problem4"))
    bare, whole, knee = reloaded(front), reloaded(front, front.problem), front.knee()
    assert (bare.knee().exact, whole.knee().exact) == (False, True)
    assert bare.knee().point == pytest.approx(knee.point, abs=1e-5)
    assert bare.best_f1(knee.objectives[1]).objectives == pytest.approx(knee.objectives, abs=1e-5)
    assert bare.hypervolume() == pytest.approx(front.hypervolume(), rel=1e-6)


def test_a_maximised_objective_keeps_its_sign_and_name_everywhere():
    plain, problem = mpfa.trace(mpfa.get_problem("problem6")), mpfa.get_problem("problem6")
    problem.maximize, problem.objective_names = (False, True), ("cost", "yield")
    front, signs = mpfa.trace(problem), np.array([1, -1])
    for read in (
        lambda each: each.sample(9).objectives,
        lambda each: each.reference(9).objectives,
        lambda each: each.anchors.objectives,
        lambda each: each.dominated()[0].objectives,
        lambda each: [each.gaps[0].start, each.jumps[0].end, each.knee().objectives],
    ):
        np.testing.assert_allclose(read(front), signs * read(plain))
        np.testing.assert_allclose(read(reloaded(front)), signs * read(plain), atol=1e-4)
    assert front.best_f1(-1).objectives == pytest.approx(signs * plain.best_f1(1).objectives)
    assert front.for_weight(2).rate == pytest.approx(0.5)
    assert front.hypervolume((30, -5)) == pytest.approx(plain.hypervolume((30, 5)))
    assert "gain of 1 in yield costs 2 in cost" in front.for_weight(2).sentence
    with pytest.raises(mpfa.InputError, match="yield at least 1"):
        reloaded(front).best_f1(1)


@pytest.fixture(scope="module")
def polygon():
    """The front is the two edges from (0, 3) by (1, 1) to (4, 0), with slopes -2 and -1/3."""
    return mpfa.trace(mpfa.formula_problem("x", "y", where="x, y in [0, 5]; 2x + y >= 3; x + 3y >= 4"))


def test_a_vertex_is_the_knee_and_has_a_rate_on_either_side(polygon):
    knee = polygon.knee()
    assert knee.point == pytest.approx([1, 1], abs=1e-10)
    assert knee.rate_range == pytest.approx((-2, -1 / 3))
    assert len(knee.binding) == 2
    assert knee.sentence == "The rate changes here: a gain of 1 in f1 costs 2 in f2; a gain of 1 in f2 costs 3 in f1."
    assert [corner.point.round(9).tolist() for corner in polygon.corners] == [[1, 1]]
    assert polygon.for_weight(1).rate == pytest.approx(-1)
    assert polygon.for_weight(0.1).point == pytest.approx([0, 3], abs=1e-10)
    assert polygon.for_weight(0.1).rate == pytest.approx(-2)
    assert polygon.hypervolume() == pytest.approx(12 - 2 - 1.5)


def test_an_edge_is_reached_by_a_limit(polygon):
    for front in (polygon, reloaded(polygon), reloaded(polygon, polygon.problem)):
        pick = front.best_f1(0.5)
        assert [*pick.point, pick.rate] == pytest.approx([2.5, 0.5, -1 / 3], abs=1e-9)
    assert polygon.best_f1(0.5).binding == ("x + 3y >= 4",)


def test_the_largest_area_for_a_fence():
    problem = mpfa.formula_problem("2a + 2b", "a*b", where="a in [1, 2]; b in [1, 5]", maximize=(False, True))
    front = mpfa.trace(problem)
    square, oblong = front.best_f2(6), front.best_f1(8)
    assert [*square.point, square.objectives[1], square.rate] == pytest.approx([1.5, 1.5, 2.25, 0.75], abs=1e-9)
    assert [*oblong.point, oblong.objectives[0], oblong.rate] == pytest.approx([2, 4, 12, 1], abs=1e-9)
    assert (square.binding, oblong.binding) == ((), ("a <= 2",))
