"""Problems of real size beside a warm-started sweep of pymanopt's TrustRegions, and the sparse-PCA curve's cost."""

import statistics
from functools import partial
from pathlib import Path

import numpy as np
import pymanopt
from pymanopt.manifolds import Stiefel
from scipy.sparse import diags
from scipy.sparse.linalg import cg

import mpfa
from benchmarks.large_problems import Case, karcher, rayleigh, two_groups
from benchmarks.timing import timed
from mpfa.arrays import Array
from mpfa.engine import Front, TraceSettings, build_front
from mpfa.numerics import numerical_work

_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
_WEIGHTS, _SEEDS = 1000, 5
_CHECKED = 12
"""Points of each front that are compared with the exact minimiser. Each takes a dense eigendecomposition."""


def ours(case: Case) -> tuple[Front, Array, Array]:
    """The front, and 1,000 points of it with their weights."""
    front = mpfa.trace(mpfa.Problem(case.manifold, *case.objectives), progress=False)
    samples = front.sample(_WEIGHTS)
    angles = np.arctan(samples.mu)
    return front, samples.points, np.column_stack([np.cos(angles), np.sin(angles)])


@numerical_work
def sweep(case: Case, start: Array, ranges: Array) -> tuple[Array, Array]:
    """1,000 weights, even in angle on the scaled objectives. The peer is given the ranges and its first minimiser."""
    angles = np.linspace(0, np.pi / 2, _WEIGHTS)
    grid, weights, points = np.column_stack([np.cos(angles), np.sin(angles)]) / ranges, np.zeros(2), [start]
    problem, optimizer = case.weighted(weights), pymanopt.optimizers.TrustRegions(verbosity=0)
    for weights[:] in grid:
        points.append(optimizer.run(problem, initial_point=points[-1]).point)
    return np.array(points[1:]), grid


def miss(case: Case, points: Array, weights: Array) -> float:
    """The largest distance to the exact minimiser of the same weights: as matrices, or as projectors onto a span."""

    def comparable(point: Array) -> Array:
        columns = point.reshape(len(point), -1)
        return point if columns.shape[0] == columns.shape[1] else columns @ columns.T

    rows = np.linspace(0, len(points) - 1, _CHECKED).astype(int)
    return max(float(np.linalg.norm(comparable(points[i]) - comparable(case.minimiser(weights[i])))) for i in rows)


def conditioning(case: Case, front: Front) -> tuple[float, float]:
    """Along the front on a sphere: the Hessian's median condition number, and the mean products of a solve by CG.

    The Hessian's eigenvalues are in proportion to the gaps above the weighted matrix's lowest.
    """
    assert case.matrices is not None
    spectra = [np.linalg.eigvalsh(case.matrices[0] + mu * case.matrices[1]) for mu in front.anchors.mu[2:-1:5]]
    gaps, iterates = [each[1:] - each[0] for each in spectra], list[Array]()
    for each in gaps:
        cg(diags(each), np.ones(len(each)), rtol=1e-6, callback=iterates.append)
    return float(np.median([each[-1] / each[0] for each in gaps])), len(iterates) / len(gaps)


def _beside_the_sweep() -> None:
    print("| Problem | MPFA | Distance to exact | Sweep | Distance to exact | Ratio |\n" + "|---" * 6 + "|")
    growth = []
    for case in (rayleigh(100), rayleigh(300), rayleigh(1000), two_groups(), two_groups(Stiefel), karcher()):
        seconds, (front, points, weights) = timed(partial(ours, case))
        our_products = sum(case.products)
        row = f"| {case.name} | {{:.2f}} s | {miss(case, points, weights):.0e} |"
        if isinstance(case.manifold, Stiefel):
            print(row.format(seconds), "| | |", flush=True)
            continue
        ranges = np.ptp(front.anchors.objectives, axis=0)
        peer, swept = timed(partial(sweep, case, front.anchors.points[0], ranges))
        products = our_products, sum(case.products) - our_products
        # The machine's own speed changes from second to second, so ours is timed both before and after the sweep.
        seconds = statistics.mean([seconds, *(timed(partial(ours, case))[0] for _ in range(2))])
        print(row.format(seconds), f"{peer:.1f} s | {miss(case, *swept):.0e} | {peer / seconds:.1f} |", flush=True)
        if case.matrices is not None:
            growth.append((case.manifold.dim + 1, *conditioning(case, front), len(front.branches), *products))
    print("\n| Sphere | Condition number | Growth of its root | Growth of a solve by CG | Branches ", end="")
    print("| Hessian products | Growth | The sweep's |\n" + "|---" * 8 + "|")
    _, first_condition, first_solve, _, first_count, _ = growth[0]
    for size, condition, solve, branches, count, peer_count in growth:
        needed = f"{condition:.0f} | {np.sqrt(condition / first_condition):.1f} | {solve / first_solve:.1f}"
        print(f"| {size} | {needed} | {branches} | {count:,} | {count / first_count:.1f} | {peer_count:,} |")


def _growth_by_seed() -> None:
    """Smaller gaps make each solve longer. They also make sharper bends, and so more steps."""
    print(
        "\n| Seed | Growth of products, Sphere(100) to (1000) | Of a solve by CG | Of the steps |\n" + "|---" * 4 + "|"
    )
    for seed in range(_SEEDS):
        counts = []
        for case in (rayleigh(100, seed), rayleigh(1000, seed)):
            front = ours(case)[0]
            counts.append([sum(case.products), conditioning(case, front)[1], len(front.branches[0].path.states)])
        print(f"| {seed} |", " | ".join(f"{ratio:.2f}" for ratio in np.divide(counts[1], counts[0])), "|", flush=True)


def _sparse_curves(folder: Path) -> None:
    from benchmarks.spca import _planted

    print("\n| Table | The curve alone | Newton iterations | Estimated error |\n" + "|---" * 4 + "|")
    for shape in ((600, 600), (100, 20_000)):
        result = mpfa.sparse_pca(_planted(*shape))
        seconds, front = timed(lambda: result.front)  # noqa: B023
        print(
            f"| {shape[0]} x {shape[1]:,} | {seconds:.1f} s | {front.cost.evaluations} | {front.estimated_error:.0e} |"
        )
    print("\n| Standardised | Turning | 50 anchors | 100 | 200 | 50, quintic | 100, quintic |\n" + "|---" * 7 + "|")
    for path in filter(Path.exists, (folder / "khan.csv", folder / "alon.csv")):
        found = mpfa.sparse_pca(mpfa.read_table(path)).survey()
        settings = [TraceSettings(count) for count in (50, 100, 200)]
        settings += [TraceSettings(count, scheme="quintic") for count in (50, 100)]
        tangents = found.branches[0].path.tangents
        turning = np.arccos(np.vecdot(tangents[1:], tangents[:-1]).clip(-1, 1)).sum()
        errors = (f"{build_front(found, each).estimated_error:.1e}" for each in settings)
        print(f"| {path.stem.title()} | {turning:.0f} radians |", " | ".join(errors), "|")


def main(folder: Path = _DATA) -> None:
    _beside_the_sweep()
    _growth_by_seed()
    _sparse_curves(folder)


if __name__ == "__main__":
    main()
