"""Sparse PCA: the best few variables for each goal and every size, and the continuous curve beside them.

A table is prepared (`preparation`), a goal (`goals`) has its solver (`eigenvalue` or `regression`) find the choices,
and `analysis` adds their measures, validation and warnings. `result` answers what is then asked, with `joint` for
several components at once and `scoring` for new rows.
"""

from mpfa.spca.choices import Choice
from mpfa.spca.entry import sparse_pca
from mpfa.spca.result import SparsePCA

__all__ = ["Choice", "SparsePCA", "sparse_pca"]
