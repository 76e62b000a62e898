"""Reading tables: the time, with all checks, beside pandas; and false alarms on clean tables"""

import io

import numpy as np
import pandas as pd

from benchmarks.timing import timed
from mpfa import read_table
from mpfa.arrays import Array

SHAPES = [(100, 20_000), (2_000, 1_000), (200_000, 10)]
CLEAN_TABLES = 1800


def as_csv(values: Array) -> bytes:
    return pd.DataFrame(values).add_prefix("v").to_csv(index=False).encode()


def clean_table(seed: int) -> bytes:
    """One of nine kinds of table that deserve no warning, with 8 to 200 rows and 3 to 400 columns."""
    random = np.random.default_rng(seed)
    rows, columns = random.choice([8, 15, 40, 200]), random.choice([3, 6, 12, 40, 400])
    values = random.normal(size=(rows, 1)) + random.normal(size=(rows, columns))
    ratings = np.clip(3 + values.round(), 1, 5)
    kinds = {
        "measurements in mixed units": (values * random.lognormal(0, 2, columns)).round(4),
        "whole measurements": (random.uniform(20, 3000, columns) * (1 + 0.05 * values)).round(),
        "ratings from 1 to 5": ratings,
        "ratings, sorted by one": ratings[ratings[:, 0].argsort()],
        "ratings from 0 to 10": np.clip(5 + 2 * values, 0, 10).round(),
        "marks": np.clip(65 + 12 * values, 0, 100).round(),
        "genotypes": random.binomial(2, 0.3, values.shape),
        "yes and no": (values > 0).astype(int),
        "tallies": random.poisson(4, values.shape),
    }
    return as_csv(list(kinds.values())[seed % len(kinds)])


def main() -> None:
    print("| CSV | `read_table` | `pandas.read_csv` | Ratio |\n|---|---|---|---|")
    for shape in SHAPES:
        ours, theirs = _times(as_csv(np.random.default_rng(0).normal(size=shape).round(3)))
        print(f"| {shape[0]:,} x {shape[1]:,} | {ours:.2f} s | {theirs:.2f} s | {ours / theirs:.1f} |", flush=True)
    alarms = sum(bool(read_table(clean_table(seed)).warnings) for seed in range(CLEAN_TABLES))
    print(f"\n{alarms} of {CLEAN_TABLES:,} seeded clean tables get a warning.")


def _times(data: bytes) -> tuple[float, float]:
    return timed(lambda: read_table(data), 2)[0], timed(lambda: pd.read_csv(io.BytesIO(data)), 2)[0]
