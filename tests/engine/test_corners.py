"""A front with a corner, made of the engine's own extension points: a problem, an event and a plan.

f1 = x^2 + y^2 and f2 = (x - 2)^2 + 3 (y - 1)^2 + K max(x - 1, 0)^2 are stationary at

    x = (2 + k) mu / (1 + (1 + k) mu),   y = 3 mu / (1 + 3 mu),

with k = 0 up to mu = 1, where x = 1, and k = K beyond. The velocity jumps there.
"""

import io

import numpy as np
import pytest
from pymanopt.manifolds import Euclidean

import mpfa
from mpfa.engine import Stop, TraceSettings, build_front, fitted_order, measure_errors, survey
from mpfa.engine.continuation.events import Corner, Event, Landing
from mpfa.engine.search.plan import Plan, plan_for
from mpfa.problems.formula import Formula

K = 4
LEFT, RIGHT = (
    mpfa.formula_problem("x1^2 + x2^2", f"(x1 - 2)^2 + 3(x2 - 1)^2 + {k}(x1 - 1)^2", "euclidean:2") for k in (0, K)
)


class Stiffened:
    def value(self, points):
        return self.derivatives(points)[0]

    def derivatives(self, points):
        left, right = (model.objectives[1].derivatives(points) for model in (LEFT, RIGHT))
        return tuple(np.where(points[:, 0] > 1, b.T, a.T).T for a, b in zip(left, right, strict=True))


class Kinked(mpfa.Problem):
    def __init__(self):
        super().__init__(Euclidean(2), Formula("x1^2 + x2^2", 2), Stiffened())


class ReachesKink(Event):
    def __init__(self, side, onward):
        self.side, self.onward = side, onward

    def margin(self, states):
        return self.side * (1 - states[:, 0])

    def land(self, step, parameter):
        state, across = step.path.at(np.array([parameter])), np.array([[self.side, 0.0, 0.0]])
        state[0, 0] = 1
        arriving = step.corrector.correct(state, across, 1e-13)
        leaving = step.corrector.on(self.onward).correct(arriving.states, across, 1e-13)
        return Landing(arriving.states, arriving.tangents, Corner(self.onward, leaving))


def at_kink(search, corrector, start):
    return [ReachesKink(1, RIGHT) if corrector.problem is LEFT else ReachesKink(-1, LEFT)]


def from_angle(angle):
    """A plan whose one seed is at this angle, so that the corner is met going forwards or backwards."""

    def stage(search):
        mu = search.scaling.mu(np.array([angle]))
        corrector = search.corrector.on(LEFT if mu[0] < 1 else RIGHT)
        search.add_branch(corrector, corrector.correct(np.c_[exact(mu), [angle]], np.array([[0.0, 0, 1]]), 1e-12))

    return Plan(stages=(stage,), events=(at_kink,))


@plan_for.register
def _(problem: Kinked):
    return from_angle(0.0)


def exact(mu):
    k = np.where(mu > 1, K, 0)
    return np.c_[(2 + k) * mu / (1 + (1 + k) * mu), 3 * mu / (1 + 3 * mu)]


def miss(front):
    samples = front.sample(400)
    return np.abs(samples.points[:-1] - exact(samples.mu[:-1])).max()


@pytest.mark.parametrize("angle", [0.0, 0.4, 1.5])
def test_a_corner_is_an_anchor_with_a_velocity_on_either_side(angle):
    front = build_front(survey(Kinked(), plan=from_angle(angle)), TraceSettings(anchors=20))
    (branch,) = front.branches
    assert branch.ends == (Stop.F1_END, Stop.F2_END)
    assert (front.notes, front.gaps, set(front.anchors.segment)) == ((), (), {0})
    at_corner = np.abs(front.anchors.points - [1, 0.75]).max(axis=1) < 1e-12
    slopes = np.divide(*front.anchors.velocities[at_corner].T)
    # dx/dmu = (2 + k) / (2 + k)^2 and dy/dmu = 3 / 16 there.
    np.testing.assert_allclose(slopes, [16 / 3 / 2, 16 / 3 / (2 + K)], rtol=1e-9)


@pytest.mark.parametrize(("scheme", "order"), [("geodesic", 2), ("blended", 2), ("hermite", 4), ("quintic", 6)])
def test_every_scheme_keeps_its_order(scheme, order):
    found, counts = survey(Kinked()), [22, 42]
    fronts = [build_front(found, TraceSettings(count, scheme=scheme)) for count in counts]
    assert fitted_order(np.subtract(counts, 2), list(map(miss, fronts))) == pytest.approx(order, abs=0.6)
    assert measure_errors(found, fronts[0]).on_manifold.max() == pytest.approx(fronts[0].estimated_error, rel=0.3)


def test_a_corner_survives_saving():
    front, file = mpfa.trace(Kinked(), scheme="quintic", tolerance=1e-9), io.BytesIO()
    front.save(file)
    loaded = mpfa.Front.load(io.BytesIO(file.getvalue()))
    assert miss(loaded) < 1e-6
    assert loaded.estimated_error == front.estimated_error <= 1e-9
