"""A certificate is never claimed for a front that some feasible point beats."""

import io
from dataclasses import replace

import numpy as np
import pytest
from pymanopt.manifolds import Sphere

import mpfa
from benchmarks.brute_force import random_problem
from mpfa.engine import TraceSettings, build_front, survey
from mpfa.engine.certificate import certified, proof
from mpfa.engine.certificate.bounding import Bounder
from mpfa.engine.certificate.region import Region
from mpfa.engine.certificate.staircase import Staircase, values_along
from mpfa.intervals import Interval
from mpfa.numerics import numerical_work

BOWLS = ("x^2 + y^2", "(x - 2)^2 + y^2")
LIMITED = {
    "disc": ("x", "y", "x^2 + y^2 <= 1"),
    "two cuts": ("x", "(1 + y)/x", "0.1 <= x <= 1; 0 <= y <= 5; y + 9x >= 6; 9x - y >= 1"),
    "kinks": ("|x - 1| + |y|", "max(x, y)^2 + (y - 1)^2", "x, y in [-2, 2]"),
    "simplex": ("a^2 + 2b^2 + 3c^2", "-a - 2b - 4c", "a + b + c = 1; a, b, c >= 0"),
    "entropy": ("x ln(x) + y ln(y)", "(x - 1)^2 + (y - 0.8)^2", "x, y in [0, 1]"),
    "cap": ("x + yz", "y - z", "z <= 0.3; x + y >= -0.8", "sphere"),
}


def problem_named(name):
    if name in LIMITED:
        f1, f2, where, *manifold = LIMITED[name]
        return mpfa.formula_problem(f1, f2, *manifold, where=where)
    return random_problem(name) if isinstance(name, int) else mpfa.get_problem(name)


def lead_over(front, values):
    """The most by which one of the values beats all of a front's samples, in scaled objectives."""
    samples, values = front._scaling(front.sample(4000).objectives), front._scaling(values)
    return max((samples - value).max(axis=1).min() for value in values)


@pytest.mark.parametrize("name", [*(f"problem{index}" for index in range(1, 7)), "curved", "zdt1", "torus", *LIMITED])
def test_whole_fronts_are_proven(name):
    certificate = mpfa.trace(problem_named(name), certify=True).certificate
    assert (certificate.proven, certificate.epsilon) == (True, 1e-3)


def test_the_staircase_agrees_with_brute_force():
    generator = np.random.default_rng(0)
    first = np.sort(generator.random(300))
    steps = np.column_stack([first, 1 - first + 0.1 * np.sin(20 * first)])
    with np.errstate(all="ignore"):
        staircase, values = Staircase(steps), generator.uniform(-0.2, 1.2, (500, 2))
        leads = (steps - values[:, None]).max(axis=2).min(axis=1)
        np.testing.assert_allclose(staircase.lead(values), leads, atol=1e-15)
        weights = generator.dirichlet([1, 1], len(values))
        above = (staircase.notches > values[:, None]).all(axis=2)
        highest = np.where(above, weights @ staircase.notches.T, -np.inf).max(axis=1)
        assert (staircase.highest(values, weights) >= highest - 1e-15).all()


@pytest.mark.parametrize("name", ["problem3", "problem6", "poloni", "torus", "truss", 1, 4, *LIMITED])
@numerical_work
def test_no_feasible_point_leads_by_more_than_its_box(name):
    """Against a front that is moved back, so that points on both sides of it are tried."""
    found, generator = survey(problem_named(name)), np.random.default_rng(0)
    problem, region = found.problem, Region(found.problem)
    spans = [(found.branches[branch].path, start, end) for branch, start, end in found.stretches]
    staircase = Staircase(np.concatenate(values_along(spans, problem, found.scaling, 1e-3)) + 0.02)
    bounder, widths = Bounder(region, found.scaling, staircase, 0.0), region.upper - region.lower
    on_front = build_front(found, TraceSettings()).sample(25).points
    checked = 0
    for centre, size in zip(on_front, np.geomspace(1e-3, 0.3, 25)[generator.permutation(25)], strict=True):
        lower, upper = (centre + side * size * widths * generator.random(len(centre)) for side in (-1, 1))
        lower, upper = np.maximum(lower, region.lower), np.minimum(upper, region.upper)
        points = region.feasible_near(np.vstack([centre, generator.uniform(lower, upper, (200, len(centre)))]))
        points = points[((lower <= points) & (points <= upper)).all(axis=1)]
        leads = staircase.lead(found.scaling(problem.values(points)))
        bound = bounder(Interval(lower[None], upper[None])).leads.max(initial=0.0)
        assert leads.max(initial=0.0) <= bound + 1e-7
        checked += (leads > 0).sum()
    assert checked > 50


@pytest.mark.parametrize("name", ["problem2", "problem6", "curved", "binh-korn", "torus", 1, 3, *LIMITED])
def test_a_front_with_a_piece_removed_is_never_certified_as_it_stands(name, monkeypatch):
    found = survey(problem_named(name))
    whole = build_front(found, TraceSettings())
    generator = np.random.default_rng(len(str(name)))
    # Cut between two places on the longest stretch that are a tenth of its length apart.
    stretch = max(found.stretches, key=lambda each: abs(each.end - each.start))
    parameters = np.linspace(stretch.start, stretch.end, 2000)
    values = found.branches[stretch.branch].path.evaluate(found.problem, parameters)[0]
    along, _ = found.scaling.rotated(values)
    start = along[0] + generator.uniform(0.2, 0.7) * np.ptp(along)
    before, after = parameters[np.searchsorted(along, [start, start + 0.1 * np.ptp(along)])]
    others = [each for each in found.stretches if each != stretch]
    cut = replace(found, stretches=(*others, stretch._replace(end=before), stretch._replace(start=after)))
    healed = certified(cut)
    assert healed.certificate.proven
    assert lead_over(build_front(healed, TraceSettings()), whole.sample(200).objectives) < 1e-3
    monkeypatch.setattr(proof, "grown", lambda found, points: found)
    refused = certified(cut).certificate
    assert not refused.proven
    assert "starts no branch" in refused.sentence


@pytest.mark.parametrize("seed", range(6))
def test_a_hidden_well_is_found_or_the_front_is_not_certified(seed):
    generator = np.random.default_rng(seed)
    centre, depths = np.array([1, 2.5]) + generator.uniform(-0.4, 0.4, 2), generator.uniform(-0.5, 0.5, 2)
    sharpness = 10.0 ** (6 + seed)
    well = f"exp(-{sharpness}((x - {centre[0]})^2 + (y - {centre[1]})^2))"
    f1, f2 = (f"{bowl} - {centre[1] ** 2 + 0.9 + depth}{well}" for bowl, depth in zip(BOWLS, depths, strict=True))
    problem = mpfa.formula_problem(f1, f2, where="x, y in [-5, 5]")
    bottom = problem.values(centre)
    assert lead_over(mpfa.trace(problem), bottom) > 0.05
    front = mpfa.trace(problem, certify=True)
    if front.certificate.proven:
        assert lead_over(front, bottom) < 1e-3
    else:
        assert sharpness > 1e8
        assert any("incomplete" in note for note in front.notes)


def test_a_well_on_the_sphere_becomes_a_branch():
    well = "exp(-1e7((x - 0.6)^2 + y^2 + (z - 0.8)^2))"
    problem = mpfa.formula_problem(f"x - 1.5{well}", f"y - 0.9{well}", "sphere")
    front = mpfa.trace(problem, certify=True)
    assert front.certificate.proven
    assert lead_over(front, np.array([[-0.9, -0.9]])) < 1e-3


def test_an_exhausted_budget_says_how_far_it_got():
    found = survey(mpfa.get_problem("problem4"))
    short, longer = (certified(found, work=work).certificate for work in (1.5e6, 4e6))
    assert not short.proven
    assert not longer.proven
    assert short.reached > longer.reached > 1e-3
    assert "budget ran out" in longer.sentence
    assert f"by more than {100 * longer.reached:g}%" in longer.sentence


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"method": "paper"}, "arclength method"),
        ({"certify": 1e-9}, "no proof is finer"),
    ],
)
def test_what_is_drawn_or_asked_can_rule_out_a_proof(settings, cause):
    certificate = mpfa.trace(mpfa.get_problem("problem3"), **{"certify": True} | settings).certificate
    assert not certificate.proven
    assert cause in certificate.sentence
    assert certificate.reached > certificate.epsilon


def test_the_certificate_is_of_the_curve_as_drawn():
    front = mpfa.trace(mpfa.get_problem("curved"), anchors=6, scheme="quintic", certify=0.005)
    coarse = front.with_scheme("blended")
    assert front.certificate.proven
    assert not coarse.certificate.proven
    assert 5e-4 < lead_over(coarse, front.sample(300).objectives) <= coarse.certificate.reached


def test_a_problem_that_cannot_be_certified_says_why():
    west = mpfa.Objective(lambda x: x[0], euclidean_gradient=lambda x: np.array([1.0, 0.0]))
    south = mpfa.Objective(lambda x: x[1], euclidean_gradient=lambda x: np.array([0.0, 1.0]))
    for problem, cause in [
        (mpfa.Problem(Sphere(2), west, south), "only typed formulas"),
        (mpfa.formula_problem(*BOWLS, where="x in [0, 3]; y >= -1"), "y has no upper bound"),
    ]:
        certificate = mpfa.trace(problem, certify=True).certificate
        assert (certificate.proven, certificate.reached) == (False, None)
        assert cause in certificate.sentence


@pytest.mark.parametrize("epsilon", [0, -0.1, 1, np.nan, "yes"])
def test_refuses_an_epsilon_that_is_no_share(epsilon):
    with pytest.raises(mpfa.InputError, match="between 0 and 1"):
        mpfa.trace(mpfa.get_problem("problem2"), certify=epsilon)


@pytest.mark.parametrize(
    ("name", "settings"),
    [("binh-korn", {"certify": 0.01}), ("problem3", {"certify": True, "method": "paper"}), ("problem2", {})],
)
def test_the_certificate_survives_saving(name, settings):
    front, file = mpfa.trace(mpfa.get_problem(name), **settings), io.BytesIO()
    front.save(file)
    for problem in (None, front.problem):
        file.seek(0)
        assert mpfa.Front.load(file, problem=problem).certificate == front.certificate
    assert (front.certificate is None) == (not settings)
