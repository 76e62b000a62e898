"""Parquet and Feather, by Arrow."""

import json
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
from pyarrow import feather, parquet


def decode(data: bytes, most_cells: int, most_bytes: int) -> dict[str, Any]:
    """The columns or, as soon as one limit is passed, only the cells and bytes so far."""
    source, cells, size = pa.BufferReader(data), 0, 0
    if data.startswith(b"PAR1"):
        file = parquet.ParquetFile(source)
        schema, batches = file.schema_arrow, file.iter_batches(use_threads=False)
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        cells, size = file.metadata.num_rows * len(schema), sum(group.total_byte_size for group in groups)
        if cells > most_cells or size > most_bytes:
            return {"cells": cells, "bytes": size}
    else:
        schema, batches = _feather(data)
    kept, cells, size = [], 0, 0
    for batch in batches:
        cells, size = cells + batch.num_rows * len(schema), size + batch.nbytes
        if cells > most_cells or size > most_bytes:
            return {"cells": cells, "bytes": size}
        kept.append(batch)
    table = pa.Table.from_batches(kept, schema)
    table.validate(full=True)
    pandas = json.loads((schema.metadata or {}).get(b"pandas", b"{}"))
    return {
        "cells": cells,
        "bytes": size,
        "names": table.column_names,
        "columns": list(map(_cells, table.columns)),
        "categories": [place for place, field in enumerate(schema) if pa.types.is_dictionary(field.type)],
        "index": [name for name in pandas.get("index_columns", ()) if isinstance(name, str)],
    }


def _feather(data: bytes) -> tuple[Any, Iterator[Any]]:
    source = pa.BufferReader(data)
    if data.startswith(b"FEA1"):  # The first version, which is never compressed.
        table = feather.read_table(source, use_threads=False)
        return table.schema, iter(table.to_batches())
    options = pa.ipc.IpcReadOptions(use_threads=False)
    if data.startswith(b"ARROW1"):
        file = pa.ipc.open_file(source, options=options)
        return file.schema, map(file.get_batch, range(file.num_record_batches))
    stream = pa.ipc.open_stream(source, options=options)
    return stream.schema, iter(stream)


def _cells(column: Any) -> Any:
    """Floats, or a list of plain values. Whole numbers beyond a float's digits are identifiers, and keep theirs."""
    kind = column.type
    if pa.types.is_dictionary(kind):  # Each word is made once, however often it repeats.
        chunks = ((chunk.dictionary.to_pylist(), chunk.indices.to_pylist()) for chunk in column.chunks)
        return [None if index is None else _plain(words[index]) for words, indices in chunks for index in indices]
    if pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind):
        numbers = column.cast(pa.float64(), safe=False).to_numpy()
        if not pa.types.is_integer(kind) or not (abs(numbers) > 2**53).any():
            return numbers
    if pa.types.is_timestamp(kind):
        column = column.cast(pa.timestamp("us"), safe=False)
    elif pa.types.is_duration(kind) or pa.types.is_time(kind):
        return [
            None if cell is None else f"{cell} {kind}" if pa.types.is_duration(kind) else cell
            for cell in column.cast(pa.string()).to_pylist()
        ]
    return list(map(_plain, column.to_pylist()))


def _plain(cell: Any) -> Any:
    return cell if cell is None or type(cell) in (str, int, float, bool) else str(cell).removesuffix(" 00:00:00")
