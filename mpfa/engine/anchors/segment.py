"""One connected part of a front, with its anchors and its error."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mpfa.arrays import Array, batches
from mpfa.engine.anchors.accelerations import own_arclength, with_accelerations
from mpfa.engine.continuation.corrector import Corrector
from mpfa.engine.continuation.path import Path
from mpfa.engine.model.box import largest_unit
from mpfa.interpolation import SCHEMES, Hermite


@dataclass(frozen=True)
class Segment:
    """Anchors, and further exact states between them against which any scheme's error is measured without solving."""

    path: Path
    checks: Path
    """Holds the anchors too, as a scheme need not pass through them."""
    by_weight: bool = False
    """Whether the parameter is mu, as in the paper's method, and not arclength."""

    @staticmethod
    def chain(pieces: Sequence["Segment"]) -> "Segment":
        """Segments that each start where the last one ends, as one with a corner at each meeting."""
        paths, checks = [piece.path for piece in pieces], [piece.checks for piece in pieces]
        return replace(pieces[0], path=Path.chain(paths), checks=Path.chain(checks))

    def pieces(self) -> list["Segment"]:
        """The smooth parts between the corners."""
        if not self.path.corners.size:
            return [self]
        pairs = zip(self.path.pieces(), self.checks.pieces(), strict=True)
        return [replace(self, path=path, checks=checks) for path, checks in pairs]

    def with_scheme(self, scheme: str, corrector: Corrector) -> "Segment":
        """The same anchors, joined another way. The corrector is asked only for accelerations that are missing."""
        if scheme == self.path.scheme:
            return self
        joined = replace(self, path=replace(self.path, scheme=scheme, table=None))
        if SCHEMES[scheme].needs_accelerations and self.path.accelerations is None:
            return Segment.chain([piece._accelerated(corrector) for piece in joined.pieces()])
        return joined

    def _accelerated(self, corrector: Corrector) -> "Segment":
        path = with_accelerations(corrector.on(self.path.model(corrector.problem)), self.path, self.by_weight)
        if self.by_weight:
            return replace(self, path=path)
        parameters = own_arclength(path)
        moved = np.interp(self.checks.parameters, path.parameters, parameters)
        return Segment(replace(path, parameters=parameters), replace(self.checks, parameters=moved))

    def errors(self) -> Array:
        """The error at each check: in x at the same mu for the paper's method, else across the curve in (x, t)."""
        measure = _at_same_weight if self.by_weight else _across_curve
        return np.concatenate(
            [
                measure(piece.path, piece.checks.nodes(batch))
                for piece in self.pieces()
                for batch in batches(*piece.checks.states.shape)
            ]
        )


def _at_same_weight(path: Path, checks: Path) -> Array:
    return path.space.geometry.dist(checks.states[:, :-1], path.at(checks.parameters)[:, :-1])


def _across_curve(path: Path, checks: Path) -> Array:
    """Slide along the interpolant until it is abreast of each check. A rough scheme starts further off."""
    space, parameters = path.space, checks.parameters
    for _ in range(2 if SCHEMES[path.scheme].order >= Hermite.order else 3):
        offsets = space.log(checks.states, path.at(parameters, settled=False))
        along = space.inner(checks.states, offsets, checks.tangents)
        parameters = (parameters - along).clip(path.parameters[0], path.parameters[-1])
    return largest_unit(space.geometry) * space.norm(checks.states, offsets - along[:, None] * checks.tangents)
