"""Branch and bound for best subsets, in the manner of leaps and bounds (Furnival and Wilson, 1974).

A node has taken some variables and ruled out others, and is seen from two sides. From below stands the regression on
those taken, to which free variables can be added. From above stands the regression on all that are not ruled out, from
which free variables must be dropped. R² rises with the support, so the side above bounds the node, and a node with at
most two variables to add or to drop is solved outright. Nodes of every size advance together, a level at a time.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.regression.model import NO_GAIN, Regression, gains, independent_basis
from mpfa.spca.solver import PROOF_TOLERANCE

_WELL_CONDITIONED = 1e-7  # With a smaller eigenvalue, rounding in the inverse of S could exceed the proof's tolerance.
_MOST_CASES = 100  # More ways out of collinearity than this are not worth following.
_BATCH_ENTRIES = 100_000  # Depth first, the stack holds about one such batch for each variable.
_INVOLVED = 1e-7  # A smaller weight in a linear dependence is rounding error.


@dataclass(frozen=True)
class _Side:
    """Moving free variable j changes `value` by |vectors_j|² / matrix_jj: up from below, and down from above.

    From below, the matrix and the vectors are the partial covariances of the free variables, with each other and with
    the targets. From above, they are their block of the inverse of S, and their regression weights.
    """

    matrix: Array  # (B, f, f)
    vectors: Array  # (B, f, p)
    value: Array  # (B,)

    def __getitem__(self, rows: Array) -> "_Side":
        return _Side(self.matrix[rows], self.vectors[rows], self.value[rows])

    def singles(self) -> Array:
        return gains(np.vecdot(self.vectors, self.vectors), self.matrix.diagonal(axis1=1, axis2=2))

    def pairs(self) -> Array:
        """The change from moving i and then j, for every i and j."""
        pivots = self.matrix.diagonal(axis1=1, axis2=2)
        slopes = gains(self.matrix, pivots[:, :, None])
        products = self.vectors @ self.vectors.transpose(0, 2, 1)
        squares = products.diagonal(axis1=1, axis2=2)
        numerators = squares[:, None, :] + slopes * (slopes * squares[:, :, None] - 2 * products)
        second = gains(numerators, pivots[:, None, :] - slopes * self.matrix)
        return gains(squares, pivots)[:, :, None] + second

    def split(self, positions: Array, others: Array, sign: int) -> tuple["_Side", "_Side"]:
        """Without the variable at each position: once left as it is on this side, and once moved (a sweep)."""
        rows = np.arange(len(positions))
        matrix = self.matrix[rows[:, None, None], others[:, :, None], others[:, None, :]]
        left = _Side(matrix, self.vectors[rows[:, None], others], self.value)
        pivots, vector = self.matrix[rows, positions, positions], self.vectors[rows, positions]
        column = self.matrix[rows[:, None], positions[:, None], others]
        slopes = gains(column, pivots[:, None])[:, :, None]
        value = self.value + sign * gains(np.vecdot(vector, vector), pivots)
        return left, _Side(matrix - slopes * column[:, None, :], left.vectors - slopes * vector[:, None, :], value)


@dataclass(frozen=True)
class _Nodes:
    below: _Side
    above: _Side  # All zeros with an infinite value, where S is too near singular to invert.
    free: Array  # (B, f): the variables that the rows of the sides stand for
    taken: Array  # (B, n) of bool
    wanted: Array  # (B,): how many more variables may be taken
    sizes: Array  # (B,): the k that the node belongs to

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, rows: Array) -> "_Nodes":
        return _Nodes(*(getattr(self, entry.name)[rows] for entry in fields(self)))


class SubsetProof:
    """Improves `supports` and `values`, the incumbents by size, and gives `bounds` that no support of a size exceeds.

    `floors` holds for each variable a number w_j such that dropping a set D from any regression loses at least the
    sum over D of w_j / (S^-1)_jj. Zeros will always do.
    """

    def __init__(self, regression: Regression, supports: dict[int, Array], floors: Array) -> None:
        self._regression = regression
        self._floors = floors
        self.supports = dict(supports)
        self._values = np.zeros(regression.order + 1)
        for size, support in supports.items():
            self._values[size] = regression.explained(support)
        self._open = np.zeros(regression.order + 1)  # The best that a node of each size which was given up could do.

    def run(self, entries: float) -> dict[int, float]:
        """The bound for each size. A level holds at most `entries` numbers a side; the widest sizes are given up."""
        roots = _roots(self._regression, np.array(list(self.supports)))
        level: list[_Nodes] = []
        for free in range(max(roots), -1, -1):
            level += roots.get(free, [])
            if level:
                level = self._advance(_joined(level), entries)
        return {size: max(self._values[size], self._open[size]) for size in self.supports}

    def run_deeply(self, size: int) -> Iterator[None]:
        """Examine one size depth first, a batch at each step. If this ends, the size's incumbent is the best."""
        stack = [root for roots in _roots(self._regression, np.array([size])).values() for root in roots]
        while stack:
            if children := self._advance(stack.pop(), np.inf):
                nodes = _joined(children)
                free, targets = nodes.below.vectors.shape[1:]
                batches = 1 + len(nodes) * free * (free + targets) // _BATCH_ENTRIES
                stack += [nodes[rows] for rows in np.array_split(np.arange(len(nodes)), min(batches, len(nodes)))]
            yield

    def _advance(self, nodes: _Nodes, entries: float) -> list[_Nodes]:
        free, targets = nodes.below.vectors.shape[1:]
        surplus = free - nodes.wanted
        losses = nodes.above.singles()
        bounds = nodes.above.value - self._least_loss(nodes, losses, surplus)
        promising = bounds > self._values[nodes.sizes] * (1 + PROOF_TOLERANCE / 2)
        adding = promising & ((nodes.wanted <= 2) | (free == 0))
        dropping = promising & ~adding & (surplus <= 2) & np.isfinite(bounds)
        self._solve_by_adding(nodes[adding])
        self._solve_by_dropping(nodes[dropping])
        branching = promising & ~adding & ~dropping
        counts = np.bincount(nodes.sizes[branching], minlength=len(self._open))
        narrowest = np.argsort(counts, kind="stable")
        for size in narrowest[np.cumsum(counts[narrowest]) * free * (free + targets) > entries]:
            given_up = branching & (nodes.sizes == size)
            self._open[size] = max(self._open[size], bounds[given_up].max())
            branching &= ~given_up
        return _children(nodes[branching], losses[branching]) if branching.any() else []

    def _least_loss(self, nodes: _Nodes, losses: Array, surplus: Array) -> Array:
        """Dropping s variables loses at least the s-th smallest single loss, and at least the s smallest floors."""
        dropped = np.arange(losses.shape[1]) < surplus[:, None]
        floors = gains(self._floors[nodes.free], nodes.above.matrix.diagonal(axis1=1, axis2=2))
        largest = (np.sort(losses, axis=1) * dropped).max(axis=1, initial=0.0)
        return np.maximum(largest, (np.sort(floors, axis=1) * dropped).sum(axis=1))

    def _solve_by_adding(self, nodes: _Nodes) -> None:
        rises, moved = _best_moves(nodes.below, np.minimum(nodes.wanted, nodes.free.shape[1]), +1)
        self._record(nodes, nodes.below.value + rises, moved)

    def _solve_by_dropping(self, nodes: _Nodes) -> None:
        losses, moved = _best_moves(nodes.above, nodes.free.shape[1] - nodes.wanted, -1)
        self._record(nodes, nodes.above.value - losses, ~moved)

    def _record(self, nodes: _Nodes, values: Array, added: Array) -> None:
        """A support that seems better is evaluated afresh, so that no rounding from the sweeps is kept."""
        for row in np.flatnonzero(values > self._values[nodes.sizes] + NO_GAIN):
            size = int(nodes.sizes[row])
            if values[row] > self._values[size] + NO_GAIN:
                support = np.union1d(np.flatnonzero(nodes.taken[row]), nodes.free[row, added[row]])
                if (value := self._regression.explained(support)) > self._values[size]:
                    self.supports[size], self._values[size] = support, value


def _best_moves(side: _Side, counts: Array, sign: int) -> tuple[Array, Array]:
    """The largest rise (`sign` +1) or smallest loss (-1) from moving up to two variables, and which those are."""
    free = side.matrix.shape[1]
    changes, moved = np.zeros(len(counts)), np.zeros((len(counts), free), bool)
    if len(rows := np.flatnonzero(counts == 1)):
        singles = sign * side[rows].singles()
        changes[rows] = sign * singles.max(axis=1)
        moved[rows, singles.argmax(axis=1)] = True
    if len(rows := np.flatnonzero(counts == 2)):
        pairs = sign * side[rows].pairs().reshape(len(rows), -1)
        pairs[:, :: free + 1] = -np.inf
        best = pairs.argmax(axis=1)
        changes[rows] = sign * pairs[np.arange(len(rows)), best]
        moved[rows, best // free] = moved[rows, best % free] = True
    return changes, moved


def _children(nodes: _Nodes, losses: Array) -> list[_Nodes]:
    """Split on the variable that is missed most, since ruling it out lowers the bound furthest."""
    rows = np.arange(len(nodes))
    positions = losses.argmax(axis=1)
    others = np.arange(nodes.free.shape[1] - 1)
    others = others + (others >= positions[:, None])
    passed, added = nodes.below.split(positions, others, +1)
    kept, dropped = nodes.above.split(positions, others, -1)
    free = nodes.free[rows[:, None], others]
    taken = nodes.taken.copy()
    taken[rows, nodes.free[rows, positions]] = True
    ruled_out = _Nodes(passed, dropped, free, nodes.taken, nodes.wanted, nodes.sizes)
    spare = nodes.wanted <= free.shape[1]
    children = _Nodes(added, kept, free, taken, nodes.wanted - 1, nodes.sizes)
    return [children, ruled_out if spare.all() else ruled_out[spare]]


def _joined(batches: list[_Nodes]) -> _Nodes:
    def join(parts: list) -> object:
        if isinstance(parts[0], np.ndarray):
            return np.concatenate(parts)
        return type(parts[0])(*(join([getattr(part, entry.name) for part in parts]) for entry in fields(parts[0])))

    joined = join(batches)
    assert isinstance(joined, _Nodes)
    return joined


def _roots(regression: Regression, sizes: Array) -> dict[int, list[_Nodes]]:
    """The first nodes, by their number of free variables."""
    matrix = regression.predictors.block(np.arange(regression.order))
    roots: dict[int, list[_Nodes]] = {}
    for taken, free in _independent_cases(matrix) if sizes.max() > 2 else [([], list(range(len(matrix))))]:
        if len(fitting := sizes[sizes >= len(taken)]):
            roots.setdefault(len(free), []).append(_root(matrix, regression.targets, taken, free, fitting))
    return roots


def _independent_cases(matrix: Array) -> list[tuple[list[int], list[int]]]:
    """Cases (taken, free) that hold every independent support, each with no collinearity left in it.

    An independent support lacks some member of each linear dependence, and the cases go by the first that it lacks.
    If there are too many of them, the one case is the whole problem.
    """
    everything = list(range(len(matrix)))
    waiting: list[tuple[list[int], list[int]]] = [([], everything)]
    cases: list[tuple[list[int], list[int]]] = []
    for _ in range(_MOST_CASES):
        if not waiting:
            return cases
        taken, free = waiting.pop()
        members = np.array(taken + free, int)
        basis = independent_basis(matrix[members[:, None], members], members, np.ones(len(members)))
        if not len(dependent := np.setdiff1d(members, basis.members)):
            cases.append((taken, free))
            continue
        involved = {int(dependent[0]), *basis.members[np.abs(basis.weights(matrix[dependent[0]])) > _INVOLVED].tolist()}
        suspects = [variable for variable in free if variable in involved]
        for position in range(len(suspects)):
            decided = suspects[: position + 1]
            waiting.append((taken + decided[:-1], [variable for variable in free if variable not in decided]))
    return [([], everything)]


def _root(matrix: Array, targets: Array, taken: list[int], free: list[int], sizes: Array) -> _Nodes:
    given, others, members = np.array(taken, int), np.array(free, int), np.array(taken + free, int)
    basis = independent_basis(matrix[given[:, None], given], given, np.ones(len(given)))
    shared, fitted = basis.coordinates(matrix[:, others]), basis.coordinates(targets)
    below = (
        matrix[others[:, None], others] - shared.T @ shared,
        targets[others] - shared.T @ fitted,
        np.square(fitted).sum(),
    )
    block = matrix[members[:, None], members]
    above = np.zeros_like(below[0]), np.zeros_like(below[1]), np.inf
    if sizes.max() > 2 and len(members) and np.linalg.eigvalsh(block)[0] > _WELL_CONDITIONED:
        inverse = np.linalg.inv(block)
        weights = inverse @ targets[members]
        above = inverse[len(taken) :, len(taken) :], weights[len(taken) :], np.vdot(weights, targets[members])
    count = len(sizes)
    sides = [_Side(*(np.broadcast_to(part, (count, *np.shape(part))) for part in side)) for side in (below, above)]
    flags = np.tile(np.isin(np.arange(len(matrix)), given), (count, 1))
    return _Nodes(sides[0], sides[1], np.tile(others, (count, 1)), flags, sizes - len(taken), sizes)
