"""Pseudo-arclength continuation in one direction: predict, correct, judge the step, and look for events."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.continuation.controller import StepController
from mpfa.engine.continuation.corrector import Corrected, Corrector
from mpfa.engine.continuation.events import WEIGHT_LIMITS, ClosesLoop, Corner, Event, Stop, first_landing
from mpfa.engine.continuation.step import Step, predict
from mpfa.engine.model.problem import Problem

STEP_LIMIT = 3000
"""Tries in one direction. A built-in problem takes tens and a tangled sparse-PCA curve hundreds."""

_FURTHEST_CORRECTION = 1 / 3
"""A share of the step. A longer Newton step is heading for another part of the curve."""
_FAILURES_BEFORE_POLISH = 2
"""Steps are solved loosely. After this many failures the fault may lie with the state that they start from."""
_MOST_STEPS_BACK = 3
"""In one piece. At a true singularity no node can be polished, and stepping back from it would never end."""
_SLIVER = 1 / 100
"""A share of the step. A landing this close to the last node replaces it, since so short an interval is all noise."""


class Observer(Protocol):
    """Whoever asked for the branch."""

    def events(self, corrector: Corrector, start: Corrected) -> list[Event]:
        """What else ends the smooth piece from `start`, beside the weight limits and a closed loop."""

    def run_from(self, corrector: Corrector, start: Corrected) -> Corrected | None:
        """Steps from `start` that can be had all at once, if there are any. See `Event.clear_steps`."""

    def lag(self, values: Array) -> Array:
        """How far behind the known front each pair of objective values is."""

    def stepped(self) -> None:
        """Called after each step that stands."""


class Node(NamedTuple):
    """A solved state and its tangent, each of shape (1, size + 1), on the curve of `model`."""

    state: Array
    tangent: Array
    model: Problem


def _attempt(corrector: Corrector, start: Corrected, controller: StepController, previous: Step | None) -> Step | None:
    """One prediction and its correction. None if Newton's method fails."""
    guess, size = predict(corrector, start, controller.size, previous)
    controller.size = size
    tolerance = corrector.problem.tolerances.step * min(size, 1)
    iterations = corrector.problem.budget.step_iterations
    end = corrector.correct(guess, start.tangents, tolerance, iterations=iterations, radius=_FURTHEST_CORRECTION * size)
    return Step(corrector, start, end, size) if end.converged[0] else None


def _clear_steps(run: Corrected, events: list[Event]) -> int:
    """How many steps of the run come before the first that may hold an event."""
    count = len(run.states) // 2
    for event in events:
        if count and not (is_clear := event.clear_steps(run.take(slice(2 * count + 1)))).all():
            count = int(np.argmin(is_clear))
    return count


def _follow_piece(
    corrector: Corrector, start: Corrected, events: list[Event], observer: Observer, pace: float, tries: Iterator[int]
) -> tuple[list[Node], Stop | Corner]:
    """Take steps until an event, or until `tries` runs out."""
    model, controller = corrector.problem, StepController(corrector.problem, pace)
    nodes, last, previous = [Node(start.states, start.tangents, model)], start, None
    steps_back, ready = 0, None
    # A slower pace is a second opinion, and is given step by step.
    if pace == 1 and (run := observer.run_from(corrector, start)):
        # The first step that may hold an event, or else the last, is judged as any other.
        end = 2 * min(_clear_steps(run, events), len(run.states) // 2 - 1)
        nodes += [Node(run.states[row : row + 1], run.tangents[row : row + 1], model) for row in range(1, end + 1)]
        last, beyond = run.take(slice(end, end + 1)), run.take(slice(end + 2, end + 3))
        ready = Step(corrector, last, beyond, corrector.space.dist(last.states, beyond.states)[0])
        controller.size = ready.size
    for _ in tries:
        if controller.failures == _FAILURES_BEFORE_POLISH and len(nodes) > 1:
            polished = corrector.correct(last.states, last.tangents, model.tolerances.newton, radius=controller.size)
            if polished.converged[0]:
                nodes[-1], last, previous = Node(polished.states, polished.tangents, model), polished, None
            elif previous is not None and steps_back < _MOST_STEPS_BACK:
                # A short Newton step can occur by chance, beside a sharp bend. That node was never on the curve.
                nodes.pop()
                controller.take_back(previous)
                last, previous, steps_back = previous.start, None, steps_back + 1
        if not (ready or controller.propose(last, min(event.longest_step(last) for event in events))):
            return nodes, Stop.STALLED
        step, ready = ready or _attempt(corrector, last, controller, previous), None
        if step is None or not controller.allows(step):
            controller.reject()
            continue
        landing = first_landing(events, step)
        if landing is None:
            nodes.append(Node(step.end.states, step.end.tangents, model))
            last, previous = step.end, step
            controller.accept(step)
            observer.stepped()
        elif landing.is_confirmed or (controller.is_close and landing.outcome is not Stop.STALLED):
            if len(nodes) > 1 and corrector.space.dist(last.states, landing.state)[0] < _SLIVER * step.size:
                nodes.pop()
            return [*nodes, Node(landing.state, landing.tangent, model)], landing.outcome
        else:
            controller.reject()
    return nodes, Stop.STEP_LIMIT


def follow(corrector: Corrector, start: Corrected, observer: Observer, pace: float) -> tuple[list[Node], Stop]:
    """Go from a point of the curve along its tangent, through any folds and corners, until something stops it.

    The nodes begin with the start. A corner has two: one for the model that ends there, and one for the next.
    """
    for limit in WEIGHT_LIMITS:
        if limit.margin(start.states)[0] <= 0 < limit.side * start.tangents[0, -1]:
            return [Node(start.states, start.tangents, corrector.problem)], limit.stop
    loop, tries = ClosesLoop(corrector.space, start), iter(range(STEP_LIMIT))
    nodes: list[Node] = []
    while True:
        events = [loop, *WEIGHT_LIMITS, *observer.events(corrector, start)]
        piece, outcome = _follow_piece(corrector, start, events, observer, pace, tries)
        nodes += piece
        if isinstance(outcome, Stop):
            return nodes, outcome
        corrector, start = corrector.on(outcome.model), outcome.start
