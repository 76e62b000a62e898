"""Ways to join anchors into a curve, one scheme a file.

`SCHEMES` is the one registry. The engine, the command line, the figures and the pages all take their schemes from it.
"""

from mpfa.interpolation.base import Interpolant
from mpfa.interpolation.blended import Blended
from mpfa.interpolation.geodesic import Geodesic
from mpfa.interpolation.hermite import Hermite
from mpfa.interpolation.quintic import Quintic

SCHEMES: dict[str, type[Interpolant]] = {scheme.name: scheme for scheme in (Hermite, Geodesic, Blended, Quintic)}
"""A new scheme goes at the end, since its place here decides its colour."""

DEFAULT_SCHEME = Hermite.name
