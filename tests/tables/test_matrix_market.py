import io

import numpy as np
import pytest
from scipy import io as scipy_io
from scipy import sparse

from mpfa.tables import TableError, read_table


def read(text):
    return read_table(f"%%MatrixMarket matrix {text}".encode(), kind="data").values.tolist()


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("storage", [np.asarray, sparse.coo_array])
@pytest.mark.parametrize("dtype", [float, int])
def test_what_scipy_writes(symmetry, storage, dtype):
    matrix = (np.random.default_rng(0).normal(size=(5, 5)) * 3).astype(dtype)
    matrix = matrix + {"general": 0, "symmetric": 1, "skew-symmetric": -1}[symmetry] * matrix.T
    stream = io.BytesIO()
    scipy_io.mmwrite(stream, storage(matrix), comment="two\nlines", symmetry=symmetry)
    assert np.array_equal(read_table(stream.getvalue(), kind="data").values, matrix)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("array real general\n2 1\n1.5D+03\n2d-1", [[1500], [0.2]]),
        ("array integer general\r\n\r\n2 1\r\n1e3\r\n\r\n+2\r\n", [[1000], [2]]),
        ("coordinate real symmetric\n2 2 3\n1 1 4\n2 1 3\n1 2 3", [[4, 3], [3, 0]]),
        ("coordinate real symmetric\n2 2 1\n1 2 3", [[0, 3], [3, 0]]),
        ("array real symmetric\n2 2\n4\n3\n3\n1", [[4, 3], [3, 1]]),
        ("coordinate pattern general\n2 2 2\n1 2\n2 2", [[0, 1], [0, 1]]),
        ("coordinate real general\n2 1 3\n1 1 1\n2 1 5\n1 1 2", [[3], [5]]),
    ],
)
def test_spellings(text, values):
    assert read(text) == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("array real general\n0 3\n", "empty"),
        ("array real general\n2 1\n1\0\n2\n", "Row 3 holds a zero byte"),
        ("array real symmetric\n2 400\n" + "1\n" * 800, "square, not 2 by 400"),
        ("array real general\n2 1\n1\n2,7\n", "row 4 is '2,7'"),
        ("array real general\n2 1\n1\n1_0\n", "row 4 is '1_0'"),
        ("array real general\n2 1\n1\n2\n3\n", "3 entries where its size calls for 2"),
        ("array real general\n-2 1\n1\n2\n", "rows and columns"),
        ("coordinate real general\n2 2 1\n1 1 1 7\n", "write 3 numbers"),
        ("coordinate real general\n2 2 1\n0 1 1\n", "count rows and columns from 1"),
        ("coordinate real symmetric\n2 2 2\n2 1 3\n1 2 4", "not symmetric"),
        ("array complex general\n1 1\n1 2\n", "complex"),
        ("dense\n1 1\n1\n", "banner"),
    ],
    ids=lambda value: value[:40],
)
def test_refusals(text, message):
    with pytest.raises(TableError, match=message):
        read(text)


def test_a_sparse_npz_with_wild_pointers_does_not_take_the_process_down():
    stream = io.BytesIO()
    parts = {"data": np.zeros(0), "indices": np.zeros(0, int), "indptr": [0, 10**8, 0]}
    np.savez(stream, format="csr", shape=(2, 2), **parts)
    with pytest.raises(TableError, match="damaged"):
        read_table(stream.getvalue())
