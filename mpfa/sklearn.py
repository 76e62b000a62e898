"""Sparse PCA as a scikit-learn transformer. Only this module needs scikit-learn, which is the extra `sklearn`."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.errors import InputError
from mpfa.spca import sparse_pca
from mpfa.spca.settings import Scale
from mpfa.tables import Table

try:
    from sklearn.base import BaseEstimator, TransformerMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError("mpfa.sklearn needs scikit-learn 1.6 or newer: pip install --upgrade scikit-learn") from error

__all__ = ["SparsePCATransformer"]

_OUTPUTS = ("scores", "variables")


class SparsePCATransformer(TransformerMixin, BaseEstimator):
    """Keep a few variables, and transform samples to their sparse components' scores or to those variables.

    Parameters
    ----------
    size : int, sequence of int, or None
        The most variables to keep. None takes the suggestion. A sequence asks for as many components, optimised
        together, which needs the goal `variance`.
    goal : {"variance", "scores", "table"}
        As for `mpfa.sparse_pca`.
    output : {"scores", "variables"}
        Whether `transform` gives a column for each component, or the columns kept, unchanged.
    disjoint : bool
        With several components, use no variable twice.
    center, scale, max_variables, force_in, rule_out
        As for `mpfa.sparse_pca`. Columns without names are `x0`, `x1` and so on, as elsewhere in scikit-learn.

    Attributes
    ----------
    components_ : ndarray of shape (components, features)
        Unit loadings on the centred and scaled features.
    result_ : SparsePCA
        The choices of every size, without the training data.

    Examples
    --------
    >>> import mpfa
    >>> from mpfa.sklearn import SparsePCATransformer
    >>> samples = mpfa.example_table("wine").values
    >>> selector = SparsePCATransformer(3, goal="table", output="variables").fit(samples)
    >>> selector.transform(samples).shape, int(selector.get_support().sum())
    ((178, 3), 3)
    """

    def __init__(
        self,
        size: int | Sequence[int] | None = None,
        *,
        goal: str = "variance",
        output: str = "scores",
        disjoint: bool = False,
        center: bool = True,
        scale: Scale = True,
        max_variables: int = 100,
        force_in: Sequence[str] = (),
        rule_out: Sequence[str] = (),
    ) -> None:
        self.size = size
        self.goal = goal
        self.output = output
        self.disjoint = disjoint
        self.center = center
        self.scale = scale
        self.max_variables = max_variables
        self.force_in = force_in
        self.rule_out = rule_out

    def fit(self, X: Any, y: Any = None) -> "SparsePCATransformer":
        """Choose the variables and their loadings. `y` is ignored."""
        if self.output not in _OUTPUTS:
            raise InputError(f"output must be one of {', '.join(_OUTPUTS)}, not {self.output!r:.40}.")
        several = isinstance(self.size, Sequence | np.ndarray)
        if several and self.goal != "variance":
            raise InputError("Several components are optimised for variance. Give one size, or the goal variance.")
        samples = validate_data(self, X, dtype=np.float64, ensure_min_samples=2)
        names = self._names(None).tolist()
        result = sparse_pca(
            Table(samples, tuple(names)),
            goal=self.goal,
            center=self.center,
            scale=self.scale,
            max_variables=max(self.max_variables, self.size) if isinstance(self.size, Integral) else self.max_variables,
            force_in=self.force_in,
            rule_out=self.rule_out,
        )
        if isinstance(self.size, Sequence | np.ndarray):
            loadings = result.components(self.size, disjoint=self.disjoint).named_loadings
        else:
            loadings = (result.choice(self.size).named_loadings,)
        self.components_ = np.array([[named.get(name, 0.0) for name in names] for named in loadings])
        self.support_ = np.array([any(name in named for named in loadings) for name in names])
        self.result_ = result.with_table(None)
        return self

    def transform(self, X: Any) -> Array:
        check_is_fitted(self)
        samples = validate_data(self, X, dtype=np.float64, reset=False)
        if self.output == "variables":
            return samples[:, self.support_]
        names, analysed = self._names(None).tolist(), set(self.result_.variables)
        loadings = self.components_[:, [name in analysed for name in names]].T
        return self.result_._fitted.scores(Table(samples, tuple(names)), loadings, {})

    def get_support(self, indices: bool = False) -> Array:
        """The features kept, as a mask or as their positions."""
        check_is_fitted(self)
        return np.flatnonzero(self.support_) if indices else self.support_.copy()

    def get_feature_names_out(self, input_features: Sequence[str] | None = None) -> Array:
        check_is_fitted(self)
        names = self._names(input_features)
        if self.output == "variables":
            return names[self.support_]
        return np.array([f"component_{number + 1}" for number in range(len(self.components_))], object)

    def _names(self, given: Sequence[str] | None) -> Array:
        seen = getattr(self, "feature_names_in_", None)
        if given is None:
            return np.array([f"x{index}" for index in range(self.n_features_in_)], object) if seen is None else seen
        if seen is not None and not np.array_equal(seen, given):
            raise InputError("input_features is not equal to feature_names_in_. Leave it out.")
        if len(given) != self.n_features_in_:
            raise InputError(f"input_features should have length equal to the {self.n_features_in_} features fitted.")
        return np.asarray(given, object)
