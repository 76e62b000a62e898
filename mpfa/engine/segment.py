"""One connected piece of a front, and its error."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.curve import batches
from mpfa.engine.path import Path


@dataclass(frozen=True)
class Segment:
    """Anchors, and further exact states between them against which any scheme's error is measured without solving."""

    path: Path
    checks: Path
    """Holds the anchors too, as a scheme need not pass through them."""

    def errors(self, method: str) -> Array:
        """The error at each check: in x at the same mu for the paper's method, else across the curve in (x, t)."""
        path, checks, space = self.path, self.checks, self.path.space
        errors = np.empty(len(checks.parameters))
        for batch in batches(*checks.states.shape):
            parameters, states, tangents = checks.parameters[batch], checks.states[batch], checks.tangents[batch]
            if method == "paper":
                errors[batch] = space.geometry.dist(states[:, :-1], path.at(parameters)[:, :-1])
                continue
            # Slide along the interpolant until it is abreast of the check.
            for _ in range(2 if path.scheme == "hermite" else 3):
                offsets = space.log(states, path.at(parameters))
                along = space.inner(states, offsets, tangents)
                parameters = np.clip(parameters - along, path.parameters[0], path.parameters[-1])
            errors[batch] = space.norm(states, offsets - along[:, None] * tangents)
        return errors
