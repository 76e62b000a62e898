"""Why a branch ends, and the notes that are a user's only warning of a front that is not whole."""

from dataclasses import replace

import numpy as np
import pytest
from pymanopt.manifolds import Euclidean

import mpfa
from mpfa.engine import Stop, survey
from mpfa.engine.continuation import follow
from mpfa.engine.continuation.corrector import Corrector
from mpfa.engine.search.envelope import Envelope
from mpfa.engine.search.plan import Plan
from mpfa.engine.search.stages import from_ends, from_local_minima, from_points_ahead


def stops(front):
    return {stop for branch in front.branches for stop in branch.ends}


def test_a_branch_stalls_at_a_kink_and_says_so():
    """The slope of f1 jumps at x = 1, which is on the front, so no smooth curve leads past it."""
    kinked = mpfa.Objective(
        lambda x: x[0] ** 2 + 5 * max(x[0] - 1, 0), lambda x: 2 * x + 5 * (x > 1), lambda x, v: 2 * v
    )
    bowl = mpfa.Objective(lambda x: (x[0] - 2) ** 2, lambda x: 2 * (x - 2), lambda x, v: 2 * v)
    front = mpfa.trace(mpfa.Problem(Euclidean(1), kinked, bowl))
    stalled = [branch.path.states[[0, -1], 0][branch.ends.index(Stop.STALLED)] for branch in front.branches[:2]]
    np.testing.assert_allclose(stalled, 1, atol=1e-3)
    assert any("incomplete" in note and "smooth" in note for note in front.notes)


def test_a_branch_that_runs_out_of_steps_says_so(monkeypatch):
    monkeypatch.setattr(follow, "STEP_LIMIT", 2)
    problem = mpfa.get_problem("problem2")
    problem.budget = replace(problem.budget, branches=2, further_branches=0)
    front = mpfa.trace(problem)
    assert Stop.STEP_LIMIT in stops(front)
    assert any("step limit" in note and "incomplete" in note for note in front.notes)


def test_a_piece_that_was_seen_but_not_followed_makes_the_front_incomplete():
    problem = mpfa.get_problem("problem6")
    assert mpfa.trace(problem).notes == ()
    problem.budget = replace(problem.budget, branches=1)
    (note,) = survey(problem, plan=Plan(stages=(from_ends, from_points_ahead))).notes
    assert note.startswith("The front is incomplete: a point was seen that is ahead of it")


def test_a_branch_is_left_just_where_it_falls_behind():
    """The front lies in the left well. The right one's branch starts close behind it, and drops back."""
    problem = mpfa.formula_problem("(x1^2 - 1)^2 + x2^2 + x1/100", "(x1^2 - 1)^2 + (x2 - 1)^2 + x1/10", "euclidean:2")
    problem.budget = replace(problem.budget, branch_lag=0.04)
    found = survey(problem, plan=Plan(stages=(from_ends, from_local_minima)))
    first, second = found.branches
    known = Envelope(problem, found.scaling)
    known.add(first)
    end = second.path.rows.objectives[[0, -1]][[second.ends.index(Stop.BEHIND)]]
    assert known.lag(end)[0] == pytest.approx(0.04, rel=0.01)


def test_a_stage_can_add_a_note_and_hints_serve_one_search_only():
    problem, seen = mpfa.get_problem("problem2"), []

    def stage(search):
        seen.append(search.cloud.points[0])
        search.notes.append("Looked.")

    found = survey(problem, hints=[np.array([0.6, 0.8])], plan=Plan(stages=(from_ends, stage)))
    assert (found.notes, seen[0].tolist(), len(problem.hints)) == (("Looked.",), [0.6, 0.8], 0)


def test_a_node_that_only_seemed_solved_is_taken_back(monkeypatch):
    """The third step ends at a state from which Newton's method never converges, as it does beside the curve."""
    correct, ends = Corrector.correct, []

    def deceived(corrector, states, directions, tolerance, **options):
        found = correct(corrector, states, directions, tolerance, **options)
        if len(ends) > 2 and directions is ends[2].tangents:
            found.converged[:] = False
        elif "radius" in options and "iterations" in options:
            ends.append(found)
        return found

    monkeypatch.setattr(Corrector, "correct", deceived)
    (branch,) = survey(mpfa.get_problem("problem1"), plan=Plan(stages=(from_ends,))).branches
    assert len(ends) > 3
    assert set(branch.ends) == {Stop.F1_END, Stop.F2_END}
