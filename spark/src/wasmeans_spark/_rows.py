"""Turns the Arrow batches of a task into dense rows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

# monotonically_increasing_id() keeps the partition above this many bits, and the place in it below.
OFFSET_BITS = 33
# Sparse rows are made dense a few at a time.
MAX_VALUES_AT_ONCE = 2**22


class BadRowError(Exception):
    def __init__(self, row_id: int, fault: str) -> None:
        partition, offset = divmod(int(row_id), 2**OFFSET_BITS)
        super().__init__(f"Row {offset + 1:,} of partition {partition} {fault}.")


@dataclass(frozen=True)
class Rows:
    """Consecutive rows of one partition."""

    partition: int
    offset: int
    values: NDArray[Any]
    weights: NDArray[Any] | None


def _refuse(ids: NDArray[np.int64], faulty: NDArray[np.bool_], fault: str) -> None:
    if faulty.any():
        raise BadRowError(ids[faulty.argmax()], fault)


def _numbers(array: pa.Array) -> NDArray[Any]:
    """A null becomes NaN."""
    return np.asarray(array.to_numpy(zero_copy_only=False))


def _lengths(lists: pa.Array) -> NDArray[Any]:
    return np.diff(_numbers(lists.offsets))


def _widths(batch: pa.RecordBatch) -> NDArray[Any]:
    """Only a sparse vector has a size."""
    stored = _lengths(batch["values"])
    if "size" not in batch.schema.names or batch["size"].null_count == batch.num_rows:
        return stored
    return np.where(_numbers(batch["size"].is_null()), stored, _numbers(batch["size"].fill_null(0)))


def _densify(batch: pa.RecordBatch, dimensions: int) -> NDArray[Any]:
    stored = _numbers(batch["values"].flatten())
    if stored.size == batch.num_rows * dimensions:
        return stored.reshape(-1, dimensions)
    lengths = _lengths(batch["values"])
    is_sparse = _numbers(batch["size"].is_valid())
    of_sparse_row = np.repeat(is_sparse, lengths)
    dense = np.zeros((batch.num_rows, dimensions))
    dense[~is_sparse] = stored[~of_sparse_row].reshape(-1, dimensions)
    rows = np.repeat(np.flatnonzero(is_sparse), lengths[is_sparse])
    dense[rows, _numbers(batch["indices"].flatten())] = stored[of_sparse_row]
    return dense


def _checked_rows(batch: pa.RecordBatch, ids: NDArray[np.int64], dimensions: int) -> Rows:
    values = _densify(batch, dimensions)
    if not np.isfinite(values).all():
        row, feature = np.argwhere(~np.isfinite(values))[0]
        found = "null or NaN" if np.isnan(values[row, feature]) else "an infinite value"
        raise BadRowError(ids[row], f"has {found} at index {feature} of its features; drop or fill such rows")
    weights = None
    if "weight" in batch.schema.names:
        weights = _numbers(batch["weight"])
        usable = np.isfinite(weights) & (weights >= 0)
        _refuse(ids, ~usable, "has a null, NaN, infinite or negative weight; drop such rows or give them weight 0")
    partition, offset = divmod(int(ids[0]), 2**OFFSET_BITS)
    return Rows(partition, offset, values, weights)


def read_rows(batches: Iterable[pa.RecordBatch]) -> Iterator[Rows]:
    """Each batch has the columns id and values, size and indices if it holds vectors, and weight if there is one."""
    dimensions = 0
    for batch in batches:
        if batch.num_rows == 0:
            continue
        ids = _numbers(batch["id"])
        _refuse(ids, _numbers(batch["values"].is_null()), "has null for its features; drop or fill such rows")
        widths = _widths(batch)
        _refuse(ids, widths == 0, "has no features; give every row at least one")
        dimensions = dimensions or int(widths[0])
        _refuse(ids, widths != dimensions, f"differs in length from earlier rows, which have {dimensions} features")
        # A task that reads several partitions can get the end of one and the start of the next in one batch.
        breaks = np.flatnonzero(np.diff(ids) != 1) + 1
        steps = range(0, batch.num_rows, max(1, MAX_VALUES_AT_ONCE // dimensions))
        for start, end in pairwise(sorted({*breaks.tolist(), *steps, batch.num_rows})):
            yield _checked_rows(batch.slice(start, end - start), ids[start:end], dimensions)
