"""Ways to join anchors into a curve, one scheme a file."""

from mpfa.interpolation.base import Interpolant
from mpfa.interpolation.blended import Blended
from mpfa.interpolation.geodesic import Geodesic
from mpfa.interpolation.hermite import Hermite

SCHEMES: dict[str, type[Interpolant]] = {"hermite": Hermite, "geodesic": Geodesic, "blended": Blended}
