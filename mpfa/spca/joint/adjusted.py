"""Adjusted variance (Zou, Hastie and Tibshirani, 2006), and its maximum on fixed supports.

The rows of U are unit loadings, and U S U' = L L' is the Cholesky factorisation of their scores' covariance. Then
L_jj² is the variance of score j that the earlier scores cannot predict, and the adjusted variance is the sum of these.
Every function takes batches.
"""

import numpy as np
from scipy import optimize

from mpfa.arrays import Array

_JITTER = 1e-12  # Lets equal components be factored. S is scaled so that its largest variance is 1.
_POLISH_STEPS = 500


def adjusted_variances(gram: Array) -> Array:
    """L_jj², from U S U'."""
    return np.square(_factor(gram).diagonal(axis1=-2, axis2=-1)) - _JITTER


def gradient_weights(gram: Array) -> Array:
    """W = L^-T diag(L_jj²) L^-1. The gradient of the adjusted variance in U is 2 W U S."""
    factor = _factor(gram)
    scaled = np.linalg.inv(factor) * factor.diagonal(axis1=-2, axis2=-1)[..., None]
    return scaled.mT @ scaled


def polish(matrix: Array, loadings: Array, supports: Array) -> Array:
    """The nearest maximum over loadings that vanish outside the mask `supports`, by L-BFGS."""

    def unpack(values: Array) -> tuple[Array, Array]:
        rows = np.zeros(supports.shape)
        rows[supports] = values
        lengths = np.linalg.norm(rows, axis=1, keepdims=True)
        return rows / lengths, lengths

    def loss(values: Array) -> tuple[float, Array]:
        rows, lengths = unpack(values)
        products = rows @ matrix
        gram = products @ rows.T
        gradient = 2 * gradient_weights(gram) @ products
        gradient -= np.vecdot(gradient, rows)[:, None] * rows
        return -adjusted_variances(gram).sum(), -(gradient / lengths)[supports]

    options = {"maxiter": _POLISH_STEPS, "ftol": 1e-15, "gtol": 1e-10}
    return unpack(optimize.minimize(loss, loadings[supports], jac=True, method="L-BFGS-B", options=options).x)[0]


def _factor(gram: Array) -> Array:
    return np.linalg.cholesky(gram + _JITTER * np.eye(gram.shape[-1]))
