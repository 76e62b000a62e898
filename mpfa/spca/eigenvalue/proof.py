"""Branch and bound: prove that no support of size k beats a given variance, or find one that does.

No support beats the level t exactly when every k x k principal block of tI - S is positive definite. A node of the
search has taken some variables and ruled out others. It holds the Schur complement of the taken ones on those still
free, so that what remains is the same question with a smaller k. Nodes of every size are examined together, in
batches.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from mpfa.arrays import Array

_BATCH = 1024
_BATCH_WORK = 2**25  # Nodes times their order cubed. Large nodes go in smaller batches, to bound time and memory.


@dataclass
class Verdict:
    """Sizes that are proven, better supports for those that are refuted, and the nodes it took. Others are open."""

    proven: set[int] = field(default_factory=set)
    better: dict[int, Array] = field(default_factory=dict)
    nodes: int = 0


@dataclass(frozen=True)
class _Nodes:
    slack: Array  # (B, f, f): the Schur complement of tI - S
    free: Array  # (B, f): the variables that its rows stand for
    taken: Array  # (B, n) of bool
    wanted: Array  # (B,): how many more variables may be taken
    sizes: Array  # (B,): the k that the node belongs to

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, rows: Array | slice) -> "_Nodes":
        return _Nodes(self.slack[rows], self.free[rows], self.taken[rows], self.wanted[rows], self.sizes[rows])


def examine(
    matrix: Array, forced: int, levels: dict[int, float], budget: int, stop: Callable[[], bool] = bool
) -> Verdict:
    """Test each size against its level, with at most about `budget` nodes a size, or until told to `stop`.

    Supports hold the first `forced` variables. Every size exceeds `forced`, and every level exceeds their variance.
    """
    verdict = Verdict()
    spent = np.zeros(len(matrix) + 1, int)
    abandoned = np.zeros(len(matrix) + 1, bool)
    stack = [_roots(matrix, forced, levels)]
    while stack:
        nodes = stack.pop()
        abandoned[nodes.sizes[(spent[nodes.sizes] > budget) | stop()]] = True
        pivots = nodes.slack.diagonal(axis1=1, axis2=2)
        for row in np.flatnonzero(pivots.min(axis=1) <= 0):
            support = np.append(np.flatnonzero(nodes.taken[row]), nodes.free[row, pivots[row].argmin()])
            verdict.better[int(nodes.sizes[row])] = support
            abandoned[nodes.sizes[row]] = True
        nodes = nodes[~abandoned[nodes.sizes] & (nodes.wanted > 1)]
        if len(nodes):
            spent += np.bincount(nodes.sizes, minlength=len(spent))
            children = _branch(*_undecided(nodes))
            batch = min(_BATCH, max(1, _BATCH_WORK // nodes.free.shape[1] ** 3))
            stack.extend(children[start : start + batch] for start in range(0, len(children), batch))
    verdict.proven = {size for size in levels if not abandoned[size]}
    verdict.nodes = int(spent.sum())
    return verdict


def _roots(matrix: Array, forced: int, levels: dict[int, float]) -> _Nodes:
    order, count = len(matrix), len(levels)
    sizes = np.array(list(levels))
    slack = np.array(list(levels.values()))[:, None, None] * np.eye(order) - matrix
    for _ in range(forced):
        slack = slack[:, 1:, 1:] - slack[:, 1:, :1] * slack[:, :1, 1:] / slack[:, :1, :1]
    free = np.tile(np.arange(forced, order), (count, 1))
    return _Nodes(slack, free, np.tile(np.arange(order) < forced, (count, 1)), sizes - forced, sizes)


def _undecided(nodes: _Nodes) -> tuple[_Nodes, Array]:
    """The nodes that no bound settles, and the position of the variable on which to split each.

    Scaled to a unit diagonal the slack is I - E. A node is settled when no block of E, of the size still wanted,
    can have an eigenvalue of 1 or more.
    """
    count, order = nodes.free.shape
    scales = nodes.slack.diagonal(axis1=1, axis2=2) ** -0.5
    coupling = nodes.slack * -scales[:, :, None] * scales[:, None, :]
    coupling.reshape(count, -1)[:, :: order + 1] = 0.0

    wanted = nodes.wanted
    top = (np.arange(order) >= order - wanted[:, None]).astype(float)
    others = (np.arange(order) > order - wanted[:, None]).astype(float)[:, :, None]
    strengths = np.sort(np.abs(coupling), axis=2)
    gershgorin = (strengths @ others).max(axis=(1, 2))
    squares = (np.square(strengths) @ others)[:, :, 0]
    frobenius = np.vecdot(np.sort(squares, axis=1), top) * (wanted - 1) / wanted
    rows = np.flatnonzero(np.minimum(gershgorin, frobenius) >= 1)

    values, vectors = np.linalg.eigh(coupling[rows])
    weights = np.square(vectors[:, :, -1])
    spectral = values[:, -2] + (values[:, -1] - values[:, -2]) * np.vecdot(np.sort(weights, axis=1), top[rows])
    remaining = spectral >= 1
    return nodes[rows[remaining]], weights[remaining].argmax(axis=1)


def _branch(nodes: _Nodes, positions: Array) -> _Nodes:
    """Each node's children: with the variable at its position taken, and ruled out if enough others are free."""
    count, order = nodes.free.shape
    rows = np.arange(count)
    others = np.arange(order - 1)
    others = others + (others >= positions[:, None])
    without = nodes.slack[rows[:, None, None], others[:, :, None], others[:, None, :]]
    column = nodes.slack[rows[:, None], positions[:, None], others]
    column /= np.sqrt(nodes.slack[rows, positions, positions])[:, None]
    free = nodes.free[rows[:, None], others]
    taken = nodes.taken.copy()
    taken[rows, nodes.free[rows, positions]] = True
    spare = nodes.wanted < order
    return _Nodes(
        np.concatenate([without - column[:, :, None] * column[:, None, :], without[spare]]),
        np.concatenate([free, free[spare]]),
        np.concatenate([taken, nodes.taken[spare]]),
        np.concatenate([nodes.wanted - 1, nodes.wanted[spare]]),
        np.concatenate([nodes.sizes, nodes.sizes[spare]]),
    )
