"""Sparse PCA beside scikit-learn and abess, and how its time and memory grow with the table."""

import sys
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import mpfa
from benchmarks.timing import timed
from mpfa.arrays import Array
from mpfa.spca.goals import GOALS
from mpfa.tables import Table

_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
_SIZES = 100
_PENALTIES = 50
_SPLITS = 20
_PROVING_SECONDS = 30
_TO_PROVE = (
    ("communities.csv.gz", True),
    ("eisen2.csv.gz", True),
    ("arrhythmia.csv.gz", True),
    ("khan.csv", False),
    ("alon.csv", True),
)
_ABESS_SIZES = (5, 10, 20, 50, 100)


def _with_curve(table: Table, scale: bool = True) -> mpfa.SparsePCA:
    result = mpfa.sparse_pca(table, scale=scale)
    result.front.sample(200)
    return result


def _scikit_learn(samples: Array) -> list[Array]:
    """Penalties evenly over the range that leaves the first principal component from 200 variables down to none."""
    from sklearn.decomposition import SparsePCA

    thresholds = np.sort(np.abs(np.linalg.svd(samples, full_matrices=False)[0][:, 0] @ samples))
    penalties = np.linspace(thresholds[-2 * _SIZES], thresholds[-1], _PENALTIES, endpoint=False)
    return [SparsePCA(1, alpha=alpha, method="cd", random_state=0).fit(samples).components_[0] for alpha in penalties]


def _abess(samples: Array) -> list[Array]:
    """Given wide samples, abess returns every variable. It works on the covariance matrix, if that is definite."""
    from abess.decomposition import SparsePCA

    matrix = np.cov(samples.T) + 1e-8 * np.eye(samples.shape[1])
    fits = {size: SparsePCA(support_size=size).fit(Sigma=matrix).coef_.ravel() for size in _ABESS_SIZES}
    return [loadings for size, loadings in fits.items() if np.count_nonzero(loadings) == size]


def _quality(components: list[Array], samples: Array, ours: mpfa.SparsePCA) -> str:
    """The sizes that a peer reaches, and its variance there as a share of ours."""
    shares: dict[int, float] = {}
    for loadings in components:
        if 1 <= (size := int(np.count_nonzero(loadings))) <= _SIZES:
            variance = np.var(samples @ loadings, ddof=1) / (loadings @ loadings)
            shares[size] = max(shares.get(size, 0.0), variance / ours.choice(size).variance)
    if not shares:
        return "0 | |"
    return f"{len(shares)} | {np.mean(list(shares.values())):.1%} | {max(shares.values()):.1%}"


def _peers(folder: Path) -> None:
    print("| Data | Method | Time | Against ours | Sizes reached of 100 | Mean share of our variance | Highest |")
    print("|---|---|---|---|---|---|---|")
    for name, scale in (("Khan", False), ("Alon", True)):
        path = folder / f"{name.lower()}.csv"
        if not path.exists():
            print(f"| {name} | skipped: {path.name} is not in the data folder | | | | | |")
            continue
        table = mpfa.read_table(path)
        samples = (table.values - table.values.mean(axis=0)) / (table.values.std(axis=0, ddof=1) if scale else 1)
        choices, _ = timed(partial(mpfa.sparse_pca, table, scale=scale), 3)
        whole, ours = timed(partial(_with_curve, table, scale), 3)
        print(f"| {name} | MPFA, choices and curve | {whole:.2f} s | 1 | {len(ours.choices)} | | |")
        print(f"| {name} | MPFA, choices alone | {choices:.2f} s | {choices / whole:.2f} | {len(ours.choices)} | | |")
        peers = {f"scikit-learn, {_PENALTIES} penalties": _scikit_learn, f"abess, {len(_ABESS_SIZES)} sizes": _abess}
        for peer, fit in peers.items():
            try:
                with warnings.catch_warnings(action="ignore"):
                    seconds, components = timed(partial(fit, samples))
            except ImportError:
                print(f"| {name} | {peer}: not installed | | | | | |")
                continue
            quality = _quality(components, samples, ours)
            print(f"| {name} | {peer} | {seconds:.1f} s | {seconds / whole:.1f} | {quality} |", flush=True)


def _planted(samples: int, variables: int) -> Table:
    generator = np.random.default_rng(0)
    values = generator.standard_normal((samples, variables))
    values[:, :20] += 1.5 * generator.standard_normal((samples, 1))
    return Table(values, tuple(f"x{index}" for index in range(variables)))


def _scaling() -> None:
    print("| Table | Choices | Growth | With the curve | Growth | Peak allocated | Ten matrices and 300 MB |")
    print("|---|---|---|---|---|---|---|")
    for shapes in (((100, 2_000), (100, 20_000)), ((5_000, 100), (50_000, 100))):
        base = None
        for samples, variables in shapes:
            table = _planted(samples, variables)
            choices, whole = timed(partial(mpfa.sparse_pca, table))[0], timed(partial(_with_curve, table))[0]
            base = base or (choices, whole)
            peak = _peak_megabytes(partial(_with_curve, table))
            print(
                f"| {samples:,} x {variables:,} | {choices:.2f} s | {choices / base[0]:.1f} | {whole:.2f} s "
                f"| {whole / base[1]:.1f} | {peak:.0f} MB | {10 * table.values.nbytes / 1e6 + 300:.0f} MB |",
                flush=True,
            )


def _three_answers(table: Table, scale: bool = True) -> None:
    for goal in GOALS:
        mpfa.sparse_pca(table, goal=goal, scale=scale)


def _goals(folder: Path) -> None:
    """All three goals, with their cross-validation, beside the choices of `variance` alone."""
    print("| Table | `variance` | `scores` | `table` | All three | Times `variance` | Peak allocated |")
    print("|---|---|---|---|---|---|---|")
    tables = [(f"100 x {variables:,}", _planted(100, variables), True) for variables in (2_000, 20_000)]
    if (folder / "khan.csv").exists():
        tables.insert(0, ("Khan", mpfa.read_table(folder / "khan.csv"), False))
    for name, table, scale in tables:
        times = [timed(partial(mpfa.sparse_pca, table, goal=goal, scale=scale), 3)[0] for goal in GOALS]
        cells = " | ".join(f"{seconds:.2f} s" for seconds in (*times, sum(times)))
        peak = _peak_megabytes(partial(_three_answers, table, scale))
        print(f"| {name} | {cells} | {sum(times) / times[0]:.1f} | {peak:.0f} MB |", flush=True)


def _held_out(folder: Path) -> None:
    """The `scores` suggestion from two thirds of the rows, judged on the rest, over seeded splits."""
    print("| Table | Variables: median, most | R² on the rest: median, lowest | Target | Splits that meet it |")
    print("|---|---|---|---|---|")
    tables = [("Breast cancer", mpfa.example_table("breast-cancer"), 0.93, 5)]
    if (folder / "alon.csv").exists():
        tables.append(("Alon", mpfa.read_table(folder / "alon.csv"), 0.85, 20))
    for name, table, level, most in tables:
        sizes, fits = np.transpose([_judged_split(table, seed) for seed in range(_SPLITS)])
        print(
            f"| {name} | {np.median(sizes):.0f}, {sizes.max():.0f} | {np.median(fits):.3f}, {fits.min():.3f} "
            f"| {level} with {most} | {((fits >= level) & (sizes <= most)).sum()} of {_SPLITS} |",
            flush=True,
        )


def _judged_split(table: Table, seed: int) -> tuple[int, float]:
    training, unseen = np.split(np.random.default_rng(seed).permutation(table.values), [2 * len(table.values) // 3])
    result = mpfa.sparse_pca(Table(training, table.variables), goal="scores")
    choice, fitted = result.choice(), result.prepared_samples()
    unseen = (unseen - training.mean(axis=0)) / training.std(axis=0, ddof=1)
    leading, kept = np.linalg.svd(fitted, full_matrices=False)[2][0], np.flatnonzero(choice.loadings)
    errors = unseen @ leading - unseen[:, kept] @ np.linalg.lstsq(fitted[:, kept], fitted @ leading)[0]
    return choice.size, 1 - np.square(errors).mean() / np.var(unseen @ leading)


def _proofs(folder: Path) -> None:
    """A gap is the upper bound over the variance found, less one."""
    print("| Data | Proving | Every size proven up to | Mean gap, sizes 1 to 100 | Largest gap |")
    print("|---|---|---|---|---|")
    for file, scale in _TO_PROVE:
        if not (folder / file).exists():
            continue
        result = mpfa.sparse_pca(folder / file, scale=scale)
        for label, each in (("by default", result), (f"{_PROVING_SECONDS} s", result.prove(_PROVING_SECONDS))):
            gaps = np.array([choice.upper_bound / choice.variance - 1 for choice in each.choices])
            proven = next((choice.size - 1 for choice in each.choices if not choice.proven), len(gaps))
            print(f"| {file.split('.')[0]} | {label} | {proven} | {gaps.mean():.1%} | {gaps.max():.1%} |", flush=True)


def _peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main(folder: Path = _DATA) -> None:
    """`folder` holds khan.csv and alon.csv, samples by genes, which are not distributed with the project."""
    _peers(folder)
    print()
    _scaling()
    print()
    _goals(folder)
    print()
    _held_out(folder)
    print()
    _proofs(folder)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
