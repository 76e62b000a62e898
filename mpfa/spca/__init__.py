"""Sparse PCA: the best component for every number of variables, and the continuous curve beside them."""

from mpfa.spca.choices import Choice
from mpfa.spca.result import SparsePCA, sparse_pca

__all__ = ["Choice", "SparsePCA", "sparse_pca"]
