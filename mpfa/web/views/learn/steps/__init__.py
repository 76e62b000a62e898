"""The steps of the story, one a file, by the last part of their addresses."""

from mpfa.web.views.learn.film import Step
from mpfa.web.views.learn.steps import anchors, conflict, folds, joining, limits, sparse, weights

STEPS: dict[str, Step] = {
    "conflict": conflict.STEP,
    "weights": weights.STEP,
    "anchors": anchors.STEP,
    "joining": joining.STEP,
    "folds": folds.STEP,
    "limits": limits.STEP,
    "sparse-pca": sparse.STEP,
}
