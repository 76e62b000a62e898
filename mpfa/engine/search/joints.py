"""Where two stretches meet or leave a gap, a short side branch may be missing between them.

A branch that lies in a plane of symmetry runs straight on through a bifurcation, and is a saddle beyond it. The front
goes on along the side branch, which no descent that starts within the plane can reach.
"""

import numpy as np

from mpfa.engine.search.hops import moved
from mpfa.engine.search.state import Search

_NUDGE = 0.05
"""A share of the manifold's reach: enough to leave a saddle in a few steps, and too little to leave the basin."""
_GAP_SHARPNESS, _SHARPEST = 8, 2000
"""Over a gap's width, which keeps a probe's valley inside the gap; and at most, for a joint that has no width."""
_TOLERANCE = 1e-6
"""The side branch may lead by very little, so these probes are solved closely."""
_SAME_JOINT_DECIMALS = 6


def at_joints(search: Search) -> None:
    """Probe each joint from just beside it, and then the joints that this makes."""
    envelope, geometry, tried = search.envelope, search.problem.geometry, set[float]()
    if geometry.dimension == 1 or len(envelope.branches) < 2:
        return
    search.make_room()
    while search.has_room:
        edges = search.on_front([0, 1])[1:-1, :-1]
        if not len(edges):
            return
        sides = search.problem.values(edges).reshape(-1, 2, 2)
        places = search.scaling.rotated(sides.mean(axis=1))[0].round(_SAME_JOINT_DECIMALS).tolist()
        is_new = np.array([place not in tried for place in places])
        tried.update(places)
        if not is_new.any():
            return
        edges, sides = edges[is_new.repeat(2)], sides[is_new].repeat(2, axis=0)
        nudges = search.generator.standard_normal(edges.shape) / np.sqrt(geometry.size)
        starts = moved(search, edges, _NUDGE * geometry.reach(edges)[:, None] * nudges)
        widths = np.ptp(sides / search.scaling.ranges, axis=1).sum(axis=1, keepdims=True)
        sharpness = _GAP_SHARPNESS / np.maximum(widths, _GAP_SHARPNESS / _SHARPEST)
        usable = np.isfinite(starts).all(axis=1)
        if usable.any():
            seeds, angles = search.land(starts[usable], sides.mean(axis=1)[usable], sharpness[usable], _TOLERANCE)
            search.attained = search.attained.joined(seeds.take(envelope.lag(seeds.values) < 0))
            search.grow(seeds, angles, -envelope.tie)
