"""The weighted Hessian at one point, known only by its products."""

from collections.abc import Callable, Sequence

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.model.objective import Expansion, Pointwise
from mpfa.geometry import Geometry
from mpfa.geometry.base import Isometry


class Hessian:
    """It acts on coordinates: rows of a point's size, in which the metric is the dot product.

    A product is taken in two parts. The objectives give `images`, which for most are Euclidean and change slowly from
    point to point, or not at all. `converted` then adds the manifold's curvature, and calls no objective.
    """

    def __init__(
        self,
        geometry: Geometry,
        point: Array,
        isometry: Isometry,
        objectives: Sequence[Pointwise],
        expansion: Callable[[int], Expansion],
        weights: Array,
    ) -> None:
        self.geometry, self.point, self.isometry = geometry, point, isometry
        self.objectives, self._expansion, self.weights = objectives, expansion, weights
        self._is_euclidean = np.array([objective.is_euclidean for objective in objectives])
        self._euclidean_weights, self._riemannian_weights = weights * self._is_euclidean, weights * ~self._is_euclidean
        self._counted = np.flatnonzero(weights).tolist()
        gradients = [expansion(index).gradient for index in self._counted]
        self._gradient = self._euclidean_weights[self._counted] @ np.reshape(gradients, (-1, len(point)))
        self._has_euclidean, self._has_riemannian = self._euclidean_weights.any(), self._riemannian_weights.any()

    def images(self, vector: Array, objectives: Sequence[int]) -> Array:
        """A row for each objective, which is zero unless it is listed. The vector need not be tangent."""
        images = np.zeros((2, len(vector)))
        for index in objectives:
            taken = vector if self._is_euclidean[index] else self.geometry.project(self.point, vector)
            images[index] = self._expansion(index).product(taken)
        return images

    def converted(self, images: Array, vectors: Array) -> Array:
        """The products in coordinates, from the images (2, ..., size) of tangent vectors (..., size)."""
        products: Array | float = 0.0
        images = images.reshape(2, -1)
        if self._has_euclidean:
            weighted = (self._euclidean_weights @ images).reshape(vectors.shape)
            products = self.geometry.hessian(self.point, self._gradient, weighted, vectors)
        if self._has_riemannian:
            weighted = (self._riemannian_weights @ images).reshape(vectors.shape)
            products = products + self.geometry.project(self.point, weighted)
        return self.isometry.coordinates(np.asarray(products))

    def tangent(self, coordinates: Array) -> Array:
        """The coordinates of the tangent part."""
        return self.isometry.coordinates(self.geometry.project(self.point, self.isometry.vectors(coordinates)))

    def __call__(self, coordinates: Array) -> Array:
        vector = self.isometry.vectors(coordinates)
        return self.converted(self.images(vector, self._counted), vector)
