import numpy as np
import pytest

import mpfa
from mpfa.problems import GALLERY


@pytest.mark.parametrize(
    ("name", "theirs"), [("binh-korn", "bnh"), ("truss", "truss2d"), *((f"zdt{k}",) * 2 for k in (1, 2, 3))]
)
def test_definitions_agree_with_pymoo(name, theirs):
    peer = pytest.importorskip("pymoo.problems", reason="pymoo is in the bench extra").get_problem(theirs)
    points = np.random.default_rng(0).uniform(peer.xl, peer.xu, (300, peer.n_var))
    values, excesses = peer.evaluate(points, return_values_of=["F", "G"])
    problem = mpfa.get_problem(name)
    np.testing.assert_allclose(problem.values(points), values, rtol=1e-12)
    np.testing.assert_array_equal(problem.constraints.violation(points) == 0, (excesses <= 0).all(axis=1))


@pytest.mark.parametrize("name", GALLERY)
def test_each_front_is_feasible_and_in_the_pieces_that_its_line_describes(name):
    front = mpfa.trace(mpfa.get_problem(name))
    assert front.notes == ()
    assert len(front.gaps) + 1 == {"poloni": 2, "zdt3": 5}.get(name, 1)
    assert front.problem.constraints.violation(front.sample(200).points).max() < 1e-6
