"""Formats that are recognised but not read. Each is named, with a line that exports its table."""

import re

from mpfa.tables.table import TableError

_HDF5 = rb"(?s)\x89HDF\r\n\x1a\n"
_RDS = rb"[XB]\n(\0\0\0[\x02\x03]|[\x02\x03]\0\0\0)|A\r?\n[23]\r?\n[0-9]{6}\r?\n"
# How the bytes begin, what the file is, and the language and line that export it.
_EXPORTS = (
    (rb"RD[XAB][23]\n", "R workspace (RData)", "R", 'write.csv(get(load("FILE")[1]), "table.csv")'),
    (_RDS, "R object (rds)", "R", 'write.csv(readRDS("FILE"), "table.csv")'),
    (
        _HDF5 + rb"(?=.*?obs\0)(?=.*?var\0)",
        "AnnData file (h5ad, HDF5)",
        "Python",
        'anndata.read_h5ad("FILE").to_df().to_csv("table.csv")',
    ),
    (_HDF5 + rb".*?pandas_type", "HDF5 file from pandas", "Python", 'pandas.read_hdf("FILE").to_csv("table.csv")'),
    (_HDF5, "HDF5 file", "Python", 'numpy.save("table.npy", h5py.File("FILE")["DATASET"][()])'),
)
_SEARCHED_BYTES = 1_000_000


def refuse_foreign(data: bytes) -> None:
    start = data[:_SEARCHED_BYTES]
    for pattern, name, language, line in _EXPORTS:
        if re.match(pattern, start):
            raise TableError(f"This is an {name}, which is not read; export its table in {language} with {line}.")
