"""The data of the two sparse-PCA examples in Liu, Absil and Chen's paper."""

import numpy as np

from mpfa.arrays import Array


def paper_matrix(name: str) -> Array:
    """The data matrix A of a sparse-PCA example, for which S = A'A. The paper gives no seed; ours is 0."""
    generator = np.random.default_rng(0)
    if name == "spca-3x3":
        return generator.standard_normal((3, 3))
    return np.eye(3, 6) * [[20], [0.1], [0.05]] + 0.1 * generator.standard_normal((3, 6))
