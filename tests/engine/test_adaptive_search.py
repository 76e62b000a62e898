"""The search spends by what it finds, refuses what has no minimum, and says when it had to stop too early."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pymanopt.manifolds import Euclidean
from scipy.optimize import minimize

import mpfa
from benchmarks.multimodal import ALLOWED, behind, case, leads, reference_front
from mpfa.engine import TraceSettings, build_front, survey
from mpfa.engine.search.plan import Plan
from mpfa.engine.search.rounds import UNSETTLED, until_settled

FIRST_PASS = Plan(stages=tuple(stage for stage in Plan().stages if stage is not until_settled))


def rastrigin(variables):
    """The two minima are 0, at x = 0 and at x = 1.5, each among endless others."""
    first, second = "{0}^2 + 10 - 10cos(2pi*{0})", "({0} - 1.5)^2 + 10 + 10cos(2pi*{0})"
    formulas = (" + ".join(term.format(f"x{index + 1}") for index in range(variables)) for term in (first, second))
    return mpfa.formula_problem(*formulas, f"euclidean:{variables}")


def in_python(problem):
    objectives = (
        mpfa.Objective(lambda x, f=f: f.value(x[None])[0], lambda x, f=f: f.derivatives(x[None])[1][0])
        for f in problem.objectives
    )
    return mpfa.Problem(problem.manifold, *objectives)


@pytest.mark.parametrize("written", [lambda problem: problem, in_python], ids=["typed", "python"])
@pytest.mark.slow
def test_both_minima_of_a_rastrigin_pair_are_found(written):
    problem = rastrigin(3)
    front = mpfa.trace(written(problem))
    assert front.notes == ()
    assert behind(front, problem.values(1.5 * np.tri(4, 3, -1))) < ALLOWED
    np.testing.assert_allclose(front.sample(200).objectives[[0, -1]], [[0, 66.75], [66.75, 0]], atol=1e-6)


@pytest.mark.slow
def test_a_piece_that_the_first_pass_misses_is_found():
    each = case(11)
    problem, witnesses = each.problem(), reference_front(each)
    assert behind(build_front(survey(problem, plan=FIRST_PASS), TraceSettings()), witnesses) > ALLOWED
    front = mpfa.trace(problem)
    assert behind(front, witnesses) < ALLOWED
    assert front.notes == ()


def test_the_benchmark_measures_a_lead_in_both_objectives():
    front = np.array([[0.0, 1.0], [0.5, 0.5], [0.6, 0.9], [1.0, 0.0]])
    np.testing.assert_allclose(leads(front, np.array([[0.4, 0.3], [0.7, 0.8], [-0.1, 2]])), [0.2, -0.2, 0.1])


@pytest.mark.parametrize("amounts", [{"further_descents": 32}, {"branches": 2, "further_branches": 1}])
def test_a_search_that_must_stop_early_says_incomplete(amounts):
    problem = rastrigin(3)
    problem.budget = replace(problem.budget, **amounts)
    assert UNSETTLED in mpfa.trace(problem).notes
    assert "incomplete" in UNSETTLED


@pytest.mark.parametrize("name", [*(f"problem{number}" for number in range(1, 7)), "curved"])
def test_an_easy_problem_spends_nothing_more(name):
    problem = mpfa.get_problem(name)
    assert survey(problem).cost.evaluations == survey(problem, plan=FIRST_PASS).cost.evaluations


def test_endless_minima_that_only_tie_with_an_end_raise_no_alarm():
    front = mpfa.trace(mpfa.formula_problem("sin(x1) + x2^2", "x1^2 + x2^2", "euclidean:2"))
    assert front.notes == ()
    np.testing.assert_allclose(front.sample(2).points, [[-math.pi / 2, 0], [0, 0]], atol=1e-6)


@pytest.mark.parametrize(
    ("formulas", "words"),
    [
        (("(1 + x1/20)*sin(x1)", "(1 + x1/20)*cos(x1)", "euclidean:1"), "f1 is unbounded below"),
        (("cos(x1)", "sin(x1) + x1/1e5", "euclidean:1"), "f2 is unbounded below"),
        (("ln(2 + x1^2)*sin(x1)", "x1^2", "euclidean:1"), "f1 is unbounded below"),
        (("x1*sin(x1) + x2^2", "(x1 - 1)^2 + (x2 - 1)^2", "euclidean:2"), "f1 is unbounded below"),
        (("x1^2 - x1^4/1e8", "(x1 - 1)^2", "euclidean:1"), "f1 is unbounded below"),
        (("atan(x1)*sin(x1)", "cos(x1)", "euclidean:1"), "f1 has no minimum"),
        (("x1^2/(1 + x1^2)*sin(x1)", "cos(x1)", "euclidean:1"), "f1 has no minimum"),
    ],
)
@pytest.mark.parametrize("written", [lambda problem: problem, in_python], ids=["typed", "python"])
def test_minima_that_fall_for_ever_are_refused(formulas, words, written):
    with pytest.raises(mpfa.InputError, match=words):
        mpfa.trace(written(mpfa.formula_problem(*formulas)), seed=3)


def test_a_remote_lowest_minimum_is_found_and_not_refused():
    front = mpfa.trace(mpfa.formula_problem("sin(x1) + (x1 - 1e3)^2/1e5", "cos(x1) + (x1 - 1e3)^2/1e5", "euclidean:1"))
    assert np.abs(front.sample(50).points - 1000).max() < 2 * math.pi


def test_a_function_that_overflows_far_out_is_still_traced():
    steep = mpfa.Objective(lambda x: math.cosh(x[0] / 4), lambda x: np.sinh(x / 4) / 4)
    bowl = mpfa.Objective(lambda x: (x[0] - 1) ** 2, lambda x: 2 * (x - 1))
    np.testing.assert_allclose(
        mpfa.trace(mpfa.Problem(Euclidean(1), steep, bowl)).sample(2).points, [[0], [1]], atol=1e-6
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "formulas",
    [
        ("sin(x1)", "sin(x1 + 0.7)", "euclidean:1"),
        ("sin(x1) + cos(2x2) + sin(x1 + x2)", "cos(x1 - x2) + sin(3x1)", "euclidean:2"),
    ],
)
def test_a_periodic_front_is_drawn_near_the_origin(formulas, seed):
    problem = mpfa.formula_problem(*formulas)
    front = mpfa.trace(problem, seed=seed)
    assert np.abs(front.sample(100).points).max() < 1.5 * math.pi
    assert behind(front, problem.values(np.random.default_rng(0).uniform(-4, 4, (20_000, 2)))) < ALLOWED


@pytest.mark.slow
def test_a_portfolio_on_the_sphere_has_no_gap():
    """With weights w = x^2 the problem is convex in w. Each asset enters or leaves at a bifurcation."""
    generator = np.random.default_rng(3)
    factor = generator.normal(size=(6, 8))
    risks, returns = (factor @ factor.T / 150).round(6), generator.uniform(0.02, 0.15, 6).round(4)
    variance = "".join(f"{risk:+f}*x{i + 1}^2*x{j + 1}^2" for (i, j), risk in np.ndenumerate(risks))
    loss = "".join(f"-{gain}*x{i + 1}^2" for i, gain in enumerate(returns))
    front = mpfa.trace(mpfa.formula_problem(variance, loss, "sphere:6"))
    assert (front.gaps, front.notes) == ((), ())
    for risk, negated in front.sample(30).objectives[1:-1]:
        limits = {"type": "eq", "fun": lambda w, negated=negated: [w.sum() - 1, w @ returns + negated]}
        least = minimize(lambda w: w @ risks @ w, np.ones(6) / 6, bounds=[(0, 1)] * 6, constraints=limits, tol=1e-14)
        assert risk == pytest.approx(least.fun, abs=1e-7)
